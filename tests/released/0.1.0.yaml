# What acbridge 0.1.0 showed outside, taken from the release itself. Never regenerate it.
cli:
  run: [-h, --help, -c, --config]
  check: [-h, --help, -c, --config, --json]
  demo: [-h, --help, --seconds]
  simulate: ['DIALECT[@ADDRESS]', -h, --help, --link, --tcp, --baudrate, --framing, --password, --submodules, --latency,
    --fault, --frames, --seconds, --profiles-dir]
  dialects: [NAME, -h, --help, --markdown, --profiles-dir]
  scan: [-h, --help, --port, --baudrate, --addresses, --json, --config, --timeout, --gap, --rs485, --password, -v,
    --verbose, --profiles-dir]
  read: [GROUP, -h, --help, --port, --address, --dialect, --baudrate, --framing, --line, --version, --access, --json,
    --timeout, --gap, --rs485, --password, -v, --verbose, --profiles-dir]
  set: [NAME=VALUE, -h, --help, --port, --address, --dialect, --baudrate, --framing, --line, --version, --access,
    --json, --timeout, --gap, --rs485, --password, -v, --verbose, --profiles-dir]
  decode: [FRAME, -h, --help, --dialect, --reply-to, --file, --json, --profiles-dir]
  watch: [-h, --help, -c, --config, --seconds]
defaults:
  site: s
  state_dir: <folder>/state
  timezone: null
  profiles_dir: null
  log: {level: info, format: auto}
  mqtt:
    url: mqtt://localhost:1883
    username: null
    password: null
    password_file: null
    tls: {ca_file: null, cert_file: null, key_file: null}
    version: auto
    client_id: acbridge-s
    base_topic: acbridge
    refresh: 60.0
    command_ttl: 30.0
  home_assistant: {discovery: true, prefix: homeassistant, language: en}
  metrics: {listen: null}
  poll: {alarm: 2.0, switch: 2.0, analog: 10.0, settings: 300.0}
  buses:
  - id: b
    port: /dev/ttyUSB0
    baudrate: 9600
    timeout: 0.5
    gap: null
    rs485: false
    framing: ydt1363
    listen_only: false
    broadcast: false
    units:
    - id: u
      name: null
      address: 1
      dialect: v30
      version: null
      line: null
      password: null
      access: control
      limits: {}
      sync_clock: false
      poll: {alarm: 2.0, switch: 2.0, analog: 10.0, settings: 300.0}
every_key:
  site: every
  state_dir: <folder>/state
  timezone: Asia/Shanghai
  profiles_dir: <folder>/profiles
  log: {level: debug, format: json}
  mqtt:
    url: mqtts://127.0.0.1:8883
    username: user
    password: '********'
    password_file: null
    tls: {ca_file: <folder>/ca.pem, cert_file: <folder>/cert.pem, key_file: <folder>/key.pem}
    version: 3.1.1
    client_id: client
    base_topic: sites/ac
    refresh: 10.0
    command_ttl: 5.0
  home_assistant: {discovery: false, prefix: ha, language: zh}
  metrics: {listen: '127.0.0.1:9363'}
  poll: {alarm: 1.0, switch: 3.0, analog: 5.0, settings: 100.0}
  buses:
  - id: one
    port: /dev/ttyUSB0
    baudrate: 4800
    timeout: 1.0
    gap: 0.1
    rs485: true
    framing: ydt1363
    listen_only: false
    broadcast: true
    units:
    - id: ac1
      name: 一号
      address: 1
      dialect: v30
      version: '2.1'
      line: null
      password: null
      access: service
      limits:
        setpoint: [20, 28]
      sync_clock: true
      poll: {alarm: 4.0, switch: 6.0, analog: 7.0, settings: 8.0}
  - id: two
    port: tcp://127.0.0.1:4001
    baudrate: 9600
    timeout: 0.5
    gap: null
    rs485: false
    framing: daikin
    listen_only: false
    broadcast: false
    units:
    - id: ac2
      name: null
      address: 1
      dialect: daikin
      version: null
      line: 1
      password: '********'
      access: control
      limits: {}
      sync_clock: false
      poll: {alarm: 1.0, switch: 3.0, analog: 5.0, settings: 100.0}
  - id: three
    port: socket://127.0.0.1:4002
    baudrate: 9600
    timeout: 0.5
    gap: null
    rs485: false
    framing: ydt1363
    listen_only: true
    broadcast: false
    units:
    - id: ac3
      name: null
      address: 1
      dialect: acme
      version: null
      line: null
      password: null
      access: read_only
      limits: {}
      sync_clock: false
      poll: {alarm: 1.0, switch: 3.0, analog: 5.0, settings: 100.0}
profiles:
  acme:
    '42':
      frame: ~10016000E04E00E5202020200000202020202020010E202020202020202007002000192020001A04D227100012EE46
      groups:
        analog: {voltage_a: 229, voltage_b: null, voltage_c: null, current_a: 0, current_b: null, current_c: null,
          supply_temperature: null, return_temperature: 27.0, supply_humidity: null, return_humidity: null, suction_pressure: null,
          discharge_pressure: null, outdoor_temperature: 32, discharge_temperature: 25, outdoor_humidity: null,
          indoor_coil_temperature: 26, compressor_hours: 1234, unit_hours: 10000, condenser_pressure: 18}
    '43':
      frame: ~100160007018100109010020000020002020F914
      groups:
        switch: {power: true, mode: cool, indoor_fan_speed: 'off', four_way_valve: null, compressor: false, compressor_frequency: 0,
          outdoor_fan_speed: 'off', swing: null, heater: false}
  whole:
    '42':
      frame: ~22016000503800803701C200DCFFFF007B00000700321200AB3220200018003C0007F204
      groups:
        analog: {a_temperature: -5.5, a_humidity: 45.0, a_voltage: 220, a_current: null, a_pressure: 12.3, a_frequency: 50,
          a_rpm: 1200, a_percent: 50, a_running_hours: 8224, a_hours: 24, a_seconds: 60, a_number: 7}
    '43':
      frame: ~22016000400C00010D330000FB43
      groups:
        switch: {power: true, mode: cool, a_boolean: true, a_running: false, a_choice: many}
        alarm: {an_alarm: fault, a_code: E3}
    '47':
      frame: ~22016000B01400FF015E00140032000FF977
      groups:
        settings: {a_setpoint: 25.5, a_limit: 35.0, a_band: 2.0, a_humidity_band: 5.0, a_minutes: 15}
    CB 0020:
      frame: ~22016000D012002018351234FF0A1BF9D1
      groups:
        settings: {a_time: '18:35', some_digits: '1234', some_hex: 0A1B}
    4D:
      frame: ~22016000200E07EA0301100003FAC9
      groups:
        clock: {clock: '2026-03-01T16:00:03'}
    '51':
      frame: ~22016000C04057484F4C45202020202001024D414B4552202020202020202020202020202020F0DE
      groups:
        info: {model: WHOLE, firmware: '1.2', manufacturer: MAKER}
  derived:
    '47':
      frame: ~22016000701800FFFFCE00960032000F0104F876
      groups:
        settings: {a_setpoint: 25.5, a_limit: -5.0, a_band: 1.5, a_humidity_band: 5.0, a_minutes: 15, setpoint: 26.0}
    '51':
      frame: ~22016000103C57484F4C4520202020204D414B4552202020202020202020202020202020F1A1
      groups:
        info: {model: WHOLE, firmware: null, manufacturer: MAKER}
  raw:
    '51':
      frame: ~22016000C022WHOLE     0102MAKER               F76C
      groups:
        info: {model: WHOLE, firmware: '1.2', manufacturer: MAKER}
  lined:
    '51':
      frame: ~20016000C04057484F4C45202020202031414D414B4552202020202020202020202020202020F0DA
      groups:
        info: {model: WHOLE, firmware: 1A, manufacturer: MAKER}
json:
  scan: [address, dialect, baudrate, candidates, version, framing, lines, model, firmware, manufacturer]
  read:
    analog: [time, return_temperature, return_humidity, outdoor_temperature]
    switch: [time, power, fan, cooling, heating, humidifying, dehumidifying, unit_state, role, hvac_mode, hvac_action]
    alarm: [time, active, high_pressure, low_pressure, return_temperature, return_humidity, power_failure, short_cycle,
      custom_1, custom_2, fan_service, humidifier_service, filter, communication, coil_freeze, humidifier, sensor_board,
      discharge_temperature, power_loss, voltage_range, phase_loss, frequency, water_leak, energy_card, water_level,
      high_pressure_lock, low_pressure_lock, discharge_lock]
    settings: [time, setpoint, temperature_band, humidity_setpoint, humidity_band, target_temperature]
    info: [time, dialect, address, protocol_version, model, firmware, manufacturer]
    clock: [time, clock, offset]
  set: [id, time, status, requested, values, error]
  decode: [valid, error, version, address, cid1, cid2, info, groups, meaning, dialect]
