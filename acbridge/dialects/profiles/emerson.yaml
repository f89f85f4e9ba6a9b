title: Emerson DataMate3000
version: 2.1
baudrate: 19200
scale: 10
model: DME3000
tables:
  high_low: {0: ok, 1: high, 2: low, 3: fault}
reads:
  42:
    group: analog
    fields: [return_temperature, return_humidity, outdoor_temperature]
  43:
    group: switch
    fields:
      - {point: power, values: {01: true, 00: false}, write: 45, write_values: {10: true, 1F: false}}
      - reserved
  82:
    group: alarm
    fields:
      - count
      - {group: switch, bits: [reserved, fan, cooling, heating, humidifying, dehumidifying]}
      - count
      - bits:
          - high_pressure
          - low_pressure
          - {point: return_temperature, size: 2, values: high_low}
          - {point: return_humidity, size: 2, values: high_low}
          - power_failure
          - short_cycle
      - bits: [custom_1, custom_2, fan_service, humidifier_service, filter, communication, coil_freeze, humidifier]
      - bits: [sensor_board, discharge_temperature, power_loss, voltage_range, phase_loss, frequency, water_leak, energy_card]
      - bits: [water_level]
  83:
    group: alarm
    fields:
      - group: switch
        bits:
          - {point: unit_state, size: 3, values: {0: off, 1: running, 2: standby, 3: locked}}
          - {point: role, size: 2, values: {0: single, 1: backup, 2: master}}
      - bits: [high_pressure_lock, low_pressure_lock, discharge_lock]
  47:
    group: settings
    fields:
      - reserved
      - reserved
      - {point: setpoint, write: 49 82}
      - {point: temperature_band, write: 49 83}
      - {point: humidity_setpoint, write: 49 84}
      - {point: humidity_band, write: 49 85}
      - count
  4D:
    group: clock
    optional: true
    fields:
      - {point: clock, size: 14, codec: date_time, write: 4E}
  51: {group: info, optional: true, identity: raw}
