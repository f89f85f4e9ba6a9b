"""What the broker retains of ours, so that a metered site need not send it again.

Behind each burst of retained messages goes a retained *mark*: their count so far. A broker takes messages in
order, so the mark that it shows at the next connection says how far its memory goes, even if it has come
back from an older save.
"""

import os

from acbridge.mqtt.outbox import Message, Outbox, Rank


class Ledger:
    def __init__(self, root: str, outbox: Outbox) -> None:
        self.topic, self._outbox = f"{root}/bridge/mark", outbox
        self.in_use = False
        self._run, self._count = os.urandom(4).hex().encode(), 0
        self._entries: dict[str, tuple[int, int]] = {}
        """By topic: the message's number, and the hash of its payload."""

    def has(self, topic: str, payload: bytes) -> bool:
        return topic in self._entries and self._entries[topic][1] == hash(payload)

    def resume(self, mark: bytes) -> None:
        """At a connection, with the mark that the broker has shown, if any."""
        run, _, count = mark[:30].partition(b" ")
        reached = int(count) if run == self._run and count.isdigit() else 0
        self._entries = {topic: entry for topic, entry in self._entries.items() if entry[0] <= reached}

    def note(self, message: Message, payload: bytes) -> None:
        """As it is written to the socket."""
        self.doubt(message.topic)
        if self.in_use and message.retain and message.rank is not Rank.STATUS and message.topic != self.topic:
            self._count += 1
            if payload:
                self._entries[message.topic] = self._count, hash(payload)
            self._outbox.put(Message(Rank.HISTORY, self.topic, lambda: b"%s %d" % (self._run, self._count)))

    def doubt(self, topic: str) -> None:
        self._entries.pop(topic, None)

    def clear(self) -> None:
        self._entries.clear()
