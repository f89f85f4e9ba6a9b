# The daikin profile of 0.1.0 as a user's own copy: line, rules, L and the lettered identity.
title: Daikin remote monitoring interface
version: 2.0
scale: 100
model: DIS2001
tables:
  shown_modes: {0: fan, 1: heat, 2: cool}
  modes: {0: fan, 1: heat, 2: cool, 3: auto, 4: ventilate, 7: dry}
  levels: {0: auto, 1: level_1, 2: level_2, 3: level_3, 4: level_4, 5: level_5}
  sign: {00: ok, 01: fault}

# The interface as a whole. Commands of three characters are Daikin's own.
reads:
  42:
    group: analog
    flag: true
    fields:
      - reserved
      - reserved
      - reserved
      - reserved
      - reserved
      - reserved
      - reserved
      - return_temperature
      - reserved
      - reserved
      - reserved
      - reserved
      - count
  43:
    group: switch
    flag: true
    fields:
      - {point: power, values: {01: true, 00: false}, write: 45, write_values: {10: true, 1F: false}}
      - count
      - humidifying
      - heater
      - fan
      - compressor
      - {group: alarm, point: filter, values: sign}
      - {group: alarm, point: caution, values: sign}
      - {group: alarm, point: warning, values: sign}
      - {group: alarm, point: malfunction, values: sign}
      - {point: mode, values: shown_modes}
  44:
    group: alarm
    flag: true
    fields:
      - reserved
      - reserved
      - reserved
      - reserved
      - reserved
      - reserved
      - return_temperature
      - reserved
      - reserved
      - reserved
      - reserved
      - count
      - &fault
        point: fault
        group: alarm
        size: 2
        values: {00: ok, 33: fault}  # 33 is one code of many
        otherwise: fault
        filler: false  # 20 is the code C0
        also: {point: fault_code, codec: fault_code}
  47:
    group: settings
    fields:  # the factor 100 has no source
      - {point: start_temperature, write: 49 80, inferred: true}
      - {point: stop_temperature, write: 49 81, inferred: true}
      - {point: return_temperature_high, write: 49 82, inferred: true}
      - {point: return_temperature_low, write: 49 83, inferred: true}
      - {point: return_humidity_high, write: 49 84, inferred: true}
      - {point: return_humidity_low, write: 49 85, inferred: true}
      - count
  51: &identity {group: info, optional: true, identity: lettered}
  100: &interface_id {group: info, optional: true, fields: [{point: interface_id, size: 16, codec: digits}]}
  7B0: {group: settings, optional: true, fields: [{point: auto_standby, size: 1, write: 2B0}]}
  7C0: {group: settings, optional: true, fields: [{point: rotation_hours, size: 2, filler: false, range: [0, 99], write: 2C0}]}
  7D0: {group: settings, optional: true, fields: [{point: minimum_running, size: 1, range: [1, 2], write: 2D0}]}
  740: {group: settings, optional: true, fields: [{point: interface_time, size: 4, codec: time_of_day, write_as: clock, write: 240}]}
  720: {group: settings, optional: true, fields: [{point: report_number, size: 30, codec: digits, write: 220, access: service}]}
  730: {group: settings, optional: true, fields: [{point: interface_id, size: 16, codec: digits, write: 230, access: service}]}
  750: {group: settings, optional: true, fields: [{point: report_time, size: 4, codec: time_of_day, write: 250, access: service}]}
  780: {group: settings, optional: true, fields: [{point: ring_count, size: 1, range: [1, 15], write: 280, access: service}]}
  7A0: {group: settings, optional: true, fields: [{point: redial_count, size: 2, filler: false, range: [0, 99], write: 2A0, access: service}]}
  7E0: {group: settings, optional: true, fields: [{point: report_mask, size: 2, filler: false, range: [0, 63], write: 2E0, access: service}]}
write_only:
  - {point: sequential_start, write: 45 11}
  - {point: password, size: 8, codec: digits, write: 210, access: local}
  - {point: clear_data, write: 500, access: local}
  - {point: read_ram, size: 4, codec: hex, write: 0E0, access: local}
  - {point: write_ram, size: 6, codec: hex, write: 0F0, access: local}
  - {point: hang_up, write: 000, access: local}

# One indoor unit. L in a command stands for its line.
line:
  rules: daikin_line
  reads:
    400 L00:
      group: switch
      fields:
        - {size: 1, bits: [fan, heater, humidifying]}
        - {size: 1, bits: [{point: power, write: 600 L, write_values: {0: false, 1: true}}, compressor]}
        - {size: 1, group: alarm, bits: [malfunction, warning, caution, filter]}
        - point: mode
          size: 1
          values: shown_modes
          also: {point: mode, group: settings, values: shown_modes, write: 620 L, write_values: modes}
        - *fault
        - {point: reserved, size: 12}
        - {point: setpoint, group: settings, size: 3, codec: decimal, write: 630 L}
        - {point: return_temperature, group: analog, size: 3, codec: decimal}
        - {point: fan_speed, group: settings, size: 1, values: levels, write: 640 L}
        - {point: fan_2_speed, size: 1, values: levels}
    410:
      group: alarm
      fields:
        - reserved
        - {size: 1, bits: [{point: communication, line: 0}, {point: communication, line: 1}, {point: communication, line: 2}]}
        - {size: 1, bits: [{point: connection, line: 0}, {point: connection, line: 1}, {point: connection, line: 2}]}
    310 L: {group: info, fields: [{point: unit_number, filler: FF}]}
    320 L:
      group: info
      fields:
        - {point: reserved, size: 5}  # controller type and capabilities, whose legend is lost
        - {point: cool_setpoint_max, scale: 1, filler: false}
        - {point: cool_setpoint_min, scale: 1, filler: false}
        - {point: heat_setpoint_max, scale: 1, filler: false}
        - {point: heat_setpoint_min, scale: 1, filler: false}
        - {point: fan_steps, size: 1}
        - {point: fan_2_steps, size: 1}
    300:
      group: info
      optional: true
      fields: [{point: indoor_units, line: 0}, {point: indoor_units, line: 1}, {point: indoor_units, line: 2}]
    51: *identity
    100: *interface_id
  write_only:
    - {point: sequential_start, write: 600 L3}
    - {point: reset_filter, write: 610 L}
