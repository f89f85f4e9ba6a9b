units/address.py:Address.__init__:
  it is only tested for truth:
    - "self._warned_of_password = None"
units/address.py:Address.has_other_client:
  it differs at one instant of the clock:
    - "return now() <= self._wire.other_client_until"
units/address.py:Address.ask:
  for any other request, the data is the reply's own, so this only makes a copy:
    - "return outcome._replace(data=data) if (request.own) or True else outcome"
units/doubts.py:Doubts.__init__:
  neither infinity lies between two times:
    - "self._measuring_at = +math.inf"
units/doubts.py:Doubts.hand_to_submodule:
  it is only tested for truth:
    - "self._of_subs[sub] = Doubts(sub, can_ask=None)"
units/doubts.py:Doubts.misfit:
  it is only tested for truth:
    - 'oddity = ""'
units/doubts.py:Doubts.may_be_starting:
  it differs at one instant of the clock:
    - "if earliest <= self._measuring_at <= reading.at:"
    - "if earliest < self._measuring_at < reading.at:"
    - "return _has_zeros_only(latest.get(self.analog_read)) or now() - since <= _LONGEST_START"
units/doubts.py:Doubts.is_starting:
  it differs at one instant of the clock:
    - "return now() - self._blank_since.get(read, -math.inf) <= _LONGEST_START"
units/doubts.py:Doubts.take:
  neither infinity lies between two times:
    - "self._measuring_at = reading.at if sensorless or not blank else +math.inf"
    - "self._measuring_at = +math.inf"
units/doubts.py:Doubts._awaits_scale:
  the default is only compared with None:
    - 'return self._can_ask or reading.decoded.values["analog"].get("return_temperature", False) is None'
units/reader.py:Reader.__init__:
  the place counts only among several units, and whoever gives their number gives the place:
    - "def __init__(self, unit: Unit, address: Address, place: int = 1, among: int = 1) -> None:"
  it is only tested for truth:
    - "self._surveyed = self._has_misfitted = None"
  the first survey replaces these doubts before it takes a reading, and only taking one looks at can_ask:
    - "self._doubts = Doubts(unit, can_ask=None)"
    - "self._doubts = Doubts(unit, can_ask=False)"
  the first survey replaces it before it is used:
    - "self._strikes: dict[Read, int] = None"
    - "self._answered_at: dict[Read, float] = None"
    - "self._starved: dict[Read, Failure] = None"
units/reader.py:Reader.poll:
  only a call leaves it out, and that polls only offline units, for which it is not asked:
    - "def poll(self, may_go: Callable[[], bool] = lambda: None) -> Exchanges[None]:"
    - "def poll(self, may_go: Callable[[], bool] = lambda: False) -> Exchanges[None]:"
units/reader.py:Reader.refresh:
  callers ask only whether the cause is a refusal:
    - 'return Failure(None, "the unit is offline")'
units/reader.py:Reader._count_failure:
  it differs at one instant of the clock:
    - "if self.unit.online and now() <= self.address.may_be_deaf_until:"
units/reader.py:Reader._survey:
  it is only tested for truth:
    - "self._has_misfitted = None #2"
units/reader.py:Reader._read_the_rest:
  it differs at one instant of the clock:
    - "if not _has_spoken(outcomes[read]) or now() - asked >= _RETRY:"
units/reader.py:Reader._absorb:
  two replies never come at one instant of the clock:
    - "if last and last.at >= outcome.at:  # a command's read has overtaken this one while it was in doubt"
units/reader.py:Reader._strike:
  it differs at one instant of the clock:
    - "stale = strikes >= FAILURES_TO_OFFLINE and now() - self._answered_at[read] >= _STALE"
units/schedule.py:Schedule.__init__:
  restart sets it before anything is polled:
    - "self.next: Read = None"
    - "self._head_start: dict[Read, float] = None"
units/schedule.py:Schedule.done:
  where the two times are equal, either gives the same:
    - "on_grid = 0 < time - due < min(interval, _MOST_CATCHING_UP)"
units/schedule.py:Schedule.pull:
  it differs at one instant of the clock:
    - "at = self._pulled_at[group] = last if last >= time else max(time, last + _PULL_SPACING)"
units/unit.py:Unit.__init__:
  it is only tested for truth:
    - "self.scale_proven = None"
  a listener sets it at its start, and a sub-module gets it as it is made, before either looks:
    - "self.heard_at = None"
    - "self.heard_at = 1.0"
units/unit.py:Unit.expire_submodules:
  it differs at one instant of the clock:
    - "if sub.online and now() - sub.heard_at >= UNHEARD_LIMIT:"
units/unit.py:Unit.objection:
  any word keeps this subject apart from the others:
    - 'and self.first_time((name, "XXlookalikeXX"))'
units/unit.py:Unit.go_online:
  it is only tested for truth:
    - 'times["info"] = None'
  an offline unit has no documents, so each is made anew and is news either way:
    - "self._publish(group, when or time.time(), None)"
    - "self._publish(group, when or time.time(), False)"
units/unit.py:Unit._publish:
  where nothing has changed, making the document again gives the same points:
    - "points = self.readings.document(group) if (changed or document is None) or True else document.points"
  a group's first document always comes with a change, and making a later one again gives the same points:
    - "points = self.readings.document(group) if changed or document is not None else document.points"
units/unit.py:_wording:
  wordings are only compared with each other:
    - 'return re.sub(r"[\d.]+ (ms|°C)|(?<=timeout to )\d+", "XXXX", hint or "")'
    - 'return re.sub(r"[\d.]+ (ms|°C)|(?<=timeout to )\d+", "", hint or "XXXX")'
