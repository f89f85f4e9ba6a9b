units/read_back.py:ReadBack.__init__:
  it is only tested for truth:
    - 'self._clock_written: tuple[datetime, float] | None = ""'
units/read_back.py:ReadBack.read_first:
  it differs at one instant of the clock:
    - "if attempt and now() > until:"
units/read_back.py:ReadBack._wait:
  it differs at one instant of the clock:
    - "if began > deadline:"
units/writer.py:Writer._prepare:
  it differs at one instant of the clock:
    - "if now() >= self._deadline:"
units/writer.py:Writer._check_expiry:
  it differs at one instant of the clock:
    - "if self._command.expires is not None and time.time() >= self._command.expires:"
units/writer.py:Writer._write:
  it differs at one instant of the clock:
    - "unsettled = now() - reader.switched_at <= _UNSETTLED_FOR"
