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
TIME_KEEPING = ("clock", "interface_time")


class Witness:
    def __init__(self, site, id, wire, sim, dice):
        self.site, self.id, self.wire, self.sim, self.dice = site, id, wire, sim, dice
        self.said = defaultdict(list)
        self.changes, self.commands = [], {}
        self.alarm = "high_pressure" if "high_pressure" in sim.values["alarm"] else "warning"
        self.clean_reads, self.reader = 0, None
        sim.on_read = self.note

    def note(self, sim, read):
        for point, *_ in read.fields:
            self.said[point.group, point.name].append((time.time(), sim.values[point.group][point.name]))
        if read in sim.profile.reads_of("alarm", self.alarm):
            clean = not self.wire.faults and self.reader is self.site.daemon.it
            self.clean_reads, self.reader = self.clean_reads + 1 if clean else 0, self.site.daemon.it

    def jobs(self):
        return self.move_readings(), self.raise_alarms(), self.send_commands()

    async def move_readings(self):
        while True:
            for name, value in self.sim.values["analog"].items():
                if value is not None:
                    self.sim.set("analog", name, self.dice.randint(10, 90))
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

    async def send_commands(self):
        choices = [("switch", "power", [True, False])]
        if "setpoint" in self.sim.profile.writes:
            choices += [("settings", "setpoint", range(18, 31))] * 2
        while True:
            await asyncio.sleep(self.dice.uniform(8, 25))
            group, name, values = self.dice.choice(choices)
            id, value = len(self.commands), self.dice.choice(values)
            self.commands[id] = time.time(), group, name, value
            if self.site.watcher.client:
                with contextlib.suppress(Exception):  # the broker may go at any moment
                    await self.site.send(f"{self.id}/set", {"id": id, name: value})

    def events(self):
        return [event for event in self.site.events(self.id) if event["type"] == "alarm"]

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
            sent, group, name, value = self.commands[id]
            tally[f"commands {result['status']}"] += 1
            if result["status"] == "confirmed":
                tally["false confirmed"] += not self.has_said(group, name, value, sent, time_of(result))
        return tally

    def judge_values(self):
        profile = self.sim.profile
        for group in ("analog", "switch", "alarm", "settings"):
            # A document's time is that of its latest reply; another reply in it may be far older.
            window = ONE_EXCHANGE if len(profile.reads_of(group)) == 1 else float("inf")
            for document in self.site.all(f"{self.id}/{group}"):
                yield "documents"
                at = time_of(document)
                for name, value in document.items():
                    if (
                        (group, name) in profile.fields
                        and value is not None
                        and name not in (*TIME_KEEPING, "raw")
                    ):
                        yield "values"
                        if not self.has_said(group, name, value, at - window, at):
                            print("wrong:", self.id, group, name, value, document["time"])
                            yield "wrong values"
