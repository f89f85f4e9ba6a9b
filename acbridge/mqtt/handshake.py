"""Finds the terms on which a broker takes us. MQTT 5 tells its limits; MQTT 3.1.1 only hangs up."""

from acbridge.config.mqtt import Broker
from acbridge.mqtt.client import Client, Ended, HungUp, Login, Refused, Silent, Terms

_UNTOLD = [Terms(False), Terms(False, retain=False), Terms(False, qos=0), Terms(False, qos=0, retain=False)]


class Handshake:
    """Asks for the best terms at every connection, so a limit that is lifted is soon forgotten."""

    def __init__(self, login: Login, broker: Broker) -> None:
        self._login, self.broker = login, broker
        self._guess: Terms | None = None
        self._failures = 0
        self.doubt_publishes = False
        """Set when the broker took our will, and hung up at the first publish."""

    async def connect(self) -> Client:
        while True:
            self._failures += 1
            client, guessed = await self._best()
            self._failures = 0
            # A broker that is restarting hangs up too. So a guess counts once it has come out twice running.
            proven = not guessed or client.terms == self._guess
            self._guess = client.terms if guessed else None
            if proven:
                self.doubt_publishes &= guessed
                return client
            client.leave()

    async def _best(self) -> tuple[Client, bool]:
        terms, guessed = Terms(five=self._login.config.version != "3.1.1"), False
        while True:
            try:
                return await self._open(terms), guessed
            except Ended as error:
                lesser = self._told(terms, error) if isinstance(error, Refused) else self._try(terms, error)
                if lesser in (None, terms):
                    raise
                assert lesser is not None
                terms, guessed = lesser, guessed or not isinstance(error, Refused)

    async def _open(self, terms: Terms) -> Client:
        client = Client(self._login, self.broker, terms)
        await client.open()
        if self.doubt_publishes and not terms.five and self._login.will_topic:
            try:
                await client.deliver(self._login.will_topic, b"offline")
            except BaseException as error:
                client.abort()
                if not (isinstance(error, HungUp) and terms == _UNTOLD[-1]):
                    raise
                # No terms help, so it is the topic that the broker refuses. The sender sees to that.
                self.doubt_publishes = False
                return await self._open(_UNTOLD[0])
        return client

    def _told(self, terms: Terms, refusal: Refused) -> Terms | None:
        return {
            "Retain not supported": terms._replace(retain=False),
            "QoS not supported": terms._replace(qos=0),
            "Unsupported protocol version": terms._replace(five=self._login.config.version == "5"),
        }.get(str(refusal))

    def _try(self, terms: Terms, error: Ended) -> Terms | None:
        # A proxy whose broker is down hangs up on everything: spare it most rounds of guesses.
        if not (self._guess or self.doubt_publishes or self._failures % 3 == 2):
            return None
        if terms.five:
            # MQTT 5 is always tried first: it alone keeps the flag on a retained command.
            old = isinstance(error, HungUp | Silent) and self._login.config.version == "auto"
            return Terms(False) if old else None
        # A cluster hangs up at QoS 1 while it heals, and would take an event at QoS 0 and lose it.
        alone = len(self._login.config.nodes) == 1
        if alone and isinstance(error, HungUp) and self._login.will_topic and terms != _UNTOLD[-1]:
            return _UNTOLD[_UNTOLD.index(terms) + 1]
        return None
