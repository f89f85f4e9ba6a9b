# Every configuration key of 0.1.0, away from its default. It is checked, never run.
site: every
state_dir: state
timezone: Asia/Shanghai
profiles_dir: profiles
log: {level: debug, format: json}
mqtt:
  url: mqtts://127.0.0.1:8883
  username: user
  password: example
  tls: {ca_file: ca.pem, cert_file: cert.pem, key_file: key.pem}
  version: 3.1.1
  client_id: client
  base_topic: sites/ac
  refresh: 10
  command_ttl: 5
home_assistant: {discovery: false, prefix: ha, language: zh}
metrics: {listen: "127.0.0.1:9363"}
poll: {alarm: 1, switch: 3, analog: 5, settings: 100}
buses:
  - id: one
    port: /dev/ttyUSB0
    baudrate: 4800
    timeout: 1
    gap: 0.1
    rs485: true
    broadcast: true
    units:
      - id: ac1
        name: 一号
        address: 1
        dialect: v30
        version: 2.1
        access: service
        limits: {setpoint: [20, 28]}
        sync_clock: true
        poll: {alarm: 4, switch: 6, analog: 7, settings: 8}
  - id: two
    port: tcp://127.0.0.1:4001
    framing: daikin
    units: [{id: ac2, address: 1, dialect: daikin, line: 1, password: "1234"}]
  - id: three
    port: socket://127.0.0.1:4002
    listen_only: true
    units: [{id: ac3, address: 1, dialect: acme, access: read_only}]