topics:
  acbridge/s/ac1/alarm: [time]
  acbridge/s/ac1/analog: [time]
  acbridge/s/ac1/availability: online
  acbridge/s/ac1/clock: [time]
  acbridge/s/ac1/event: [id, seq, time, type, point, state, previous]
  acbridge/s/ac1/info: [time]
  acbridge/s/ac1/link: [time, problem, hint]
  acbridge/s/ac1/result: [id, time, status, requested, values, error]
  acbridge/s/ac1/settings: [time]
  acbridge/s/ac1/switch: [time]
  acbridge/s/bridge/stats: [time, version, uptime, events_waiting, events_dropped, buses]
  acbridge/s/bridge/status: online
  acbridge/s/bus/none/result: [id, time, status, requested, values, error]
  acbridge/s/空调4/alarm: [time]
  acbridge/s/空调4/analog: [time]
  acbridge/s/空调4/availability: online
  acbridge/s/空调4/clock: [time]
  acbridge/s/空调4/info: [time]
  acbridge/s/空调4/link: [time, problem, hint]
  acbridge/s/空调4/result: [id, time, status, requested, values, error]
  acbridge/s/空调4/settings: [time]
  acbridge/s/空调4/switch: [time]
nested:
  stats.buses: [utilisation, requests, timeouts, bad_frames]
  result.error: [code, message]
http:
  metrics:
    acbridge_unit_online: [unit]
    acbridge_unit_info: [dialect, model, name, unit]
    acbridge_reading: [group, point, unit]
    acbridge_alarm: [point, unit]
    acbridge_bus_requests_total: [bus]
    acbridge_bus_timeouts_total: [bus]
    acbridge_bus_bad_frames_total: [bus]
    acbridge_bus_busy_seconds_total: [bus]
    acbridge_mqtt_connected: []
    acbridge_events_waiting: []
    acbridge_events_dropped_total: []
    process_virtual_memory_bytes: []
    process_resident_memory_bytes: []
    process_start_time_seconds: []
    process_cpu_seconds_total: []
    process_open_fds: []
    process_max_fds: []
  healthz: [healthy, mqtt_connected]
points:
  tower2021:
    analog: {time: string, voltage_a: number, voltage_b: number, voltage_c: number, current_a: number, current_b: number,
      current_c: number, supply_temperature: number, return_temperature: number, supply_humidity: number, return_humidity: number,
      suction_pressure: number, discharge_pressure: number, outdoor_temperature: number, discharge_temperature: number,
      outdoor_humidity: number, indoor_coil_temperature: number, compressor_hours: number, unit_hours: number}
    switch: {time: string, power: boolean, mode: string, indoor_fan_speed: string, four_way_valve: boolean, compressor: boolean,
      compressor_frequency: number, outdoor_fan_speed: string, swing: boolean, heater: boolean, hvac_mode: string,
      hvac_action: string}
    alarm: {time: string, active: array, voltage_a: string, voltage_b: string, voltage_c: string, current_a: string,
      current_b: string, current_c: string, return_temperature: string, return_humidity: string, filter: string,
      compressor: string, indoor_fan: string, high_pressure: string, low_pressure: string, discharge_temperature: string,
      indoor_outdoor_link: string, return_temperature_sensor: string, indoor_coil_inlet_sensor: string, indoor_coil_sensor: string,
      indoor_coil_outlet_sensor: string, outdoor_temperature_sensor: string, outdoor_coil_sensor: string, discharge_temperature_sensor: string,
      phase_sequence: string, phase_loss: string, outdoor_fan: string, eeprom: string, smoke: string, return_humidity_sensor: string,
      outdoor_humidity_sensor: string, system: string, water_leak: string, other: string, theft: string}
    settings: {time: string, start_temperature: number, stop_temperature: number, return_temperature_high: number,
      return_temperature_low: number, return_humidity_high: number, return_humidity_low: number, setpoint: number,
      mode: string, fan_speed: string, swing: boolean, keypad_lock: boolean, rotation_hours: number, assist_temperature: number,
      heat_setpoint: number, cool_band: number, heat_band: number, target_temperature: number}
    info: {time: string, dialect: string, address: number, protocol_version: string, model: string, firmware: any,
      manufacturer: string}
    clock: {time: string, clock: string, offset: number}
  ver03:
    analog: {time: string, voltage_a: number, return_temperature: number, return_humidity: number, outdoor_coil_temperature: number,
      outdoor_temperature: number, discharge_temperature: number, indoor_coil_temperature: number, compressor_hours: number,
      fan_hours: number}
    switch: {time: string, power: boolean, mode: string, indoor_fan_speed: string, compressor: boolean, outdoor_fan_speed: string,
      heater: boolean, hvac_mode: string, hvac_action: string}
    alarm: {time: string, active: array, voltage_a: string, return_temperature: string, return_humidity: string,
      compressor: string, indoor_fan: string, high_pressure: string, low_pressure: string, discharge_temperature: string,
      indoor_outdoor_link: string, return_temperature_sensor: string, indoor_coil_sensor: string, outdoor_temperature_sensor: string,
      outdoor_coil_sensor: string, discharge_temperature_sensor: string, phase_sequence: string, phase_loss: string,
      eeprom: string, smoke: string, return_humidity_sensor: string, water_leak: string, other: string}
    settings: {time: string, return_temperature_high: number, return_temperature_low: number, return_humidity_high: number,
      setpoint: number, mode: string, rotation_hours: number, assist_temperature: number, target_temperature: number}
    info: {time: string, dialect: string, address: number, protocol_version: string, model: string, firmware: string,
      manufacturer: string}
  v30:
    analog: {time: string, voltage_a: number, voltage_b: number, voltage_c: number, current_a: number, current_b: number,
      current_c: number, supply_temperature: number, return_temperature: number, supply_humidity: number, return_humidity: number,
      suction_pressure: number, discharge_pressure: number, outdoor_temperature: number, discharge_temperature: number,
      outdoor_humidity: number, indoor_coil_inlet_temperature: number, indoor_coil_temperature: number, indoor_coil_outlet_temperature: number,
      outdoor_coil_inlet_temperature: number, outdoor_coil_temperature: number, outdoor_coil_outlet_temperature: number,
      indoor_fan_rpm: number, outdoor_fan_rpm: number, compressor_frequency: number, valve_opening: number, water_temperature: number}
    switch: {time: string, power: boolean, raw: string, hvac_mode: string, hvac_action: any}
    alarm: {time: string, active: array, voltage_a: string, voltage_b: string, voltage_c: string, current_a: string,
      current_b: string, current_c: string, return_temperature: string, return_humidity: string, filter: string,
      compressor: string, indoor_fan: string, high_pressure: string, low_pressure: string, discharge_temperature: string,
      indoor_outdoor_link: string, indoor_coil_inlet_sensor: string, indoor_coil_sensor: string, indoor_coil_outlet_sensor: string,
      outdoor_temperature_sensor: string, outdoor_coil_inlet_sensor: string, outdoor_coil_sensor: string, outdoor_coil_outlet_sensor: string,
      phase_sequence: string, phase_loss: string, outdoor_fan: string, eeprom: string, smoke: string, outdoor_humidity_sensor: string,
      water_level: string, humidifier: string, system: string}
    settings: {time: string, start_temperature: number, stop_temperature: number, return_temperature_high: number,
      return_temperature_low: number, return_humidity_high: number, return_humidity_low: number, setpoint: number,
      humidity_setpoint: number, outdoor_humidity_setpoint: number, temperature_alarm_high: number, temperature_alarm_low: number,
      louver: number, mode: string, fan_speed: string, fan_rpm_setpoint: number, temperature_band_high: number,
      temperature_band_low: number, humidity_band_high: number, humidity_band_low: number, free_cooling_temperature: number,
      compressor_override: string, valve_override: boolean, valve_opening_setpoint: number, address: number, start_delay_minutes: number,
      rotation_hours: number, assist_temperature: number, cool_setpoint_min: number, cool_setpoint_max: number,
      heat_setpoint_min: number, heat_setpoint_max: number, other_setpoint_min: number, other_setpoint_max: number,
      temperature_limit_high: number, temperature_limit_low: number, humidity_limit_high: number, humidity_limit_low: number,
      keypad_lock: boolean, undervoltage_percent: number, overvoltage_percent: number, target_temperature: number}
    info: {time: string, dialect: string, address: number, protocol_version: string, model: string, firmware: string,
      manufacturer: string}
    clock: {time: string, clock: string, offset: number}
  emerson:
    analog: {time: string, return_temperature: number, return_humidity: number, outdoor_temperature: number}
    switch: {time: string, power: boolean, fan: boolean, cooling: boolean, heating: boolean, humidifying: boolean,
      dehumidifying: boolean, unit_state: string, role: string, hvac_mode: string, hvac_action: string}
    alarm: {time: string, active: array, high_pressure: string, low_pressure: string, return_temperature: string,
      return_humidity: string, power_failure: string, short_cycle: string, custom_1: string, custom_2: string, fan_service: string,
      humidifier_service: string, filter: string, communication: string, coil_freeze: string, humidifier: string,
      sensor_board: string, discharge_temperature: string, power_loss: string, voltage_range: string, phase_loss: string,
      frequency: string, water_leak: string, energy_card: string, water_level: string, high_pressure_lock: string,
      low_pressure_lock: string, discharge_lock: string}
    settings: {time: string, setpoint: number, temperature_band: number, humidity_setpoint: number, humidity_band: number,
      target_temperature: number}
    info: {time: string, dialect: string, address: number, protocol_version: string, model: string, firmware: string,
      manufacturer: string}
    clock: {time: string, clock: string, offset: number}
  daikin:
    analog: {time: string, return_temperature: number}
    switch: {time: string, power: boolean, humidifying: boolean, heater: boolean, fan: boolean, compressor: boolean,
      mode: string, hvac_mode: string, hvac_action: string}
    alarm: {time: string, active: array, filter: string, caution: string, warning: string, malfunction: string,
      return_temperature: string, fault: string, fault_code: string}
    settings: {time: string, start_temperature: number, stop_temperature: number, return_temperature_high: number,
      return_temperature_low: number, return_humidity_high: number, return_humidity_low: number, auto_standby: boolean,
      rotation_hours: number, minimum_running: number, interface_time: string, report_number: string, interface_id: string,
      report_time: string, ring_count: number, redial_count: number, report_mask: number}
    info: {time: string, dialect: string, address: number, protocol_version: string, model: string, firmware: string,
      manufacturer: string, interface_id: string}
  daikin with line:
    analog: {time: string, return_temperature: number}
    switch: {time: string, fan: boolean, heater: boolean, humidifying: boolean, power: boolean, compressor: boolean,
      mode: string, fan_2_speed: string, hvac_mode: string, hvac_action: string}
    alarm: {time: string, active: array, malfunction: string, warning: string, caution: string, filter: string,
      fault: string, fault_code: string, communication: string, connection: string}
    settings: {time: string, mode: string, setpoint: number, fan_speed: string, target_temperature: number}
    info: {time: string, dialect: string, address: number, protocol_version: string, model: string, firmware: string,
      manufacturer: string, unit_number: number, cool_setpoint_max: number, cool_setpoint_min: number, heat_setpoint_max: number,
      heat_setpoint_min: number, fan_steps: number, fan_2_steps: number, indoor_units: number, interface_id: string}
