"""One address on the wire: its version, its login, and what its return codes ask of us."""

from acbridge.bus.guard import Guard
from acbridge.bus.steps import Ask, Cause, Failure, Outcome, Steps, now
from acbridge.logs import log
from acbridge.protocol import messages
from acbridge.protocol.messages import Reply, Request


class Peer:
    def __init__(self, address: int, version: int, password: str | None, guard: Guard) -> None:
        self.address, self.version = address, version
        self._password = (password or "").ljust(8, "F")
        self._guard = guard
        self._warned_of_password = False

    def distrust(self) -> None:
        """The last reply was not the answer, so the answer may be yet to come."""
        self._guard.owe(self.address, now(), ours=False)

    def ask(self, request: Request, *, write: bool = False) -> Steps[Outcome]:
        """A good reply's data, or why there is none. A write is repeated only if the unit turned it down."""
        remedies = {"repeat", "version", "login"}
        while True:
            outcome: Outcome = yield Ask(self.address, self.version, request, write)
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
                if failure := (yield from self._log_in()):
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

    def _learn_version(self, refusal: Reply) -> Steps[None]:
        outcome: Outcome = yield Ask(self.address, self.version, Request(messages.GET_VERSION))
        version = (outcome if isinstance(outcome, Reply) else refusal).version
        if version is not None and version != self.version:
            log.info(
                "using the unit's own version", address=self.address, version=messages.version_text(version)
            )
            self.version = version

    def _log_in(self) -> Steps[Failure | None]:
        login = Request(messages.LOGIN, self._password)
        outcome: Outcome = yield Ask(self.address, self.version, login)
        if isinstance(outcome, Failure):
            return outcome
        if outcome.answer_to(login) != "2":
            return None
        hint = "the interface refuses the login: set password to the interface's own"
        if not self._warned_of_password:
            self._warned_of_password = True
            log.warning("login refused", address=self.address, hint=hint)
        return Failure(Cause.REFUSED, hint)
