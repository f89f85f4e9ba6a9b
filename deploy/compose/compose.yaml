# acbridge with its own Mosquitto. Put the three passwords in .env, beside this file: see docs/install.md.
name: acbridge
services:
  acbridge:
    build: ../..
    restart: unless-stopped
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    environment:
      MQTT_PASSWORD: ${ACBRIDGE_PASSWORD:?set it in .env}
    # The host's /dev, not a device: an adapter that is plugged in again is a new one.
    # These are ttyUSB and ttyACM. For an on-board UART, add the rule that acbridge's log names.
    device_cgroup_rules: ["c 188:* rw", "c 166:* rw"]
    volumes:
      - /dev:/host/dev:ro
      - ./acbridge:/etc/acbridge:ro
      - state:/var/lib/acbridge
    logging: &rotated {driver: local}
    depends_on: [mosquitto]

  mosquitto:
    image: eclipse-mosquitto:2
    restart: unless-stopped
    ports: ["${LISTEN:-127.0.0.1}:1883:1883"]
    environment:
      ACBRIDGE_PASSWORD: ${ACBRIDGE_PASSWORD:?set it in .env}
      OPERATOR_PASSWORD: ${OPERATOR_PASSWORD:?set it in .env}
      VIEWER_PASSWORD: ${VIEWER_PASSWORD:?set it in .env}
    command: [sh, /mosquitto/config/start]
    volumes:
      - ./mosquitto:/mosquitto/config:ro
      - broker:/mosquitto/data
    logging: *rotated

volumes:
  state:
  broker:
