# A site with two buses. Check it with: acbridge check -c site.yaml
# Every key is in docs/configuration.md; what is commented out here is optional.

site: hilltop                    # topics are acbridge/hilltop/...
timezone: Asia/Shanghai          # for the units' clocks
# profiles_dir: profiles         # your own dialects, relative to this file

mqtt:
  url: mqtt://localhost
  # url: mqtts://broker.example.com
  # username: hilltop
  # password_file: mqtt-password
  # tls: {ca_file: ca.pem}

# web: {listen: "0.0.0.0:8080", password_file: web-password}   # the page, for a phone
# history: {days: 30}
# home_assistant: {language: zh}
# metrics: {listen: "127.0.0.1:9363"}

buses:
  - id: rs485
    port: /dev/ttyUSB0           # better a stable name: acbridge scan lists them
    units:
      - id: ac1
        name: Equipment room, left
        address: 1
        dialect: tower2021
        limits: {setpoint: [20, 30]}   # a command outside this is rejected
        sync_clock: true
      - id: ac2
        name: Equipment room, right
        address: 2
        dialect: tower2021
        access: read_only

  # A Daikin interface behind a serial server, and one of its indoor units.
  # - id: battery-room
  #   port: tcp://192.0.2.10:4001
  #   units:
  #     - {id: daikin, address: 1, dialect: daikin, password: "${DAIKIN_PASSWORD}"}
  #     - {id: daikin-0, address: 1, dialect: daikin, line: 0}
