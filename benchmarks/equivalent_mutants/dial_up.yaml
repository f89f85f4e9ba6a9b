bus/call.py:Call.run_waiting:
  it differs at one instant of the clock:
    - "if job.not_before >= now():"
bus/call.py:Call._has_time:
  it differs at one instant of the clock:
    - "return now() <= self._ends_at"
bus/call.py:Call._insist:
  it differs at one instant of the clock:
    - "misses += now() > job.reader.address.may_be_deaf_until"
bus/call.py:Call._exchange:
  it is only tested for truth:
    - "job.command.note_write(broadcast=None)"
bus/call_waiting.py:WaitingForCall.drop_expired:
  it differs at one instant of the clock:
    - "if job.command.expires is not None and time.time() >= job.command.expires:"
    - "elif self._waited(job.not_before) >= self._ttl:"
bus/call_waiting.py:WaitingForCall.give_up:
  it is only tested for truth:
    - "self.abandon(None, message)"
bus/call_limit.py:_count:
  a jump of 0 is a shift of 0 either way:
    - "shift = jump if not 0 < jump < _CLOCK_WAS_UNSET else 0"
bus/dial_up.py:DialUpBus.__init__:
  the next line gives the reader its address:
    - "self._readers[unit] = kept.get(unit) or Reader(unit, None)"
bus/dial_up.py:DialUpBus.making_progress:
  it differs at one instant of the clock:
    - "return super().making_progress or now() - self.wire.sent_at <= CONNECT_WITHIN + self.spec.timeout"
bus/dial_up.py:DialUpBus._work:
  it differs at one instant of the clock:
    - "elif at < now():"
    - "elif now() - self.wire.sent_at >= _CHECK_IDLE_MODEM:"
bus/dial_up.py:DialUpBus._next_to_dial:
  it is the last rank either way:
    - "return 3, interface.due"
bus/dial_up.py:DialUpBus._call:
  it differs at one instant of the clock:
    - "while now() <= self._dial_from and self._running() and not self._must_answer:"
bus/interface.py:Interface.__init__:
  it is only tested for truth:
    - "self.warned_of_mask = None"
  it is read only after a call, good or failed, has overwritten it:
    - "self._called_at = +math.inf"
wire/caller.py:Caller.__init__:
  it is only tested for truth, or compared with a hello, which is never empty:
    - 'self.hello: bytes | None = ""'
  it is only tested for truth:
    - 'self._timer: asyncio.TimerHandle | None = ""'
wire/caller.py:Caller.connection_made:
  a cast does nothing at run time:
    - "self.transport = cast(None, transport)"
wire/caller.py:Caller.stop_waiting:
  it is only tested for truth:
    - 'self._timer = ""'
wire/modem.py:Modem.__init__:
  nobody takes its result:
    - "self.on_ring: Callable[[], None] = lambda: 0"
  they are only tested for truth, until the set-up overwrites them:
    - "self.is_set_up = self.connected = None"
    - "self._may_be_off_hook = self._connecting = None"
wire/modem.py:Modem.is_ringing:
  it differs at one instant of the clock:
    - "return now() - self._rang_at <= _BETWEEN_RINGS"
wire/modem.py:Modem.pause:
  it differs at one instant of the clock:
    - "if self.connected and until >= now():"
wire/modem.py:Modem.connection_lost:
  a wire does not look at the exception:
    - "super().connection_lost(None)"
wire/modem.py:Modem._hang_up:
  Daikin's framing has no address:
    - 'self._send(self.framing.encode(None, None, _DROP_THE_LINE).decode("latin-1"))'
    - 'self._send(self.framing.encode(1, None, _DROP_THE_LINE).decode("latin-1"))'
  it is only tested for truth:
    - "self.connected = None"
wire/modem.py:Modem._transmit:
  no frame has these bytes:
    - 'self._echo = b"XXXX"  # nothing is echoed in a call, and a write may be acknowledged by its own frame'
