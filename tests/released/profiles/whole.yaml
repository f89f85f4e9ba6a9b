# With derived, raw and lined: every profile key, codec and kind of 0.1.0.
title: Every key
model: WHOLE
version: 2.2
baudrate: 4800
scale: 10
negative: sign_magnitude
counts: flexible
submodules: true
broadcast: true
tables:
  modes: {00: auto, 01: cool}
points:
  analog:
    a_temperature: {kind: temperature, en: A temperature, zh: 温度, rare: true}
    a_humidity: {kind: humidity}
    a_voltage: {kind: voltage}
    a_current: {kind: current}
    a_pressure: {kind: pressure}
    a_frequency: {kind: frequency}
    a_rpm: {kind: rpm}
    a_percent: {kind: percent}
    a_running_hours: {kind: running_hours}
    a_hours: {kind: hours}
    a_seconds: {kind: seconds}
    a_number: {kind: number}
  switch:
    a_boolean: {kind: boolean}
    a_running: {kind: running}
    a_choice: {kind: choice}
  alarm:
    an_alarm: {kind: alarm}
    a_code: {kind: text}
  settings:
    a_setpoint: {kind: setpoint, at_most: a_limit}
    a_limit: {kind: temperature_limit}
    a_band: {kind: temperature_band}
    a_humidity_band: {kind: humidity_band}
    a_minutes: {kind: minutes}
    a_time: {kind: text}
    some_digits: {kind: text}
    some_hex: {kind: text}
    an_action: {kind: action}
reads:
  42:
    group: analog
    flag: true
    unlike: {length: 64, count: 20}
    fields:
      - a_temperature
      - a_humidity
      - {point: a_voltage, scale: 1}
      - {point: a_current, filler: FFFF}
      - a_pressure
      - reserved
      - count
      - {point: a_frequency, codec: inverter_hertz}
      - {point: a_rpm, codec: decimal}
      - {point: a_percent, mask: 00FF}
      - {point: a_running_hours, filler: false}
      - a_hours
      - a_seconds
      - {point: a_number, inferred: true}
  43:
    group: switch
    lengths: [8, 12]
    fields:
      - {point: power, values: {00: true, 01: false}, write: 45, write_values: {10: true, 1F: false}}
      - {point: mode, values: modes}
      - bits: [a_boolean, a_running, {point: a_choice, size: 2, values: {0: one, 1: two}, otherwise: many}]
      - {point: an_alarm, group: alarm, values: {00: ok}, otherwise: fault, also: {point: a_code, codec: fault_code}}
  47:
    group: settings
    fields:
      - {point: a_setpoint, write: 49 86, range: [16, 30], step: 0.5, access: control}
      - {point: a_limit, write: 49 82, access: service}
      - {point: a_band, write: 49 83, access: local}
      - a_humidity_band
      - a_minutes
  CB 0020:
    group: settings
    inferred: true
    fields:
      - echo
      - {point: a_time, codec: time_of_day}
      - {point: some_digits, size: 6, codec: digits}
      - {point: some_hex, codec: hex}
  4D: {group: clock, optional: true, fields: [{point: clock, size: 14, codec: date_time, write: 4E, write_as: clock}]}
  51: {group: info, optional: true, identity: standard}
write_only:
  - {point: an_action, write: 45 11}
