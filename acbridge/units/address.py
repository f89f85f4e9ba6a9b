"""What is known of one address: its VER and its login. A Daikin interface and its lines share one."""

import math
from collections.abc import Sequence

from acbridge.logs import log
from acbridge.monotonic import now
from acbridge.protocol import messages
from acbridge.protocol.messages import Addressed, Reply, Request
from acbridge.units.exchanges import Exchanges
from acbridge.units.spec import UnitSpec
from acbridge.wire.outcome import Cause, Failure, Outcome
from acbridge.wire.wire import Wire


class Address:
    def __init__(self, number: int, version: int, password: str | None, wire: Wire) -> None:
        self.number, self.version = number, version
        self._password = (password or "").ljust(8, "F")
        self._wire = wire
        self.may_be_deaf_until = -math.inf
        """After a write, silence is no sign that the unit has gone."""
        self._warned_of_password = False

    @property
    def has_other_client(self) -> bool:
        return now() < self._wire.other_client_until

    @property
    def needs_pauses(self) -> bool:
        return self._wire.paces[self.number].pause > 0

    def distrust(self) -> None:
        """The last reply was not the answer, so the answer may be yet to come."""
        self._wire.guard.distrust(self.number, now())

    def ask(self, request: Request, *, write: bool = False) -> Exchanges[Outcome]:
        """A good reply's data, or why there is none. A write is repeated only if the unit turned it down."""
        remedies = {"repeat", "version", "login"}  # each is tried once
        while True:
            outcome: Outcome = yield Addressed(self.number, self.version, request, write)
            if isinstance(outcome, Failure):
                if outcome.cause is not Cause.GARBLED or write or "repeat" not in remedies:
                    return outcome
                remedies.remove("repeat")
                continue
            if (data := outcome.answer_to(request)) is not None:
                return outcome._replace(data=data) if request.own else outcome
            refusal = outcome.code or outcome.data[:3]
            if refusal in (messages.RTN_CHECKSUM, messages.RTN_LENGTH, messages.BAD_BCC):
                if "repeat" not in remedies:
                    hint = "the unit receives damaged requests: check A/B, termination and the cable"
                    return Failure(Cause.REFUSED if write else Cause.GARBLED, hint)
                remedies.remove("repeat")
            elif refusal == messages.RTN_VERSION and "version" in remedies:
                remedies.remove("version")
                yield from self._learn_version(outcome)
            elif refusal == messages.NOT_NOW and "login" in remedies:
                remedies.remove("login")
                if failure := (yield from self.log_in()):
                    return Failure(Cause.REFUSED, failure.hint) if write else failure
            elif refusal in (messages.RTN_UNKNOWN, messages.UNKNOWN_ID):
                return Failure(Cause.LACKING, f"the unit lacks the command {request}")
            elif outcome.code:
                name = messages.rtn_name(outcome.code)
                return Failure(
                    Cause.REFUSED, f"the unit answers {request} with RTN {outcome.code:02X} ({name})"
                )
            else:
                return Failure(Cause.REFUSED, f"the interface cannot carry out {request} now (F30)")

    def _learn_version(self, refusal: Reply) -> Exchanges[None]:
        outcome: Outcome = yield Addressed(self.number, self.version, Request(messages.GET_VERSION))
        version = (outcome if isinstance(outcome, Reply) else refusal).version
        if version is not None and version != self.version:
            log.info(
                "using the unit's own version", address=self.number, version=messages.version_text(version)
            )
            self.version = version

    def log_in(self) -> Exchanges[Failure | None]:
        login = Request(messages.LOGIN, self._password)
        outcome: Outcome = yield Addressed(self.number, self.version, login)
        if isinstance(outcome, Failure):
            return outcome
        if outcome.answer_to(login) != "2":
            return None
        hint = "the interface refuses the login: set password to the interface's own"
        if not self._warned_of_password:
            self._warned_of_password = True
            log.warning("login refused", address=self.number, hint=hint)
        return Failure(Cause.REFUSED, hint)


def addresses_of(units: Sequence[UnitSpec], wire: Wire) -> dict[int, Address]:
    """Of the units at one address, any may give the version and the password."""
    addresses = {}
    for number in {unit.wire_address for unit in units}:
        sharing = [unit for unit in units if unit.wire_address == number]
        version = next((u.version for u in sharing if u.version is not None), sharing[0].profile.spec.version)
        addresses[number] = Address(
            number, version, next((u.password for u in sharing if u.password), None), wire
        )
    return addresses
