# From public drivers. None gives settings, a clock or a write. 43H holds raw contacts, and is not polled.
title: Emerson ACM03U1 precision controller (read only)
version: 2.1
baudrate: 19200  # inferred from emerson
scale: 10
model: ACM03U1
tables:
  high_low: {0: ok, 1: high, 2: low, 3: fault}
reads:
  42:
    group: analog
    required: true
    fields:
      - return_temperature
      - return_humidity
      - voltage_a
      - voltage_b
      - voltage_c
      - humidifier_current
      - mains_frequency
      - {point: temperature_1, filler: FE66, inferred: true}  # -41.0 means that there is no probe
      - {point: temperature_2, filler: FE66, inferred: true}
      - {point: temperature_3, filler: FE66, inferred: true}
      - {point: temperature_4, filler: FE66, inferred: true}
      - {point: reserved, size: 16}
  82:
    group: switch
    required: true  # a ydt1363 unit's 42H can have the same length
    fields:
      - point: unit_state
        values: {00: running}
        inferred: true
        also: {point: power, values: {00: true, 01: false, 02: false, 03: false}, inferred: true}
      - fan
      - reserved
      - compressor
      - compressor_2
      - heater
      - heater_2
      - {point: reserved, size: 16}
      - cooling
      - heating
      - dehumidifying
      - humidifying
  85:
    group: alarm
    inferred: true  # one driver, and no capture
    longer: true
    fields:  # a point of several bits is a fault if any of them is set
      - reserved
      - bits:
          - reserved
          - {point: high_pressure, size: 2, otherwise: fault}
          - {point: low_pressure, size: 2, otherwise: fault}
          - {point: discharge_temperature, size: 2, otherwise: fault}
          - coil_freeze
      - bits:
          - coil_freeze_2
          - {point: indoor_fan, size: 3, otherwise: fault}
          - {point: short_cycle, size: 2, otherwise: fault}
          - {point: return_temperature, size: 2, values: high_low}
      - bits:
          - {point: return_humidity, size: 2, values: high_low}
          - {point: humidifier, size: 2, otherwise: fault}
          - water_level
          - airflow
          - filter
          - remote_shutdown
      - bits:
          - sensor_board
          - smoke
          - fire
          - {point: reserved, size: 2}
          - fan_service
          - {point: compressor_service, size: 2, otherwise: fault}
      - bits:
          - {point: heater_service, size: 2, otherwise: fault}
          - humidifier_service
          - power_loss
          - {point: voltage_range, size: 2, otherwise: fault}
          - frequency
          - phase_loss
      - bits: [phase_sequence, water_leak, {point: probe_sensor, size: 4, otherwise: fault}]
      - reserved
      - bits: [{point: reserved, size: 6}, {point: high_pressure_lock, size: 2, otherwise: fault}]
      - bits:
          - {point: low_pressure_lock, size: 2, otherwise: fault}
          - {point: discharge_lock, size: 2, otherwise: fault}
          - {point: coil_freeze_lock, size: 2, otherwise: fault}
          - {point: low_discharge_lock, size: 2, otherwise: fault}
      - {point: other, size: 4, mask: FF3F, filler: false, values: {0: ok, 1: fault}, otherwise: fault}
  51: {group: info, optional: true, identity: raw, inferred: true}
