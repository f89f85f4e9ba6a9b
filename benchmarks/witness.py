"""For the soak: changes one simulated unit, remembers what it said, and judges what was published."""

import asyncio
import contextlib
import time
from bisect import bisect_left
from collections import Counter, defaultdict

from benchmarks.meters import time_of

CLEAN_READS = 4
"""So many in a row with no fault on the wire, and the daemon has surely polled the alarm."""
ONE_EXCHANGE = 3.5
"""The longest from a request to its reply's end, late and stalled."""
UNJUDGED = ("clock", "interface_time", "raw", "communication")
"""Time moves by itself, and a Daikin line's `communication` is judged by its events."""
LOSS_SEEN_WITHIN = 30


def passing_faults(wire):
    return [fault for fault in wire.faults if fault.name != "scale"]


class Witness:
    def __init__(self, site, id, wire, sim, dice):
        self.site, self.id, self.wire, self.sim, self.dice = site, id, wire, sim, dice
        self.said = defaultdict(list)
        self.changes, self.commands = [], {}
        self.alarm = next(n for n in ("high_pressure", "warning", "filter") if n in sim.values["alarm"])
        self.written_at, self.lost_at = [], []
        others = wire.on_request
        wire.on_request = lambda raw: (others(raw), self.note_request(raw))
        self.clean_reads, self.reader = 0, None
        sim.on_read = self.note

    def suffers(self, name):
        return any(fault.name == name for fault in self.wire.faults)

    def note_request(self, raw):
        is_write = raw[7:9] in (b"45", b"49") or raw[7:9] + raw[13:14] == b"E06"
        if is_write and int(raw[3:5], 16) == self.sim.address:
            self.written_at.append(time.time())

    def note(self, sim, read):
        """What the unit had. The zeros of a starting unit and a sentinel are not among it."""
        for point, codec, _ in read.fields:
            said = self.said[point.group, point.name]
            said.append((time.time(), sim.values[point.group][point.name]))
            if point.group == "switch" and read.spec.group == "alarm" and self.suffers("starting"):
                # A switch in an alarm reply: its zero cannot be told from off.
                said.append((time.time(), codec.decode("0" * codec.size)))
        if read in sim.profile.reads_of("alarm", self.alarm):
            # For a while after a second client's last reply, the daemon rightly doubts what it reads.
            trusted = self.site.get(f"{self.id}/link", {}).get("problem") != "other_master"
            clean = trusted and not passing_faults(self.wire) and self.reader is self.site.daemon.it
            self.clean_reads, self.reader = self.clean_reads + 1 if clean else 0, self.site.daemon.it

    def jobs(self):
        return self.move_readings(), self.raise_alarms(), self.send_commands()

    async def move_readings(self):
        while True:
            for name, value in self.sim.values["analog"].items():
                if value is not None:
                    self.sim.set("analog", name, self.dice.randint(10, 90))
            if self.sim.profile.line is not None and self.suffers("lost_line"):
                self.lost_at.append(time.time())
            await asyncio.sleep(1)

    async def raise_alarms(self):
        """Each state is held until it has been polled, so that every change is owed an event."""
        while True:
            await asyncio.sleep(self.dice.uniform(0.2, 3))
            state = "ok" if len(self.changes) % 2 else "fault"
            self.sim.set("alarm", self.alarm, state)
            self.changes.append(state)
            self.clean_reads, since = 0, time.time()
            while self.clean_reads < CLEAN_READS and not self.shows(state, since):
                await asyncio.sleep(0.1)

    def shows(self, state, since=0):
        document = self.site.get(f"{self.id}/alarm")
        return document and document[self.alarm] == state and time_of(document) > since

    def draw_command(self):
        dice, writes = self.dice, self.sim.profile.writes
        setpoint, mode = dice.randint(18, 30), dice.choice(["cool", "heat"])
        commands = [
            {"power": dice.random() < 0.5},
            {"setpoint": setpoint},
            {"power": True, "setpoint": setpoint},
            {"mode": mode, "setpoint": setpoint},
            {"setpoint": setpoint, "heat_setpoint": setpoint - 1},
        ]
        possible = [command for command in commands if command.keys() <= writes.keys()]
        return dice.choice(possible + [{"hvac_mode": mode}] * ("mode" in writes))

    async def send_commands(self):
        while "power" in self.sim.profile.writes:
            await asyncio.sleep(self.dice.uniform(8, 25))
            id, requested = len(self.commands), self.draw_command()
            self.commands[id] = time.time(), requested
            if self.site.watcher.client:
                with contextlib.suppress(Exception):  # the broker may go at any moment
                    await self.site.send(f"{self.id}/set", {"id": id, **requested})

    def events(self):
        events = self.site.events(self.id)
        return [event for event in events if event["type"] == "alarm" and not self.tells_of_a_loss(event)]

    def tells_of_a_loss(self, event):
        """Whether this is a true event of a Daikin line that the interface lost."""
        within = LOSS_SEEN_WITHIN if event["state"] == "fault" else float("inf")
        return event["point"] == "communication" and any(
            -1.5 < time_of(event) - at < within for at in self.lost_at
        )

    def is_up_to_date(self):
        online = self.site.get(f"{self.id}/availability") == "online"
        return online and self.shows(self.changes[-1]) and len(self.events()) >= len(self.changes)

    def has_said(self, group, name, value, start, end):
        if not (said := self.said[group, name]):  # a Daikin interface answers 410 for its lines
            return value == self.sim.values[group][name]
        first, last = (bisect_left(said, at, key=lambda entry: entry[0]) for at in (start, end + 0.002))
        return any(value == each for _, each in said[first:last])

    def tally(self):
        tally = Counter(self.judge_values())
        events = self.events()
        states = [event["state"] for event in events if event["point"] == self.alarm]
        in_order = [event["seq"] for event in events] == sorted({event["seq"] for event in events})
        tally["alarm changes"] = len(self.changes)
        tally["lost events"] = max(0, len(self.changes) - len(states))
        tally["false events"] = (
            len(events) - len(states) + (states != self.changes[: len(states)] or not in_order)
        )
        tally["units not recovered"] = not (self.shows(self.changes[-1]))
        results = {}
        for result in self.site.all(f"{self.id}/result"):
            tally["second results"] += results.setdefault(result["id"], result) != result
        for id, result in results.items():
            sent, requested = self.commands[id]
            tally[f"commands {result['status']}"] += 1
            if result["status"] == "confirmed":
                tally["false confirmed"] += not self.has_shown(requested, sent, time_of(result))
        return tally

    def has_shown(self, requested, sent, end):
        """Whether the unit showed every requested value after the last write that it heard."""
        start = max([sent, *(at for at in self.written_at if at < end)])
        if "hvac_mode" in requested:
            requested = {"power": True, "mode": requested["hvac_mode"]}
        return all(
            self.has_said("switch" if name == "power" else "settings", name, value, start, end)
            for name, value in requested.items()
        )

    def judge_values(self):
        profile = self.sim.profile
        for group in ("analog", "switch", "alarm", "settings"):
            # A document's time is that of its latest reply; another reply in it may be far older.
            window = ONE_EXCHANGE if len(profile.reads_of(group)) == 1 else float("inf")
            for document in self.site.all(f"{self.id}/{group}"):
                yield "documents"
                at = time_of(document)
                for name, value in document.items():
                    if (group, name) in profile.fields and value is not None and name not in UNJUDGED:
                        yield "values"
                        if not self.has_said(group, name, value, at - window, at):
                            print("wrong:", self.id, group, name, value, document["time"])
                            yield "wrong values"


class MisfitWitness(Witness):
    """For a unit that counts in other steps than it is configured to.

    It can pass for fitting while it starts, but none of its numbers may be published, and no setting written.
    """

    def jobs(self):
        return (self.send_commands(),)

    def note_request(self, raw):
        if raw[7:9] == b"49":
            super().note_request(raw)

    def is_up_to_date(self):
        return any(link["problem"] == "dialect_mismatch" for link in self.site.all(f"{self.id}/link"))

    def tally(self):
        tally = Counter(self.judge_values())
        tally["wrong writes"], tally["units not recovered"] = len(self.written_at), not self.is_up_to_date()
        return tally
