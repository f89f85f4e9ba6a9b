# The standard's text was not found. This layout is inferred: it is what Tower and V3.0 share before P.
title: YD/T 1363.3's own layout (inferred)
version: 2.1
scale: 100
counts: flexible  # the vendor's fields after P are ignored
inferred: true
lookalikes:
  - dialect: ver03
    counts: {42: 6, 43: 9, 44: 25, 47: 9}
    empty: {42: [2, 3, 4, 5, 6, 7, 9, 12], 47: [1, 2, 6]}
  - dialect: daikin  # whose power byte is the reverse
    counts: {42: 0, 43: 9, 44: 1}
    answers: [43]
    lacks: [47]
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
  43:
    group: switch
    flag: true
    fields:
      - {point: power, values: {00: true, 01: false}, write: 45, write_values: {10: true, 1F: false}}
      - count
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
  4D:
    group: clock
    optional: true
    fields:
      - {point: clock, size: 14, codec: date_time, write: 4E}
  51: {group: info, optional: true, identity: standard}
