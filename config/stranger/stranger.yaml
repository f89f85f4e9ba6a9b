# A made-up unit that fits no dialect, for the simulator in docs/add-a-dialect.md.
title: A stranger
version: 2.2
scale: 10
reads:
  42: {group: analog, fields: [return_temperature, return_humidity, voltage_a, outdoor_temperature]}
  43:
    group: switch
    fields:
      - {point: power, values: {01: true, 00: false}, write: 45, write_values: {10: true, 1F: false}}
      - fan
      - compressor
      - heater
      - humidifying
  44: {group: alarm, fields: [high_pressure, low_pressure, smoke]}
  47:
    group: settings
    fields: [{point: setpoint, write: 49 80}, {point: return_temperature_high, write: 49 81}]
  51: {group: info, optional: true, identity: standard}