writable:
  tower2021: [power, start_temperature, stop_temperature, return_temperature_high, return_temperature_low, return_humidity_high,
    return_humidity_low, setpoint, mode, fan_speed, swing, keypad_lock, rotation_hours, assist_temperature, heat_setpoint,
    cool_band, heat_band, clock, hvac_mode, target_temperature]
  ver03: [power, return_temperature_high, return_temperature_low, return_humidity_high, setpoint, mode, rotation_hours,
    humidity_setpoint, hvac_mode, target_temperature]
  v30: [power, start_temperature, stop_temperature, return_temperature_high, return_temperature_low, return_humidity_high,
    return_humidity_low, setpoint, humidity_setpoint, outdoor_humidity_setpoint, temperature_alarm_high, temperature_alarm_low,
    louver, mode, fan_speed, fan_rpm_setpoint, temperature_band_high, temperature_band_low, humidity_band_high,
    humidity_band_low, free_cooling_temperature, compressor_override, valve_override, valve_opening_setpoint, address,
    start_delay_minutes, rotation_hours, assist_temperature, cool_setpoint_min, cool_setpoint_max, heat_setpoint_min,
    heat_setpoint_max, other_setpoint_min, other_setpoint_max, temperature_limit_high, temperature_limit_low, humidity_limit_high,
    humidity_limit_low, keypad_lock, undervoltage_percent, overvoltage_percent, clock, hvac_mode, target_temperature]
  emerson: [power, setpoint, temperature_band, humidity_setpoint, humidity_band, clock, hvac_mode, target_temperature]
  daikin: [power, start_temperature, stop_temperature, return_temperature_high, return_temperature_low, return_humidity_high,
    return_humidity_low, auto_standby, rotation_hours, minimum_running, clock, report_number, interface_id, report_time,
    ring_count, redial_count, report_mask, sequential_start, password, clear_data, read_ram, write_ram, hang_up,
    hvac_mode]
  daikin with line: [power, mode, setpoint, fan_speed, sequential_start, reset_filter, hvac_mode, target_temperature]
