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
units/writer.py:Writer.run:
  before the plan only a broadcast can have written, and nothing stops the plan of one:
    - "changes: list[Change] = None"
units/clock.py:gateway_clock_is_set:
  it differs at one instant of the clock:
    - "return time.time() > _EARLIEST_PLAUSIBLE"
units/clock.py:offset:
  the two differ by a whole day, which the remainder drops:
    - "return round((today - reference).total_seconds() - _DAY / 2) % _DAY - _DAY // 2"
units/clock_sync.py:ClockSync.command:
  it differs at one instant of the clock:
    - "if not reading or now() - self._set_at <= _SPACING or not clock.gateway_clock_is_set():"
units/clock_sync.py:_knows_local_time:
  any key serves that nothing else uses:
    - "if unit.first_time(None):"
    - 'if unit.first_time("XXsync_clockXX"):'
