"""What is tried when a unit turns a request down, and what is said if that does not help."""

import pytest

from acbridge.protocol.messages import Reply, Request
from acbridge.units.address import Address
from acbridge.wire.outcome import Cause, Failure
from tests.field import LINE
from tests.rig import Rig

GARBLED, SILENT = Failure(Cause.GARBLED, "broken"), Failure(Cause.SILENT, "silent")


def reply(data="", code=0, version=0x20):
    return Reply(1, version, code, data)


def dialogue(command, outcomes, write=False, password=None):
    """The unit gives these outcomes in turn. Gives the requests as "VER command data", and the end."""
    asking, requests = Address(1, 0x20, password, None).ask(Request(command), write=write), []
    try:
        for outcome in (None, *outcomes):
            sent = asking.send(outcome)
            assert (sent.address, bool(sent.write)) == (1, write and sent.request.command == command)
            requests.append(f"{sent.version:X} {sent.request.command} {sent.request.data}".strip())
    except StopIteration as end:
        return requests, end.value.data if isinstance(end.value, Reply) else end.value.cause
    raise AssertionError(f"it goes on asking: {requests}")


@pytest.mark.parametrize(
    ("outcomes", "write", "asked", "end"),
    [
        ([GARBLED, reply("12")], False, 2, "12"),
        ([GARBLED, GARBLED], False, 2, Cause.GARBLED),
        ([GARBLED], True, 1, Cause.GARBLED),  # it may have been carried out
        ([SILENT], False, 1, Cause.SILENT),
        ([reply(code=2), reply()], True, 2, ""),
        ([reply(code=2), reply(code=3)], True, 2, Cause.REFUSED),
        ([reply(code=3), reply(code=2)], False, 2, Cause.GARBLED),
        ([reply(code=4)], False, 1, Cause.LACKING),
        ([reply(code=6)], False, 1, Cause.REFUSED),
    ],
)
def test_a_request_is_repeated_once_and_a_write_only_if_it_surely_did_not_take(outcomes, write, asked, end):
    assert dialogue("42", outcomes, write) == (["20 42"] * asked, end)


@pytest.mark.parametrize(
    ("greeting", "last", "version", "end"),
    [
        (reply(version=0x21), reply("12"), "21", "12"),
        (SILENT, reply("12"), "30", "12"),  # the refusal's own VER serves
        (reply(version=0x21), reply(code=1), "21", Cause.REFUSED),
    ],
)
def test_a_unit_that_refuses_our_version_is_asked_once_for_its_own(greeting, last, version, end):
    outcomes = [reply(code=1, version=0x30), greeting, last]
    assert dialogue("42", outcomes) == (["20 42", "20 4F", f"{version} 42"], end)


@pytest.mark.parametrize(
    ("after", "write", "end"),
    [
        ([reply("1100"), reply("410AB")], False, "AB"),
        ([reply("1100"), reply("F30")], False, Cause.REFUSED),
        ([reply("1102")], False, Cause.REFUSED),
        ([SILENT], False, Cause.SILENT),
        ([SILENT], True, Cause.REFUSED),  # the write itself was surely not carried out
    ],
)
def test_a_daikin_interface_is_logged_in_to_once(after, write, end):
    requests = ["20 410", "20 110 1234FFFF", "20 410"][: 1 + len(after)]
    assert dialogue("410", [reply("F30"), *after], write, password="1234") == (requests, end)


def test_with_no_password_the_empty_one_is_sent():
    assert dialogue("410", [reply("F30"), SILENT])[0] == ["20 410", "20 110 FFFFFFFF"]


@pytest.mark.parametrize(("refusals", "end"), [(["F20"], Cause.LACKING), (["F10", "F10"], Cause.GARBLED)])
def test_daikins_other_refusals(refusals, end):
    assert dialogue("410", map(reply, refusals)) == (["20 410"] * len(refusals), end)


@pytest.mark.looptime
async def test_any_unit_at_an_address_may_give_the_version_and_the_password():
    rig = Rig(LINE, LINE | {"line": 1, "version": "2.3", "password": "77"}, "tower2021")
    addresses = [reader.address for reader in rig.bus._readers.values()]
    assert [(address.number, address.version) for address in addresses] == [(1, 0x23), (1, 0x23), (3, 0x20)]
    asking = addresses[0].ask(Request("410"))
    next(asking)
    assert asking.send(reply("F30")).request == Request("110", "77FFFFFF")