home_assistant:
  acbridge_s: {acbridge_s_status: binary_sensor.s_bridge_status, acbridge_s_events_waiting: sensor.s_bridge_events_waiting}
  acbridge_s_ac1: {acbridge_s_ac1_climate: climate.s_ac1, acbridge_s_ac1_alarms: binary_sensor.s_ac1_alarms, acbridge_s_ac1_active_alarms: sensor.s_ac1_active_alarms,
    acbridge_s_ac1_analog_voltage_a: sensor.s_ac1_analog_voltage_a, acbridge_s_ac1_analog_voltage_b: sensor.s_ac1_analog_voltage_b,
    acbridge_s_ac1_analog_voltage_c: sensor.s_ac1_analog_voltage_c, acbridge_s_ac1_analog_current_a: sensor.s_ac1_analog_current_a,
    acbridge_s_ac1_analog_current_b: sensor.s_ac1_analog_current_b, acbridge_s_ac1_analog_current_c: sensor.s_ac1_analog_current_c,
    acbridge_s_ac1_analog_supply_temperature: sensor.s_ac1_analog_supply_temperature, acbridge_s_ac1_analog_return_temperature: sensor.s_ac1_analog_return_temperature,
    acbridge_s_ac1_analog_supply_humidity: sensor.s_ac1_analog_supply_humidity, acbridge_s_ac1_analog_return_humidity: sensor.s_ac1_analog_return_humidity,
    acbridge_s_ac1_analog_suction_pressure: sensor.s_ac1_analog_suction_pressure, acbridge_s_ac1_analog_discharge_pressure: sensor.s_ac1_analog_discharge_pressure,
    acbridge_s_ac1_analog_outdoor_temperature: sensor.s_ac1_analog_outdoor_temperature, acbridge_s_ac1_analog_discharge_temperature: sensor.s_ac1_analog_discharge_temperature,
    acbridge_s_ac1_analog_outdoor_humidity: sensor.s_ac1_analog_outdoor_humidity, acbridge_s_ac1_analog_indoor_coil_temperature: sensor.s_ac1_analog_indoor_coil_temperature,
    acbridge_s_ac1_analog_compressor_hours: sensor.s_ac1_analog_compressor_hours, acbridge_s_ac1_analog_unit_hours: sensor.s_ac1_analog_unit_hours,
    acbridge_s_ac1_switch_power: switch.s_ac1_switch_power, acbridge_s_ac1_switch_mode: sensor.s_ac1_switch_mode,
    acbridge_s_ac1_switch_indoor_fan_speed: sensor.s_ac1_switch_indoor_fan_speed, acbridge_s_ac1_switch_four_way_valve: binary_sensor.s_ac1_switch_four_way_valve,
    acbridge_s_ac1_switch_compressor: binary_sensor.s_ac1_switch_compressor, acbridge_s_ac1_switch_compressor_frequency: sensor.s_ac1_switch_compressor_frequency,
    acbridge_s_ac1_switch_outdoor_fan_speed: sensor.s_ac1_switch_outdoor_fan_speed, acbridge_s_ac1_switch_swing: binary_sensor.s_ac1_switch_swing,
    acbridge_s_ac1_switch_heater: binary_sensor.s_ac1_switch_heater, acbridge_s_ac1_alarm_voltage_a: binary_sensor.s_ac1_alarm_voltage_a,
    acbridge_s_ac1_alarm_voltage_b: binary_sensor.s_ac1_alarm_voltage_b, acbridge_s_ac1_alarm_voltage_c: binary_sensor.s_ac1_alarm_voltage_c,
    acbridge_s_ac1_alarm_current_a: binary_sensor.s_ac1_alarm_current_a, acbridge_s_ac1_alarm_current_b: binary_sensor.s_ac1_alarm_current_b,
    acbridge_s_ac1_alarm_current_c: binary_sensor.s_ac1_alarm_current_c, acbridge_s_ac1_alarm_return_temperature: binary_sensor.s_ac1_alarm_return_temperature,
    acbridge_s_ac1_alarm_return_humidity: binary_sensor.s_ac1_alarm_return_humidity, acbridge_s_ac1_alarm_filter: binary_sensor.s_ac1_alarm_filter,
    acbridge_s_ac1_alarm_compressor: binary_sensor.s_ac1_alarm_compressor, acbridge_s_ac1_alarm_indoor_fan: binary_sensor.s_ac1_alarm_indoor_fan,
    acbridge_s_ac1_alarm_high_pressure: binary_sensor.s_ac1_alarm_high_pressure, acbridge_s_ac1_alarm_low_pressure: binary_sensor.s_ac1_alarm_low_pressure,
    acbridge_s_ac1_alarm_discharge_temperature: binary_sensor.s_ac1_alarm_discharge_temperature, acbridge_s_ac1_alarm_indoor_outdoor_link: binary_sensor.s_ac1_alarm_indoor_outdoor_link,
    acbridge_s_ac1_alarm_return_temperature_sensor: binary_sensor.s_ac1_alarm_return_temperature_sensor, acbridge_s_ac1_alarm_indoor_coil_inlet_sensor: binary_sensor.s_ac1_alarm_indoor_coil_inlet_sensor,
    acbridge_s_ac1_alarm_indoor_coil_sensor: binary_sensor.s_ac1_alarm_indoor_coil_sensor, acbridge_s_ac1_alarm_indoor_coil_outlet_sensor: binary_sensor.s_ac1_alarm_indoor_coil_outlet_sensor,
    acbridge_s_ac1_alarm_outdoor_temperature_sensor: binary_sensor.s_ac1_alarm_outdoor_temperature_sensor, acbridge_s_ac1_alarm_outdoor_coil_sensor: binary_sensor.s_ac1_alarm_outdoor_coil_sensor,
    acbridge_s_ac1_alarm_discharge_temperature_sensor: binary_sensor.s_ac1_alarm_discharge_temperature_sensor, acbridge_s_ac1_alarm_phase_sequence: binary_sensor.s_ac1_alarm_phase_sequence,
    acbridge_s_ac1_alarm_phase_loss: binary_sensor.s_ac1_alarm_phase_loss, acbridge_s_ac1_alarm_outdoor_fan: binary_sensor.s_ac1_alarm_outdoor_fan,
    acbridge_s_ac1_alarm_eeprom: binary_sensor.s_ac1_alarm_eeprom, acbridge_s_ac1_alarm_smoke: binary_sensor.s_ac1_alarm_smoke,
    acbridge_s_ac1_alarm_return_humidity_sensor: binary_sensor.s_ac1_alarm_return_humidity_sensor, acbridge_s_ac1_alarm_outdoor_humidity_sensor: binary_sensor.s_ac1_alarm_outdoor_humidity_sensor,
    acbridge_s_ac1_alarm_system: binary_sensor.s_ac1_alarm_system, acbridge_s_ac1_alarm_water_leak: binary_sensor.s_ac1_alarm_water_leak,
    acbridge_s_ac1_alarm_other: binary_sensor.s_ac1_alarm_other, acbridge_s_ac1_alarm_theft: binary_sensor.s_ac1_alarm_theft,
    acbridge_s_ac1_settings_start_temperature: number.s_ac1_settings_start_temperature, acbridge_s_ac1_settings_stop_temperature: number.s_ac1_settings_stop_temperature,
    acbridge_s_ac1_settings_return_temperature_high: number.s_ac1_settings_return_temperature_high, acbridge_s_ac1_settings_return_temperature_low: number.s_ac1_settings_return_temperature_low,
    acbridge_s_ac1_settings_return_humidity_high: number.s_ac1_settings_return_humidity_high, acbridge_s_ac1_settings_return_humidity_low: number.s_ac1_settings_return_humidity_low,
    acbridge_s_ac1_settings_setpoint: number.s_ac1_settings_setpoint, acbridge_s_ac1_settings_mode: select.s_ac1_settings_mode,
    acbridge_s_ac1_settings_fan_speed: select.s_ac1_settings_fan_speed, acbridge_s_ac1_settings_swing: switch.s_ac1_settings_swing,
    acbridge_s_ac1_settings_keypad_lock: switch.s_ac1_settings_keypad_lock, acbridge_s_ac1_settings_rotation_hours: number.s_ac1_settings_rotation_hours,
    acbridge_s_ac1_settings_assist_temperature: number.s_ac1_settings_assist_temperature, acbridge_s_ac1_settings_heat_setpoint: number.s_ac1_settings_heat_setpoint,
    acbridge_s_ac1_settings_cool_band: number.s_ac1_settings_cool_band, acbridge_s_ac1_settings_heat_band: number.s_ac1_settings_heat_band,
    acbridge_s_ac1_clock_clock: sensor.s_ac1_clock_clock, acbridge_s_ac1_clock_offset: sensor.s_ac1_clock_offset,
    acbridge_s_ac1_set_clock: button.s_ac1_set_clock, acbridge_s_ac1_link: sensor.s_ac1_link, acbridge_s_ac1_result: sensor.s_ac1_result}
  acbridge_s_ac2: {acbridge_s_ac2_climate: climate.s_ac2, acbridge_s_ac2_alarms: binary_sensor.s_ac2_alarms, acbridge_s_ac2_active_alarms: sensor.s_ac2_active_alarms,
    acbridge_s_ac2_analog_voltage_a: sensor.s_ac2_analog_voltage_a, acbridge_s_ac2_analog_return_temperature: sensor.s_ac2_analog_return_temperature,
    acbridge_s_ac2_analog_return_humidity: sensor.s_ac2_analog_return_humidity, acbridge_s_ac2_analog_outdoor_coil_temperature: sensor.s_ac2_analog_outdoor_coil_temperature,
    acbridge_s_ac2_analog_outdoor_temperature: sensor.s_ac2_analog_outdoor_temperature, acbridge_s_ac2_analog_discharge_temperature: sensor.s_ac2_analog_discharge_temperature,
    acbridge_s_ac2_analog_indoor_coil_temperature: sensor.s_ac2_analog_indoor_coil_temperature, acbridge_s_ac2_analog_compressor_hours: sensor.s_ac2_analog_compressor_hours,
    acbridge_s_ac2_analog_fan_hours: sensor.s_ac2_analog_fan_hours, acbridge_s_ac2_switch_power: switch.s_ac2_switch_power,
    acbridge_s_ac2_switch_mode: sensor.s_ac2_switch_mode, acbridge_s_ac2_switch_indoor_fan_speed: sensor.s_ac2_switch_indoor_fan_speed,
    acbridge_s_ac2_switch_compressor: binary_sensor.s_ac2_switch_compressor, acbridge_s_ac2_switch_outdoor_fan_speed: sensor.s_ac2_switch_outdoor_fan_speed,
    acbridge_s_ac2_switch_heater: binary_sensor.s_ac2_switch_heater, acbridge_s_ac2_alarm_voltage_a: binary_sensor.s_ac2_alarm_voltage_a,
    acbridge_s_ac2_alarm_return_temperature: binary_sensor.s_ac2_alarm_return_temperature, acbridge_s_ac2_alarm_return_humidity: binary_sensor.s_ac2_alarm_return_humidity,
    acbridge_s_ac2_alarm_compressor: binary_sensor.s_ac2_alarm_compressor, acbridge_s_ac2_alarm_indoor_fan: binary_sensor.s_ac2_alarm_indoor_fan,
    acbridge_s_ac2_alarm_high_pressure: binary_sensor.s_ac2_alarm_high_pressure, acbridge_s_ac2_alarm_low_pressure: binary_sensor.s_ac2_alarm_low_pressure,
    acbridge_s_ac2_alarm_discharge_temperature: binary_sensor.s_ac2_alarm_discharge_temperature, acbridge_s_ac2_alarm_indoor_outdoor_link: binary_sensor.s_ac2_alarm_indoor_outdoor_link,
    acbridge_s_ac2_alarm_return_temperature_sensor: binary_sensor.s_ac2_alarm_return_temperature_sensor, acbridge_s_ac2_alarm_indoor_coil_sensor: binary_sensor.s_ac2_alarm_indoor_coil_sensor,
    acbridge_s_ac2_alarm_outdoor_temperature_sensor: binary_sensor.s_ac2_alarm_outdoor_temperature_sensor, acbridge_s_ac2_alarm_outdoor_coil_sensor: binary_sensor.s_ac2_alarm_outdoor_coil_sensor,
    acbridge_s_ac2_alarm_discharge_temperature_sensor: binary_sensor.s_ac2_alarm_discharge_temperature_sensor, acbridge_s_ac2_alarm_phase_sequence: binary_sensor.s_ac2_alarm_phase_sequence,
    acbridge_s_ac2_alarm_phase_loss: binary_sensor.s_ac2_alarm_phase_loss, acbridge_s_ac2_alarm_eeprom: binary_sensor.s_ac2_alarm_eeprom,
    acbridge_s_ac2_alarm_smoke: binary_sensor.s_ac2_alarm_smoke, acbridge_s_ac2_alarm_return_humidity_sensor: binary_sensor.s_ac2_alarm_return_humidity_sensor,
    acbridge_s_ac2_alarm_water_leak: binary_sensor.s_ac2_alarm_water_leak, acbridge_s_ac2_alarm_other: binary_sensor.s_ac2_alarm_other,
    acbridge_s_ac2_settings_return_temperature_high: number.s_ac2_settings_return_temperature_high, acbridge_s_ac2_settings_return_temperature_low: number.s_ac2_settings_return_temperature_low,
    acbridge_s_ac2_settings_return_humidity_high: number.s_ac2_settings_return_humidity_high, acbridge_s_ac2_settings_setpoint: number.s_ac2_settings_setpoint,
    acbridge_s_ac2_settings_mode: select.s_ac2_settings_mode, acbridge_s_ac2_settings_rotation_hours: number.s_ac2_settings_rotation_hours,
    acbridge_s_ac2_settings_assist_temperature: sensor.s_ac2_settings_assist_temperature, acbridge_s_ac2_humidity_setpoint: number.s_ac2_humidity_setpoint,
    acbridge_s_ac2_link: sensor.s_ac2_link, acbridge_s_ac2_result: sensor.s_ac2_result}
  acbridge_s_hall_3-595c3659: {acbridge_s_hall_3-595c3659_climate: climate.s_hall_3, acbridge_s_hall_3-595c3659_alarms: binary_sensor.s_hall_3_alarms,
    acbridge_s_hall_3-595c3659_active_alarms: sensor.s_hall_3_active_alarms, acbridge_s_hall_3-595c3659_analog_voltage_a: sensor.s_hall_3_analog_voltage_a,
    acbridge_s_hall_3-595c3659_analog_voltage_b: sensor.s_hall_3_analog_voltage_b, acbridge_s_hall_3-595c3659_analog_voltage_c: sensor.s_hall_3_analog_voltage_c,
    acbridge_s_hall_3-595c3659_analog_current_a: sensor.s_hall_3_analog_current_a, acbridge_s_hall_3-595c3659_analog_current_b: sensor.s_hall_3_analog_current_b,
    acbridge_s_hall_3-595c3659_analog_current_c: sensor.s_hall_3_analog_current_c, acbridge_s_hall_3-595c3659_analog_supply_temperature: sensor.s_hall_3_analog_supply_temperature,
    acbridge_s_hall_3-595c3659_analog_return_temperature: sensor.s_hall_3_analog_return_temperature, acbridge_s_hall_3-595c3659_analog_supply_humidity: sensor.s_hall_3_analog_supply_humidity,
    acbridge_s_hall_3-595c3659_analog_return_humidity: sensor.s_hall_3_analog_return_humidity, acbridge_s_hall_3-595c3659_analog_suction_pressure: sensor.s_hall_3_analog_suction_pressure,
    acbridge_s_hall_3-595c3659_analog_discharge_pressure: sensor.s_hall_3_analog_discharge_pressure, acbridge_s_hall_3-595c3659_analog_outdoor_temperature: sensor.s_hall_3_analog_outdoor_temperature,
    acbridge_s_hall_3-595c3659_analog_discharge_temperature: sensor.s_hall_3_analog_discharge_temperature, acbridge_s_hall_3-595c3659_analog_outdoor_humidity: sensor.s_hall_3_analog_outdoor_humidity,
    acbridge_s_hall_3-595c3659_analog_indoor_coil_inlet_temperature: sensor.s_hall_3_analog_indoor_coil_inlet_temperature,
    acbridge_s_hall_3-595c3659_analog_indoor_coil_temperature: sensor.s_hall_3_analog_indoor_coil_temperature, acbridge_s_hall_3-595c3659_analog_indoor_coil_outlet_temperature: sensor.s_hall_3_analog_indoor_coil_outlet_temperature,
    acbridge_s_hall_3-595c3659_analog_outdoor_coil_inlet_temperature: sensor.s_hall_3_analog_outdoor_coil_inlet_temperature,
    acbridge_s_hall_3-595c3659_analog_outdoor_coil_temperature: sensor.s_hall_3_analog_outdoor_coil_temperature,
    acbridge_s_hall_3-595c3659_analog_outdoor_coil_outlet_temperature: sensor.s_hall_3_analog_outdoor_coil_outlet_temperature,
    acbridge_s_hall_3-595c3659_analog_indoor_fan_rpm: sensor.s_hall_3_analog_indoor_fan_rpm, acbridge_s_hall_3-595c3659_analog_outdoor_fan_rpm: sensor.s_hall_3_analog_outdoor_fan_rpm,
    acbridge_s_hall_3-595c3659_analog_compressor_frequency: sensor.s_hall_3_analog_compressor_frequency, acbridge_s_hall_3-595c3659_analog_valve_opening: sensor.s_hall_3_analog_valve_opening,
    acbridge_s_hall_3-595c3659_analog_water_temperature: sensor.s_hall_3_analog_water_temperature, acbridge_s_hall_3-595c3659_switch_power: switch.s_hall_3_switch_power,
    acbridge_s_hall_3-595c3659_switch_raw: sensor.s_hall_3_switch_raw, acbridge_s_hall_3-595c3659_alarm_voltage_a: binary_sensor.s_hall_3_alarm_voltage_a,
    acbridge_s_hall_3-595c3659_alarm_voltage_b: binary_sensor.s_hall_3_alarm_voltage_b, acbridge_s_hall_3-595c3659_alarm_voltage_c: binary_sensor.s_hall_3_alarm_voltage_c,
    acbridge_s_hall_3-595c3659_alarm_current_a: binary_sensor.s_hall_3_alarm_current_a, acbridge_s_hall_3-595c3659_alarm_current_b: binary_sensor.s_hall_3_alarm_current_b,
    acbridge_s_hall_3-595c3659_alarm_current_c: binary_sensor.s_hall_3_alarm_current_c, acbridge_s_hall_3-595c3659_alarm_return_temperature: binary_sensor.s_hall_3_alarm_return_temperature,
    acbridge_s_hall_3-595c3659_alarm_return_humidity: binary_sensor.s_hall_3_alarm_return_humidity, acbridge_s_hall_3-595c3659_alarm_filter: binary_sensor.s_hall_3_alarm_filter,
    acbridge_s_hall_3-595c3659_alarm_compressor: binary_sensor.s_hall_3_alarm_compressor, acbridge_s_hall_3-595c3659_alarm_indoor_fan: binary_sensor.s_hall_3_alarm_indoor_fan,
    acbridge_s_hall_3-595c3659_alarm_high_pressure: binary_sensor.s_hall_3_alarm_high_pressure, acbridge_s_hall_3-595c3659_alarm_low_pressure: binary_sensor.s_hall_3_alarm_low_pressure,
    acbridge_s_hall_3-595c3659_alarm_discharge_temperature: binary_sensor.s_hall_3_alarm_discharge_temperature,
    acbridge_s_hall_3-595c3659_alarm_indoor_outdoor_link: binary_sensor.s_hall_3_alarm_indoor_outdoor_link, acbridge_s_hall_3-595c3659_alarm_indoor_coil_inlet_sensor: binary_sensor.s_hall_3_alarm_indoor_coil_inlet_sensor,
    acbridge_s_hall_3-595c3659_alarm_indoor_coil_sensor: binary_sensor.s_hall_3_alarm_indoor_coil_sensor, acbridge_s_hall_3-595c3659_alarm_indoor_coil_outlet_sensor: binary_sensor.s_hall_3_alarm_indoor_coil_outlet_sensor,
    acbridge_s_hall_3-595c3659_alarm_outdoor_temperature_sensor: binary_sensor.s_hall_3_alarm_outdoor_temperature_sensor,
    acbridge_s_hall_3-595c3659_alarm_outdoor_coil_inlet_sensor: binary_sensor.s_hall_3_alarm_outdoor_coil_inlet_sensor,
    acbridge_s_hall_3-595c3659_alarm_outdoor_coil_sensor: binary_sensor.s_hall_3_alarm_outdoor_coil_sensor, acbridge_s_hall_3-595c3659_alarm_outdoor_coil_outlet_sensor: binary_sensor.s_hall_3_alarm_outdoor_coil_outlet_sensor,
    acbridge_s_hall_3-595c3659_alarm_phase_sequence: binary_sensor.s_hall_3_alarm_phase_sequence, acbridge_s_hall_3-595c3659_alarm_phase_loss: binary_sensor.s_hall_3_alarm_phase_loss,
    acbridge_s_hall_3-595c3659_alarm_outdoor_fan: binary_sensor.s_hall_3_alarm_outdoor_fan, acbridge_s_hall_3-595c3659_alarm_eeprom: binary_sensor.s_hall_3_alarm_eeprom,
    acbridge_s_hall_3-595c3659_alarm_smoke: binary_sensor.s_hall_3_alarm_smoke, acbridge_s_hall_3-595c3659_alarm_outdoor_humidity_sensor: binary_sensor.s_hall_3_alarm_outdoor_humidity_sensor,
    acbridge_s_hall_3-595c3659_alarm_water_level: binary_sensor.s_hall_3_alarm_water_level, acbridge_s_hall_3-595c3659_alarm_humidifier: binary_sensor.s_hall_3_alarm_humidifier,
    acbridge_s_hall_3-595c3659_alarm_system: binary_sensor.s_hall_3_alarm_system, acbridge_s_hall_3-595c3659_settings_start_temperature: number.s_hall_3_settings_start_temperature,
    acbridge_s_hall_3-595c3659_settings_stop_temperature: number.s_hall_3_settings_stop_temperature, acbridge_s_hall_3-595c3659_settings_return_temperature_high: number.s_hall_3_settings_return_temperature_high,
    acbridge_s_hall_3-595c3659_settings_return_temperature_low: number.s_hall_3_settings_return_temperature_low,
    acbridge_s_hall_3-595c3659_settings_return_humidity_high: number.s_hall_3_settings_return_humidity_high, acbridge_s_hall_3-595c3659_settings_return_humidity_low: number.s_hall_3_settings_return_humidity_low,
    acbridge_s_hall_3-595c3659_settings_setpoint: number.s_hall_3_settings_setpoint, acbridge_s_hall_3-595c3659_settings_humidity_setpoint: number.s_hall_3_settings_humidity_setpoint,
    acbridge_s_hall_3-595c3659_settings_outdoor_humidity_setpoint: number.s_hall_3_settings_outdoor_humidity_setpoint,
    acbridge_s_hall_3-595c3659_settings_temperature_alarm_high: number.s_hall_3_settings_temperature_alarm_high,
    acbridge_s_hall_3-595c3659_settings_temperature_alarm_low: number.s_hall_3_settings_temperature_alarm_low, acbridge_s_hall_3-595c3659_settings_louver: number.s_hall_3_settings_louver,
    acbridge_s_hall_3-595c3659_settings_mode: select.s_hall_3_settings_mode, acbridge_s_hall_3-595c3659_settings_fan_speed: select.s_hall_3_settings_fan_speed,
    acbridge_s_hall_3-595c3659_settings_fan_rpm_setpoint: number.s_hall_3_settings_fan_rpm_setpoint, acbridge_s_hall_3-595c3659_settings_temperature_band_high: number.s_hall_3_settings_temperature_band_high,
    acbridge_s_hall_3-595c3659_settings_temperature_band_low: number.s_hall_3_settings_temperature_band_low, acbridge_s_hall_3-595c3659_settings_humidity_band_high: number.s_hall_3_settings_humidity_band_high,
    acbridge_s_hall_3-595c3659_settings_humidity_band_low: number.s_hall_3_settings_humidity_band_low, acbridge_s_hall_3-595c3659_settings_free_cooling_temperature: number.s_hall_3_settings_free_cooling_temperature,
    acbridge_s_hall_3-595c3659_settings_compressor_override: sensor.s_hall_3_settings_compressor_override, acbridge_s_hall_3-595c3659_settings_valve_override: binary_sensor.s_hall_3_settings_valve_override,
    acbridge_s_hall_3-595c3659_settings_valve_opening_setpoint: sensor.s_hall_3_settings_valve_opening_setpoint,
    acbridge_s_hall_3-595c3659_settings_address: sensor.s_hall_3_settings_address, acbridge_s_hall_3-595c3659_settings_start_delay_minutes: number.s_hall_3_settings_start_delay_minutes,
    acbridge_s_hall_3-595c3659_settings_rotation_hours: number.s_hall_3_settings_rotation_hours, acbridge_s_hall_3-595c3659_settings_assist_temperature: number.s_hall_3_settings_assist_temperature,
    acbridge_s_hall_3-595c3659_settings_cool_setpoint_min: number.s_hall_3_settings_cool_setpoint_min, acbridge_s_hall_3-595c3659_settings_cool_setpoint_max: number.s_hall_3_settings_cool_setpoint_max,
    acbridge_s_hall_3-595c3659_settings_heat_setpoint_min: number.s_hall_3_settings_heat_setpoint_min, acbridge_s_hall_3-595c3659_settings_heat_setpoint_max: number.s_hall_3_settings_heat_setpoint_max,
    acbridge_s_hall_3-595c3659_settings_other_setpoint_min: number.s_hall_3_settings_other_setpoint_min, acbridge_s_hall_3-595c3659_settings_other_setpoint_max: number.s_hall_3_settings_other_setpoint_max,
    acbridge_s_hall_3-595c3659_settings_temperature_limit_high: number.s_hall_3_settings_temperature_limit_high,
    acbridge_s_hall_3-595c3659_settings_temperature_limit_low: number.s_hall_3_settings_temperature_limit_low, acbridge_s_hall_3-595c3659_settings_humidity_limit_high: number.s_hall_3_settings_humidity_limit_high,
    acbridge_s_hall_3-595c3659_settings_humidity_limit_low: number.s_hall_3_settings_humidity_limit_low, acbridge_s_hall_3-595c3659_settings_keypad_lock: switch.s_hall_3_settings_keypad_lock,
    acbridge_s_hall_3-595c3659_settings_undervoltage_percent: sensor.s_hall_3_settings_undervoltage_percent, acbridge_s_hall_3-595c3659_settings_overvoltage_percent: sensor.s_hall_3_settings_overvoltage_percent,
    acbridge_s_hall_3-595c3659_clock_clock: sensor.s_hall_3_clock_clock, acbridge_s_hall_3-595c3659_clock_offset: sensor.s_hall_3_clock_offset,
    acbridge_s_hall_3-595c3659_set_clock: button.s_hall_3_set_clock, acbridge_s_hall_3-595c3659_link: sensor.s_hall_3_link,
    acbridge_s_hall_3-595c3659_result: sensor.s_hall_3_result}
  acbridge_s_7a7a8c034-d880bf8e: {acbridge_s_7a7a8c034-d880bf8e_climate: climate.s_7a7a8c034, acbridge_s_7a7a8c034-d880bf8e_alarms: binary_sensor.s_7a7a8c034_alarms,
    acbridge_s_7a7a8c034-d880bf8e_active_alarms: sensor.s_7a7a8c034_active_alarms, acbridge_s_7a7a8c034-d880bf8e_analog_return_temperature: sensor.s_7a7a8c034_analog_return_temperature,
    acbridge_s_7a7a8c034-d880bf8e_analog_return_humidity: sensor.s_7a7a8c034_analog_return_humidity, acbridge_s_7a7a8c034-d880bf8e_analog_outdoor_temperature: sensor.s_7a7a8c034_analog_outdoor_temperature,
    acbridge_s_7a7a8c034-d880bf8e_switch_power: switch.s_7a7a8c034_switch_power, acbridge_s_7a7a8c034-d880bf8e_switch_fan: binary_sensor.s_7a7a8c034_switch_fan,
    acbridge_s_7a7a8c034-d880bf8e_switch_cooling: binary_sensor.s_7a7a8c034_switch_cooling, acbridge_s_7a7a8c034-d880bf8e_switch_heating: binary_sensor.s_7a7a8c034_switch_heating,
    acbridge_s_7a7a8c034-d880bf8e_switch_humidifying: binary_sensor.s_7a7a8c034_switch_humidifying, acbridge_s_7a7a8c034-d880bf8e_switch_dehumidifying: binary_sensor.s_7a7a8c034_switch_dehumidifying,
    acbridge_s_7a7a8c034-d880bf8e_switch_unit_state: sensor.s_7a7a8c034_switch_unit_state, acbridge_s_7a7a8c034-d880bf8e_switch_role: sensor.s_7a7a8c034_switch_role,
    acbridge_s_7a7a8c034-d880bf8e_alarm_high_pressure: binary_sensor.s_7a7a8c034_alarm_high_pressure, acbridge_s_7a7a8c034-d880bf8e_alarm_low_pressure: binary_sensor.s_7a7a8c034_alarm_low_pressure,
    acbridge_s_7a7a8c034-d880bf8e_alarm_return_temperature: binary_sensor.s_7a7a8c034_alarm_return_temperature,
    acbridge_s_7a7a8c034-d880bf8e_alarm_return_humidity: binary_sensor.s_7a7a8c034_alarm_return_humidity, acbridge_s_7a7a8c034-d880bf8e_alarm_power_failure: binary_sensor.s_7a7a8c034_alarm_power_failure,
    acbridge_s_7a7a8c034-d880bf8e_alarm_short_cycle: binary_sensor.s_7a7a8c034_alarm_short_cycle, acbridge_s_7a7a8c034-d880bf8e_alarm_custom_1: binary_sensor.s_7a7a8c034_alarm_custom_1,
    acbridge_s_7a7a8c034-d880bf8e_alarm_custom_2: binary_sensor.s_7a7a8c034_alarm_custom_2, acbridge_s_7a7a8c034-d880bf8e_alarm_fan_service: binary_sensor.s_7a7a8c034_alarm_fan_service,
    acbridge_s_7a7a8c034-d880bf8e_alarm_humidifier_service: binary_sensor.s_7a7a8c034_alarm_humidifier_service,
    acbridge_s_7a7a8c034-d880bf8e_alarm_filter: binary_sensor.s_7a7a8c034_alarm_filter, acbridge_s_7a7a8c034-d880bf8e_alarm_communication: binary_sensor.s_7a7a8c034_alarm_communication,
    acbridge_s_7a7a8c034-d880bf8e_alarm_coil_freeze: binary_sensor.s_7a7a8c034_alarm_coil_freeze, acbridge_s_7a7a8c034-d880bf8e_alarm_humidifier: binary_sensor.s_7a7a8c034_alarm_humidifier,
    acbridge_s_7a7a8c034-d880bf8e_alarm_sensor_board: binary_sensor.s_7a7a8c034_alarm_sensor_board, acbridge_s_7a7a8c034-d880bf8e_alarm_discharge_temperature: binary_sensor.s_7a7a8c034_alarm_discharge_temperature,
    acbridge_s_7a7a8c034-d880bf8e_alarm_power_loss: binary_sensor.s_7a7a8c034_alarm_power_loss, acbridge_s_7a7a8c034-d880bf8e_alarm_voltage_range: binary_sensor.s_7a7a8c034_alarm_voltage_range,
    acbridge_s_7a7a8c034-d880bf8e_alarm_phase_loss: binary_sensor.s_7a7a8c034_alarm_phase_loss, acbridge_s_7a7a8c034-d880bf8e_alarm_frequency: binary_sensor.s_7a7a8c034_alarm_frequency,
    acbridge_s_7a7a8c034-d880bf8e_alarm_water_leak: binary_sensor.s_7a7a8c034_alarm_water_leak, acbridge_s_7a7a8c034-d880bf8e_alarm_energy_card: binary_sensor.s_7a7a8c034_alarm_energy_card,
    acbridge_s_7a7a8c034-d880bf8e_alarm_water_level: binary_sensor.s_7a7a8c034_alarm_water_level, acbridge_s_7a7a8c034-d880bf8e_alarm_high_pressure_lock: binary_sensor.s_7a7a8c034_alarm_high_pressure_lock,
    acbridge_s_7a7a8c034-d880bf8e_alarm_low_pressure_lock: binary_sensor.s_7a7a8c034_alarm_low_pressure_lock, acbridge_s_7a7a8c034-d880bf8e_alarm_discharge_lock: binary_sensor.s_7a7a8c034_alarm_discharge_lock,
    acbridge_s_7a7a8c034-d880bf8e_settings_setpoint: number.s_7a7a8c034_settings_setpoint, acbridge_s_7a7a8c034-d880bf8e_settings_temperature_band: number.s_7a7a8c034_settings_temperature_band,
    acbridge_s_7a7a8c034-d880bf8e_settings_humidity_setpoint: number.s_7a7a8c034_settings_humidity_setpoint, acbridge_s_7a7a8c034-d880bf8e_settings_humidity_band: number.s_7a7a8c034_settings_humidity_band,
    acbridge_s_7a7a8c034-d880bf8e_clock_clock: sensor.s_7a7a8c034_clock_clock, acbridge_s_7a7a8c034-d880bf8e_clock_offset: sensor.s_7a7a8c034_clock_offset,
    acbridge_s_7a7a8c034-d880bf8e_set_clock: button.s_7a7a8c034_set_clock, acbridge_s_7a7a8c034-d880bf8e_link: sensor.s_7a7a8c034_link,
    acbridge_s_7a7a8c034-d880bf8e_result: sensor.s_7a7a8c034_result}
  acbridge_s_ac5: {acbridge_s_ac5_climate: climate.s_ac5, acbridge_s_ac5_alarms: binary_sensor.s_ac5_alarms, acbridge_s_ac5_active_alarms: sensor.s_ac5_active_alarms,
    acbridge_s_ac5_analog_return_temperature: sensor.s_ac5_analog_return_temperature, acbridge_s_ac5_switch_power: switch.s_ac5_switch_power,
    acbridge_s_ac5_switch_humidifying: binary_sensor.s_ac5_switch_humidifying, acbridge_s_ac5_switch_heater: binary_sensor.s_ac5_switch_heater,
    acbridge_s_ac5_switch_fan: binary_sensor.s_ac5_switch_fan, acbridge_s_ac5_switch_compressor: binary_sensor.s_ac5_switch_compressor,
    acbridge_s_ac5_switch_mode: sensor.s_ac5_switch_mode, acbridge_s_ac5_alarm_filter: binary_sensor.s_ac5_alarm_filter,
    acbridge_s_ac5_alarm_caution: binary_sensor.s_ac5_alarm_caution, acbridge_s_ac5_alarm_warning: binary_sensor.s_ac5_alarm_warning,
    acbridge_s_ac5_alarm_malfunction: binary_sensor.s_ac5_alarm_malfunction, acbridge_s_ac5_alarm_return_temperature: binary_sensor.s_ac5_alarm_return_temperature,
    acbridge_s_ac5_alarm_fault: binary_sensor.s_ac5_alarm_fault, acbridge_s_ac5_alarm_fault_code: sensor.s_ac5_alarm_fault_code,
    acbridge_s_ac5_settings_start_temperature: number.s_ac5_settings_start_temperature, acbridge_s_ac5_settings_stop_temperature: number.s_ac5_settings_stop_temperature,
    acbridge_s_ac5_settings_return_temperature_high: number.s_ac5_settings_return_temperature_high, acbridge_s_ac5_settings_return_temperature_low: number.s_ac5_settings_return_temperature_low,
    acbridge_s_ac5_settings_return_humidity_high: number.s_ac5_settings_return_humidity_high, acbridge_s_ac5_settings_return_humidity_low: number.s_ac5_settings_return_humidity_low,
    acbridge_s_ac5_settings_auto_standby: switch.s_ac5_settings_auto_standby, acbridge_s_ac5_settings_rotation_hours: number.s_ac5_settings_rotation_hours,
    acbridge_s_ac5_settings_minimum_running: number.s_ac5_settings_minimum_running, acbridge_s_ac5_settings_interface_time: sensor.s_ac5_settings_interface_time,
    acbridge_s_ac5_settings_report_number: sensor.s_ac5_settings_report_number, acbridge_s_ac5_settings_interface_id: sensor.s_ac5_settings_interface_id,
    acbridge_s_ac5_settings_report_time: sensor.s_ac5_settings_report_time, acbridge_s_ac5_settings_ring_count: sensor.s_ac5_settings_ring_count,
    acbridge_s_ac5_settings_redial_count: sensor.s_ac5_settings_redial_count, acbridge_s_ac5_settings_report_mask: sensor.s_ac5_settings_report_mask,
    acbridge_s_ac5_set_clock: button.s_ac5_set_clock, acbridge_s_ac5_sequential_start: button.s_ac5_sequential_start,
    acbridge_s_ac5_link: sensor.s_ac5_link, acbridge_s_ac5_result: sensor.s_ac5_result}
  acbridge_s_ac5_line0-92007d67: {acbridge_s_ac5_line0-92007d67_climate: climate.s_ac5_line0, acbridge_s_ac5_line0-92007d67_alarms: binary_sensor.s_ac5_line0_alarms,
    acbridge_s_ac5_line0-92007d67_active_alarms: sensor.s_ac5_line0_active_alarms, acbridge_s_ac5_line0-92007d67_analog_return_temperature: sensor.s_ac5_line0_analog_return_temperature,
    acbridge_s_ac5_line0-92007d67_switch_fan: binary_sensor.s_ac5_line0_switch_fan, acbridge_s_ac5_line0-92007d67_switch_heater: binary_sensor.s_ac5_line0_switch_heater,
    acbridge_s_ac5_line0-92007d67_switch_humidifying: binary_sensor.s_ac5_line0_switch_humidifying, acbridge_s_ac5_line0-92007d67_switch_power: switch.s_ac5_line0_switch_power,
    acbridge_s_ac5_line0-92007d67_switch_compressor: binary_sensor.s_ac5_line0_switch_compressor, acbridge_s_ac5_line0-92007d67_switch_mode: sensor.s_ac5_line0_switch_mode,
    acbridge_s_ac5_line0-92007d67_switch_fan_2_speed: sensor.s_ac5_line0_switch_fan_2_speed, acbridge_s_ac5_line0-92007d67_alarm_malfunction: binary_sensor.s_ac5_line0_alarm_malfunction,
    acbridge_s_ac5_line0-92007d67_alarm_warning: binary_sensor.s_ac5_line0_alarm_warning, acbridge_s_ac5_line0-92007d67_alarm_caution: binary_sensor.s_ac5_line0_alarm_caution,
    acbridge_s_ac5_line0-92007d67_alarm_filter: binary_sensor.s_ac5_line0_alarm_filter, acbridge_s_ac5_line0-92007d67_alarm_fault: binary_sensor.s_ac5_line0_alarm_fault,
    acbridge_s_ac5_line0-92007d67_alarm_fault_code: sensor.s_ac5_line0_alarm_fault_code, acbridge_s_ac5_line0-92007d67_alarm_communication: binary_sensor.s_ac5_line0_alarm_communication,
    acbridge_s_ac5_line0-92007d67_alarm_connection: binary_sensor.s_ac5_line0_alarm_connection, acbridge_s_ac5_line0-92007d67_settings_mode: select.s_ac5_line0_settings_mode,
    acbridge_s_ac5_line0-92007d67_settings_setpoint: number.s_ac5_line0_settings_setpoint, acbridge_s_ac5_line0-92007d67_settings_fan_speed: select.s_ac5_line0_settings_fan_speed,
    acbridge_s_ac5_line0-92007d67_sequential_start: button.s_ac5_line0_sequential_start, acbridge_s_ac5_line0-92007d67_reset_filter: button.s_ac5_line0_reset_filter,
    acbridge_s_ac5_line0-92007d67_link: sensor.s_ac5_line0_link, acbridge_s_ac5_line0-92007d67_result: sensor.s_ac5_line0_result}
