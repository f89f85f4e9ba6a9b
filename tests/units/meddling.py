"""For tests of commands: a bus with few polls, and ways to step in while a command runs."""

from dataclasses import replace

from acbridge.units.validation import Permissions
from tests.rig import SLOW, Rig


def quiet(unit="tower2021", *others, **keys):
    return Rig(unit, *others, poll=SLOW, **keys)


def at_the_gateway(rig):
    """As acbridge set --access service has it."""
    rig.unit.spec = replace(rig.unit.spec, permissions=Permissions("service", local=True))
    return rig


def after(sim, name, action):
    """The action follows each write of this point that the unit obeys."""
    obey = sim.obey

    def obeying(write, value):
        obey(write, value)
        if write.name == name:
            action()

    sim.obey = obeying


def when_asked(rig, command, action):
    note = rig.wire.on_request
    rig.wire.on_request = lambda raw: (note(raw), raw[7:9] == command.encode() and action())


async def told(rig, **requested):
    result = await rig.submit(requested)
    return result.status, result.code, result.message
