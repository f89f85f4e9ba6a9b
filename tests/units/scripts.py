"""For tests of reading: scripted replies, the commands that they bring about, and the log."""

import asyncio
import itertools
import json

from acbridge.monotonic import now
from tests.field import alter
from tests.frames import frame

ZERO_42 = "00" + "0000" * 12 + "06" + "0000" * 6
ZERO_43, ZERO_47 = "000009" + "00" * 9, "0000" * 7 + "09" + "0000" * 9
NO_ALARM = "00" + "00" * 11 + "19" + "00" * 25
SMOKE, ODD_CODE = NO_ALARM[:58] + "F0" + NO_ALARM[60:], NO_ALARM[:58] + "93" + NO_ALARM[60:]
TENTHS_47 = "2020" * 6 + "00FA" + "00"


def gaps(times, digits=None):
    return [round(after - before, digits) for before, after in itertools.pairwise(times)]


def commands(rig, since=0, address=1):
    """Each request's CID2; of Daikin's own, the id."""
    sent = [raw for time, raw in rig.requests if time >= since and int(raw[3:5], 16) == address]
    return " ".join((raw[13:16] if raw[7:9] == b"E0" else raw[7:9]).decode() for raw in sent)


def next_replies(rig, command, *infos):
    """After these, the unit tells the truth again."""
    left = iter(infos)
    alter(rig, command, lambda info: next(left, info))


async def get(rig, group, wait=0.9):
    """Gives the commands that are sent meanwhile."""
    began = now()
    rig.bus.get(rig.unit, [group])
    await asyncio.sleep(wait)
    return commands(rig, began)


def another_client(rig):
    """A reply that nobody was heard to ask for."""
    rig.wire.send(frame("20016000", "00"))


def own_profile(folder, text):
    """Gives the site's keys for a dialect named `own`."""
    (folder / "own.yaml").write_text(text)
    return {"profiles_dir": str(folder)}


def logged(capsys, event, *keys):
    lines = map(json.loads, capsys.readouterr().err.splitlines())
    return [tuple(line[key] for key in keys) for line in lines if line["event"] == event]
