"""From a capture to units that answer as its own did."""

from collections.abc import Iterable

from acbridge.commissioning.explain import Explanation
from acbridge.protocol import messages
from acbridge.protocol.messages import Addressed, Reply, Request
from acbridge.simulator.replay import ReplayedUnit


def replayed_units(explanations: Iterable[Explanation]) -> list[ReplayedUnit]:
    """Those that answered a request. Where buses share an address, the first bus's."""
    asked: dict[tuple[str | None, int, Request], Addressed] = {}
    units: dict[tuple[str | None, int], ReplayedUnit] = {}
    doubtful: list[tuple[ReplayedUnit, Addressed, Reply]] = []
    for explanation in explanations:
        message, bus = explanation.message, explanation.bus
        if isinstance(message, Addressed):
            asked[bus, message.address, message.request] = message
        elif isinstance(message, Reply) and explanation.asked and message.address != messages.BROADCAST:
            if (bus, message.address) not in units:
                units[bus, message.address] = ReplayedUnit(message.address, message.version)
            unit, request = units[bus, message.address], asked[bus, message.address, explanation.asked[-1]]
            if len(explanation.asked) == 1:
                unit.learn(request, message)
            else:
                doubtful.append((unit, request, message))
    # A reply after an unanswered request may be that one's, and late. It serves only for want of another.
    for unit, request, reply in doubtful:
        if not unit.replies.get(request.request):
            unit.learn(request, reply)
    for (bus, address, _), request in asked.items():
        if (bus, address) in units and request.request.command != messages.GET_ADDRESS:
            units[bus, address].learn(request, None)
    first = {unit.address: unit for unit in reversed(units.values())}
    return [first[address] for address in sorted(first)]
