title: New base-station units, protocol Ver03
version: 2.1
scale: 100
counts: flexible
submodules: true
lookalikes:
  - {dialect: ydt1363, filled: {42: [2, 3, 4, 5, 6, 7, 9, 12], 47: [1, 2, 6]}}
  - {dialect: ydt1363, counts: {42: 0, 43: 0, 44: 0, 47: 0}, answers: [42, 43, 44, 47]}
tables:
  modes: {00: auto, 01: cool, 02: dry, 04: heat}
  speeds: {00: off, 01: low, 02: medium, 03: high}
reads:
  42:
    group: analog
    flag: true
    fields:
      - voltage_a
      - reserved
      - reserved
      - reserved
      - reserved
      - reserved
      - reserved
      - return_temperature
      - reserved
      - return_humidity
      - outdoor_coil_temperature
      - reserved
      - count
      - outdoor_temperature
      - discharge_temperature
      - reserved
      - indoor_coil_temperature
      - compressor_hours
      - fan_hours
  43:
    group: switch
    flag: true
    fields:
      - {point: power, values: {00: true, 01: false}, write: 45, write_values: {10: true, 1F: false}}
      - count
      - {point: mode, values: modes}
      - {point: indoor_fan_speed, values: speeds}
      - reserved
      - compressor
      - {point: outdoor_fan_speed, values: speeds}
      - reserved
      - heater
      - reserved
      - reserved
  44:
    group: alarm
    flag: true
    unlike: {length: 64, count: 20}  # v30's reply
    fields:
      - voltage_a
      - reserved
      - reserved
      - reserved
      - reserved
      - reserved
      - return_temperature
      - return_humidity
      - reserved
      - compressor
      - indoor_fan
      - count
      - high_pressure
      - low_pressure
      - discharge_temperature
      - indoor_outdoor_link
      - return_temperature_sensor
      - reserved
      - indoor_coil_sensor
      - reserved
      - outdoor_temperature_sensor
      - reserved
      - outdoor_coil_sensor
      - discharge_temperature_sensor
      - phase_sequence
      - phase_loss
      - reserved
      - eeprom
      - smoke
      - return_humidity_sensor
      - reserved
      - reserved
      - water_leak
      - other
      - reserved
      - reserved
      - reserved
  47:
    group: settings
    fields:
      - reserved
      - reserved
      - {point: return_temperature_high, write: 49 82}
      - {point: return_temperature_low, write: 49 83}
      - {point: return_humidity_high, write: 49 84}
      - reserved
      - {point: setpoint, write: 49 86}
      - count
      - {point: mode, values: modes, write: 49 C0}
      - reserved
      - reserved
      - reserved
      - {point: rotation_hours, range: [0, 24], write: 49 C4}
      - assist_temperature
      - reserved
      - reserved
      - reserved
  51: {group: info, optional: true, identity: standard}
write_only:
  - {point: humidity_setpoint, write: 49 C9}