submodule:
  acbridge/基站-A/ac1-sub1/alarm: [time]
  acbridge/基站-A/ac1-sub1/analog: [time]
  acbridge/基站-A/ac1-sub1/availability: online
  acbridge/基站-A/ac1-sub1/info: [time]
  acbridge/基站-A/ac1-sub1/link: [time, problem, hint]
  acbridge/基站-A/ac1-sub1/switch: [time]
  acbridge_57fa7ad9_a-df6eeff7: {acbridge_57fa7ad9_a-df6eeff7_status: binary_sensor.57fa7ad9_a_bridge_status, acbridge_57fa7ad9_a-df6eeff7_events_waiting: sensor.57fa7ad9_a_bridge_events_waiting}
  acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f: {acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_alarms: binary_sensor.57fa7ad9_a_ac1_sub1_alarms,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_active_alarms: sensor.57fa7ad9_a_ac1_sub1_active_alarms, acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_analog_voltage_a: sensor.57fa7ad9_a_ac1_sub1_analog_voltage_a,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_analog_return_temperature: sensor.57fa7ad9_a_ac1_sub1_analog_return_temperature,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_analog_return_humidity: sensor.57fa7ad9_a_ac1_sub1_analog_return_humidity,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_analog_outdoor_coil_temperature: sensor.57fa7ad9_a_ac1_sub1_analog_outdoor_coil_temperature,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_analog_outdoor_temperature: sensor.57fa7ad9_a_ac1_sub1_analog_outdoor_temperature,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_analog_discharge_temperature: sensor.57fa7ad9_a_ac1_sub1_analog_discharge_temperature,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_analog_indoor_coil_temperature: sensor.57fa7ad9_a_ac1_sub1_analog_indoor_coil_temperature,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_analog_compressor_hours: sensor.57fa7ad9_a_ac1_sub1_analog_compressor_hours,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_analog_fan_hours: sensor.57fa7ad9_a_ac1_sub1_analog_fan_hours,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_switch_power: binary_sensor.57fa7ad9_a_ac1_sub1_switch_power,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_switch_mode: sensor.57fa7ad9_a_ac1_sub1_switch_mode, acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_switch_indoor_fan_speed: sensor.57fa7ad9_a_ac1_sub1_switch_indoor_fan_speed,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_switch_compressor: binary_sensor.57fa7ad9_a_ac1_sub1_switch_compressor,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_switch_outdoor_fan_speed: sensor.57fa7ad9_a_ac1_sub1_switch_outdoor_fan_speed,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_switch_heater: binary_sensor.57fa7ad9_a_ac1_sub1_switch_heater,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_alarm_voltage_a: binary_sensor.57fa7ad9_a_ac1_sub1_alarm_voltage_a,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_alarm_return_temperature: binary_sensor.57fa7ad9_a_ac1_sub1_alarm_return_temperature,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_alarm_return_humidity: binary_sensor.57fa7ad9_a_ac1_sub1_alarm_return_humidity,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_alarm_compressor: binary_sensor.57fa7ad9_a_ac1_sub1_alarm_compressor,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_alarm_indoor_fan: binary_sensor.57fa7ad9_a_ac1_sub1_alarm_indoor_fan,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_alarm_high_pressure: binary_sensor.57fa7ad9_a_ac1_sub1_alarm_high_pressure,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_alarm_low_pressure: binary_sensor.57fa7ad9_a_ac1_sub1_alarm_low_pressure,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_alarm_discharge_temperature: binary_sensor.57fa7ad9_a_ac1_sub1_alarm_discharge_temperature,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_alarm_indoor_outdoor_link: binary_sensor.57fa7ad9_a_ac1_sub1_alarm_indoor_outdoor_link,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_alarm_return_temperature_sensor: binary_sensor.57fa7ad9_a_ac1_sub1_alarm_return_temperature_sensor,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_alarm_indoor_coil_sensor: binary_sensor.57fa7ad9_a_ac1_sub1_alarm_indoor_coil_sensor,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_alarm_outdoor_temperature_sensor: binary_sensor.57fa7ad9_a_ac1_sub1_alarm_outdoor_temperature_sensor,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_alarm_outdoor_coil_sensor: binary_sensor.57fa7ad9_a_ac1_sub1_alarm_outdoor_coil_sensor,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_alarm_discharge_temperature_sensor: binary_sensor.57fa7ad9_a_ac1_sub1_alarm_discharge_temperature_sensor,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_alarm_phase_sequence: binary_sensor.57fa7ad9_a_ac1_sub1_alarm_phase_sequence,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_alarm_phase_loss: binary_sensor.57fa7ad9_a_ac1_sub1_alarm_phase_loss,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_alarm_eeprom: binary_sensor.57fa7ad9_a_ac1_sub1_alarm_eeprom,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_alarm_smoke: binary_sensor.57fa7ad9_a_ac1_sub1_alarm_smoke, acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_alarm_return_humidity_sensor: binary_sensor.57fa7ad9_a_ac1_sub1_alarm_return_humidity_sensor,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_alarm_water_leak: binary_sensor.57fa7ad9_a_ac1_sub1_alarm_water_leak,
    acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_alarm_other: binary_sensor.57fa7ad9_a_ac1_sub1_alarm_other, acbridge_57fa7ad9_a-df6eeff7_ac1_sub1-18efba5f_link: sensor.57fa7ad9_a_ac1_sub1_link}
waiting_events:
  ac1:
  - {id: 94526b1a-420e-4c51-993a-cda72b6fbe94, seq: 1, time: '2026-12-23T05:10:37.095Z', type: alarm, point: high_pressure,
    state: fault, previous: ok}
  - {id: 755ec4c7-9434-4f75-8abd-666d00e3d992, seq: 2, time: '2026-12-23T05:10:37.190Z', type: alarm, point: low_pressure,
    state: fault, previous: ok}
  - {id: db8fba59-7b1b-4815-8b87-883512c2198e, seq: 3, time: '2026-12-23T05:10:37.691Z', type: alarm, point: low_pressure,
    state: ok, previous: fault}
  空调2:
  - {id: 48fb0035-de94-4b01-9b4c-780b39d7355e, seq: 4, time: '2026-12-23T05:10:42.423Z', type: availability, state: offline,
    previous: online}
