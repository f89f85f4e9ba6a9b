extends: whole
negative: twos_complement
counts: exact
change:
  settings.a_band: {scale: 100}
add:
  47: [setpoint]
without: [4D]
reads:
  51: {group: info, optional: true, identity: short}
