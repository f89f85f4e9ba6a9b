site: hilltop
# timezone: Asia/Shanghai        # sync_clock needs it: the container is on UTC
mqtt:
  url: mqtt://mosquitto
  username: acbridge
  password: ${MQTT_PASSWORD}
buses:
  - id: rs485
    port: /host/dev/ttyUSB0      # better: /host/dev/serial/by-id/...
    units:
      - {id: ac1, address: 1, dialect: tower2021}
