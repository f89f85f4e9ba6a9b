"""The invariants. A violation bears the name of the one that it breaks.

- `value`: the values published for a point, in documents and events, are among those that the unit's replies
  showed, in their order.
- `result`: each command gets exactly one.
- `status`: `confirmed` is true, and `rejected` wrote nothing.
- `asked`: nothing is written that was not asked for.
- `recovery`: once the faults have ended, every value and alarm is right within a bound.
- `crash`: no task meets an exception, spins or hangs.
"""

import asyncio
from collections import Counter

from tests.model.order import Order
from tests.model.unit import MODE, POWER
from tests.model.virtual_time import now

# No reply shows these. `Witness.wrong` judges those that follow from others.
_DERIVED = {"active", "hvac_mode", "hvac_action", "target_temperature", "offset"}
_DERIVED |= {"dialect", "address", "protocol_version", "communication"}
_HARMLESS = ("4F", "E0110", "E07")


class Violation(Exception):
    def __init__(self, invariant, text):
        super().__init__(f"{invariant}: {text}")
        self.invariant, self.time = invariant, now()


def _is_active(state):
    return state not in ("ok", None)


class Witness:
    """All that the gateway has told of one unit."""

    def __init__(self, unit):
        self.unit, self.online, self.problem, self.times_offline = unit, False, None, 0
        self.documents, self.events, self.orders = {}, {}, []
        self.seen_to = Counter()
        """For each point, how far into what the unit said the published values have come."""
        unit.on_reply = self._replied

    def _replied(self, shown):
        if self.orders:
            self.orders[0].replied(shown)

    def was_said(self, point, value, by="document"):
        said = self.unit.said[point]
        for index in range(self.seen_to[by, point], len(said)):
            if said[index] == value and isinstance(said[index], bool) == isinstance(value, bool):
                self.seen_to[by, point] = index
                return True
        return False

    def wrong(self, request):
        """What is not yet published of the values that this read would show."""
        unit = self.unit
        if not self.online:
            return f"it is offline ({self.problem})"
        if unit.measures_nothing:
            return None
        due = unit.shows(request)
        due.pop(unit.clock_point, None)
        if request in unit.quirks.lacks:
            due = dict.fromkeys(due)
        elif ("settings", "setpoint") in due:
            due["settings", "target_temperature"] = due[unit.setpoint_in(due.get(MODE))]
        if due.get(POWER) is False:
            due["switch", "hvac_mode"] = "off"
        for (group, name), value in due.items():
            if (published := self.documents.get(group, {}).get(name)) != value:
                return f"{group}.{name} is {value!r}, and published as {published!r}"
            told = self.events.get(name)
            alarm = group == "alarm" and name != "fault_code"
            if alarm and told != value and (_is_active(told) or _is_active(value)):
                return f"the alarm {name} is {value!r}, and its last event said {told!r}"
        return None


class Judge:
    def __init__(self, units):
        self.witnesses = {unit.id: Witness(unit) for unit in units}
        self.trace = []
        """(time, text, frame or None): all that happened."""
        self.results = Counter()
        self.violation = asyncio.get_running_loop().create_future()

    def tell(self, text):
        self.trace.append((now(), text, None))

    def fail(self, invariant, text):
        """Raises nothing, since a bus would catch it and go on."""
        if not self.violation.done():
            self.violation.set_result(Violation(invariant, text))

    def document(self, unit_id, group, points, news):
        witness = self.witnesses[unit_id]
        before = witness.documents.get(group, {})
        if points == before:
            return
        if not news:
            self.fail("recovery", f"{unit_id}: {group} changed, and is not sent as news")
        witness.documents[group] = dict(points)
        for name, value in points.items():
            judged = name not in _DERIVED or (group, name) in witness.unit.said
            if value is not None and judged and not witness.was_said((group, name), value):
                said = witness.unit.said[group, name][witness.seen_to["document", (group, name)] :]
                self.fail("value", f"{unit_id}: {group}.{name} is published as {value!r}; it said {said}")
        if group == "alarm":
            active = {n for n, state in points.items() if _is_active(state)} - {"active", "fault_code"}
            if active != set(points["active"]):
                self.fail("value", f"{unit_id}: active is {points['active']}, and not {sorted(active)}")

    def event(self, unit_id, details):
        witness, name, state = self.witnesses[unit_id], details.get("point"), details["state"]
        self.tell(f"{unit_id} event: {name or 'availability'} {details['previous']} -> {state}")
        last, witness.events[name] = witness.events.get(name), state
        if state == last or (name and _is_active(last) and details["previous"] != last):
            self.fail("value", f"{unit_id}: the event {details} follows one that said {last!r}")
        if name and not witness.was_said(("alarm", name), state, by="event"):
            self.fail("value", f"{unit_id}: an event says that {name} is {state!r}, and the unit did not")

    def status(self, unit_id, online, link):
        witness, problem = self.witnesses[unit_id], link and link.problem
        if (online, problem) != (witness.online, witness.problem):
            self.tell(f"{unit_id} is {'online' if online else 'offline'}: {problem and link.hint}")
        witness.times_offline += witness.online and not online
        witness.online, witness.problem = online, problem
        if problem and "met a bug" in link.hint:
            self.fail("crash", link.hint)

    def stopped(self):
        for witness in self.witnesses.values():
            witness.online, witness.problem = False, None
            for order in witness.orders:
                self.fail("result", f"{order} has no result, and the gateway has stopped")

    def order(self, unit, requested, meant, dial):
        """`meant` is what `requested` comes to after a dial's rounding; None if it is invalid."""
        witness = self.witnesses[unit.id]
        order = Order(unit, requested, meant, dial)
        self.tell(f"command {order}")
        for earlier in witness.orders:
            earlier.replaceable |= dial and earlier.dial and earlier.requested.keys() <= requested.keys()
        witness.orders.append(order)
        return order

    def result(self, order, result):
        self.tell(f"result of {order}: {result.status} {result.code or ''} {dict(result.values)}")
        if order.result:
            self.fail("result", f"{order} has a second result")
            return
        order.result = result
        self.results[result.status] += 1
        self.witnesses[order.unit.id].orders.remove(order)
        if objection := order.objection_to_result():
            self.fail("status", f"{order} is {result.status}, but {objection}")

    def sent(self, board, request):
        """Every request of the gateway's, whether or not it arrives."""
        units = board.units if board else ()
        if any(request in unit.reads for unit in units) or request.startswith(_HARMLESS):
            return
        for unit in units:
            if written := unit.meaning(request):
                # A unit's commands run in the order received.
                if not (orders := self.witnesses[unit.id].orders):
                    self.fail("asked", f"{unit.id}: {written} is written, and no command is open")
                elif objection := orders[0].objection_to_write(*written):
                    self.fail("asked", f"{orders[0]} writes {written[0][1]} = {written[1]}: {objection}")
                return
        self.fail("asked", f"{request} is sent, which is neither a read nor a write of that unit's")

    def heard(self, unit, point):
        if orders := self.witnesses[unit.id].orders:
            orders[0].heard[point] += 1
