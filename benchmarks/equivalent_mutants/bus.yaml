bus/bus.py:Bus.__init__:
  it is only tested for truth:
    - "self._stopping = None"
    - 'self._sleeper: asyncio.Future[None] | None = ""'
    - 'self._task: asyncio.Task[None] | None = ""'
  it is tested for truth, and compared with a hint, which is never empty:
    - 'self._port_problem: str | None = ""'
bus/bus.py:Bus.making_progress:
  it differs at one instant of the clock:
    - "return now() - self._alive_at <= _STUCK_AFTER + self.spec.timeout"
bus/bus.py:Bus._use_port:
  it differs at one instant of the clock:
    - "if now() - self._opened_at <= _RETRY and self._opened_at - previous < 2 * _RETRY:"
    - "if now() - self._opened_at < _RETRY and self._opened_at - previous <= 2 * _RETRY:"
bus/bus.py:Bus._running:
  it differs at one instant of the clock:
    - "if self._port_problem and time - self._opened_at >= _RETRY:"
  it is tested for truth, and compared with a hint, which is never empty:
    - 'self._port_problem = ""'
bus/job.py:Job.__init__:
  they are only tested for truth:
    - "self.started = self.paused = self.done = None"
bus/listening.py:ListeningBus.__init__:
  it is only tested for truth:
    - "self._doubts = {unit: Doubts(unit, can_ask=None) for unit in self.units.values()}"
  it counts only for the first frame, before which no request is open:
    - "self._junk = 1"
bus/listening.py:ListeningBus._work:
  it differs at one instant of the clock:
    - "if now() - unit.heard_at >= UNHEARD_LIMIT:"
bus/listening.py:ListeningBus._take:
  it differs at one instant of the clock:
    - "if now() - self._opened_at <= self.wire.guard.window and self._doubts[unit].could_be_another_reply("
bus/listening.py:ListeningBus._judge:
  it is only tested for truth:
    - "doubts = self._doubts[unit] = Doubts(unit, can_ask=None)"
  it differs at one instant of the clock:
    - "if (reading := heard[read]) and now() - reading.at <= UNHEARD_LIMIT:"
bus/polling.py:PollingBus.__init__:
  the next line sets the address:
    - "self._readers[unit] = kept.get(unit) or Reader(unit, None, place, len(self.units))"
  it is only compared with a hint, which is never empty:
    - 'self._crowded: str | None = ""'
bus/polling.py:PollingBus._work:
  it differs at one instant of the clock:
    - "if time > self._chores_at:"
bus/polling.py:PollingBus._should_reopen:
  it differs at one instant of the clock:
    - "again = self._reopened_at is not None and self._reopened_at >= self.wire.answered_at"
    - "if not all_silent or silent_for < (3 * _DEAF_AFTER if again else _DEAF_AFTER):"
bus/polling.py:PollingBus._update_crowding:
  it differs at one instant of the clock:
    - "crowded = OTHER_MASTER if now() <= self.wire.other_master_until else None"
    - "crowded = crowded or (OTHER_CLIENT if now() <= self.wire.other_client_until else None)"
bus/turns.py:Turns.__init__:
  it is only tested for truth:
    - "self._poll_is_owed = None"
bus/turns.py:Turns.taken:
  it is only tested for truth:
    - "self._poll_is_owed = None #2"
  it differs at one instant of the clock:
    - "self._poll_is_owed = bool(self._waiting) and time - self._waiting.since >= _COMMANDS_ALONE"
bus/turns.py:Turns._seldom_may_go:
  it differs at one instant of the clock:
    - "if may_go := now() > self._seldom_at:"
bus/turns.py:Turns._commands:
  only turns of one rank are compared by it, and all of these ranks have the same:
    - "yield Turn(at, Rank.RUNNING_COMMAND if job.started else waiting_rank, None, job)"
    - "yield Turn(at, Rank.RUNNING_COMMAND if job.started else waiting_rank, 1, job)"
bus/turns.py:Turns._polls_and_revisits:
  it differs at one instant of the clock:
    - "revisit_rank = Rank.REVISIT if time > self._revisit_share_at else Rank.REVISIT_BEYOND_ITS_SHARE"
bus/waiting.py:Waiting.__init__:
  it is read only while something waits, and the first to wait sets it:
    - "self.since = None"
bus/waiting.py:Waiting._is_repeat:
  it differs at one instant of the clock:
    - ") >= self._ttl:"
