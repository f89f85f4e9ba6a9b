title: China Tower, 2021
version: 2.0
scale: 1
counts: flexible
tables:
  modes: {00: auto, 01: cool, 02: dry, 03: fan, 04: heat}
  speeds: {00: off, 01: low, 02: medium, 03: high}
reads:
  42:
    group: analog
    flag: true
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
      - indoor_coil_temperature
      - compressor_hours
      - unit_hours
  43:
    group: switch
    flag: true
    fields:
      - {point: power, values: {00: true, 01: false}, write: 45, write_values: {10: true, 1F: false}}
      - count
      - {point: mode, values: modes}
      - {point: indoor_fan_speed, values: speeds}
      - four_way_valve
      - point: compressor
        otherwise: true
        filler: false  # 20 is 32 Hz
        also: {point: compressor_frequency, codec: inverter_hertz}
      - {point: outdoor_fan_speed, values: speeds}
      - swing
      - heater
      - reserved
      - reserved
  44:
    group: alarm
    flag: true
    unlike: {length: 64, count: 20}  # v30's reply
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
      - return_temperature_sensor
      - indoor_coil_inlet_sensor
      - indoor_coil_sensor
      - indoor_coil_outlet_sensor
      - outdoor_temperature_sensor
      - reserved
      - outdoor_coil_sensor
      - discharge_temperature_sensor
      - phase_sequence
      - phase_loss
      - outdoor_fan
      - eeprom
      - smoke
      - return_humidity_sensor
      - outdoor_humidity_sensor
      - system
      - water_leak
      - other
      - theft
      - reserved
      - reserved
  47:
    group: settings
    fields:
      - {point: start_temperature, write: 49 80}
      - {point: stop_temperature, write: 49 81}
      - {point: return_temperature_high, write: 49 82}
      - {point: return_temperature_low, write: 49 83}
      - {point: return_humidity_high, write: 49 84}
      - {point: return_humidity_low, write: 49 85}
      - {point: setpoint, write: 49 86}
      - count
      - {point: mode, values: modes, write: 49 C0}
      - {point: fan_speed, values: speeds, write: 49 C1}
      - {point: swing, write: 49 C2}
      - {point: keypad_lock, write: 49 C3}
      - {point: rotation_hours, range: [0, 24], write: 49 C4}
      - {point: assist_temperature, write: 49 C5}
      - {point: heat_setpoint, write: 49 C6}
      - {point: cool_band, write: 49 C7}
      - {point: heat_band, write: 49 C8}
  4D:
    group: clock
    optional: true
    fields:
      - {point: clock, size: 14, codec: date_time, write: 4E, range: [2000, 2099]}
  51: {group: info, optional: true, identity: short}
