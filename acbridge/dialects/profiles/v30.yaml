title: Base-station protocol V3.0
version: 3.0
scale: 100
negative: sign_magnitude
broadcast: true
tables:
  modes: {00: fan, 01: heat, 02: cool, 03: dry, 04: auto, 10: normal, 11: fresh_air}
  speeds: {00: auto, 01: low, 02: medium, 03: high, 10: free, 11: fixed}
  overrides: {00: free, 09: minimum, 0A: medium, 0B: rated, 0C: maximum}
reads:
  42:
    group: analog
    inferred: true  # the document's table is lost, and its stated length is impossible
    lengths: [62, 61, 63, 64]
    fields:
      - voltage_a
      - voltage_b
      - voltage_c
      - current_a
      - current_b
      - current_c
      - supply_temperature
      - return_temperature
      - supply_humidity
      - return_humidity
      - suction_pressure
      - discharge_pressure
      - count
      - outdoor_temperature
      - discharge_temperature
      - outdoor_humidity
  43:
    group: switch
    inferred: true  # the document's table is lost
    fields:
      - {point: power, values: {00: true, 01: false}, write: 45, write_values: {10: true, 1F: false}}
      - {point: raw, size: 62}
  44:
    group: alarm
    fields:
      - voltage_a
      - voltage_b
      - voltage_c
      - current_a
      - current_b
      - current_c
      - return_temperature
      - return_humidity
      - filter
      - compressor
      - indoor_fan
      - count
      - high_pressure
      - low_pressure
      - discharge_temperature
      - indoor_outdoor_link
      - indoor_coil_inlet_sensor
      - indoor_coil_sensor
      - indoor_coil_outlet_sensor
      - outdoor_temperature_sensor
      - outdoor_coil_inlet_sensor
      - outdoor_coil_sensor
      - outdoor_coil_outlet_sensor
      - phase_sequence
      - phase_loss
      - outdoor_fan
      - eeprom
      - smoke
      - outdoor_humidity_sensor
      - water_level
      - humidifier
      - system
  47:
    group: settings
    lengths: [66, 68]  # the document states both
    fields:
      - {point: start_temperature, write: 49 80}
      - {point: stop_temperature, write: 49 81}
      - {point: return_temperature_high, write: 49 82}
      - {point: return_temperature_low, write: 49 83}
      - {point: return_humidity_high, write: 49 84}
      - {point: return_humidity_low, write: 49 85}
      - {point: setpoint, write: 49 86}
      - count
      - {point: humidity_setpoint, write: 49 C0}
      - {point: outdoor_humidity_setpoint, write: 49 C1}
      - reserved
      - {point: temperature_alarm_high, write: 49 C3}
      - {point: temperature_alarm_low, write: 49 C4}
      - {point: louver, range: [0, 8], write: 49 C5}
      - {point: mode, values: modes, write: 49 C6}
      - {point: fan_speed, values: speeds, write: 49 C7}
      - {point: fan_rpm_setpoint, write: 49 C8}
  C2:
    group: analog
    lengths: [64]
    fields:
      - indoor_coil_inlet_temperature
      - indoor_coil_temperature
      - indoor_coil_outlet_temperature
      - outdoor_coil_inlet_temperature
      - outdoor_coil_temperature
      - outdoor_coil_outlet_temperature
      - indoor_fan_rpm
      - outdoor_fan_rpm
      - compressor_frequency
      - valve_opening
      - water_temperature
  C7:
    group: settings
    inferred: true  # the order is that of C9H's table
    lengths: [64]
    fields:
      - {point: temperature_band_high, write: C9 80}
      - {point: temperature_band_low, write: C9 81}
      - {point: humidity_band_high, write: C9 82}
      - {point: humidity_band_low, write: C9 83}
      - {point: free_cooling_temperature, write: C9 84}
      - {point: compressor_override, values: overrides, write: C9 85, access: service}
      - {point: valve_override, values: {00: false, 11: true}, write: C9 86, access: service}
      - {point: valve_opening_setpoint, range: [0, 500], write: C9 87, access: service}
  CB 0015: {group: settings, optional: true, fields: [echo, {point: address, write: CA 0015, range: [1, 254], access: local}]}
  CB 0020: {group: settings, optional: true, fields: [echo, {point: start_delay_minutes, write: CA 0020}]}
  CB 0021: {group: settings, optional: true, fields: [echo, {point: rotation_hours, write: CA 0021, range: [1, 48]}]}
  CB 0022: {group: settings, optional: true, fields: [echo, {point: assist_temperature, write: CA 0022}]}
  CB 0040: {group: settings, optional: true, fields: [echo, {point: cool_setpoint_min, write: CA 0040}]}
  CB 0041: {group: settings, optional: true, fields: [echo, {point: cool_setpoint_max, write: CA 0041}]}
  CB 0042: {group: settings, optional: true, fields: [echo, {point: heat_setpoint_min, write: CA 0042}]}
  CB 0043: {group: settings, optional: true, fields: [echo, {point: heat_setpoint_max, write: CA 0043, inferred: true}]}
  CB 0044: {group: settings, optional: true, fields: [echo, {point: other_setpoint_min, write: CA 0044}]}
  CB 0045: {group: settings, optional: true, fields: [echo, {point: other_setpoint_max, write: CA 0045, inferred: true}]}
  CB 0046: {group: settings, optional: true, fields: [echo, {point: temperature_limit_high, write: CA 0046}]}
  CB 0047: {group: settings, optional: true, fields: [echo, {point: temperature_limit_low, write: CA 0047}]}
  CB 0048: {group: settings, optional: true, fields: [echo, {point: humidity_limit_high, write: CA 0048}]}
  CB 0049: {group: settings, optional: true, fields: [echo, {point: humidity_limit_low, write: CA 0049}]}
  CB 004E: {group: settings, optional: true, fields: [echo, {point: keypad_lock, write: CA 004E, mask: 01}]}
  CB 007E: {group: settings, optional: true, fields: [echo, {point: undervoltage_percent, write: CA 007E, range: [0, 20], step: 5, access: service}]}
  CB 007F: {group: settings, optional: true, fields: [echo, {point: overvoltage_percent, write: CA 007F, range: [0, 20], step: 5, access: service}]}
  4D:
    group: clock
    optional: true
    fields:
      - {point: clock, size: 14, codec: date_time, write: 4E}
  51: {group: info, optional: true, identity: standard}
