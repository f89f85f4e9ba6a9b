"""The state file is not to be had at the start, and is there later."""

import pytest

from tests.daemon.test_recovery import polled
from tests.site import Site


@pytest.mark.parametrize("meanwhile", ["unreadable", "missing"])
async def test_an_alarm_that_ended_meanwhile_is_reported(tmp_path, meanwhile):
    state, aside = tmp_path / "state" / "s.db", tmp_path / "aside"
    async with Site(tmp_path, "tower2021") as site:
        site.sims[0].set("alarm", "smoke", "fault")
        await site.start()
        await site.until(site.events)
        await site.daemon.stop()
        site.sims[0].set("alarm", "smoke", "ok")
        state.rename(aside)
        if meanwhile == "unreadable":
            state.mkdir()
        await site.start()
        await polled(site)
        if meanwhile == "unreadable":
            state.rmdir()
        aside.rename(state)
        await site.until(lambda: len(site.events()) > 1)
        assert [(event["seq"], event["state"], event["previous"]) for event in site.events()] == [
            (1, "fault", None),
            (2, "ok", "fault"),
        ]
