import pytest

from acbridge.store.claim import Claim, Claimed
from tests.site import Site


async def test_a_changed_environment_asks_for_a_restart(tmp_path, monkeypatch):
    monkeypatch.setenv("ROOM", "old")
    (tmp_path / "environment").write_text("ROOM=old\n")
    async with Site(tmp_path, "tower2021") as site:
        site.units[0]["name"] = "${ROOM}"
        await site.start()
        await site.reload()
        assert '"variables": ["ROOM"]' in site.log
        assert "environment file" not in site.log
        (tmp_path / "environment").write_text("ROOM=newer\n")
        await site.reload()
        (line,) = (line for line in site.log.splitlines() if "the environment file has changed" in line)
        assert "restart acbridge" in line


async def test_a_port_that_became_a_symlink_loop_leaves_the_old_file_in_force(tmp_path):
    async with Site(tmp_path, "tower2021") as site:
        await site.start()
        (tmp_path / "s.tty").unlink()
        (tmp_path / "s.tty").symlink_to("s.tty")
        site.units[0]["access"] = "read_only"
        await site.reload()
        assert "keeping the old one" in site.log
        assert "links lead in a circle" in site.log
        assert (await site.result_of("ac1/set/setpoint", "22"))["status"] == "confirmed"


@pytest.mark.parametrize("key", ["refresh", "keepalive"])
async def test_a_command_that_is_read_back_over_a_reload_gets_one_result(tmp_path, key):
    async with Site(tmp_path, "tower2021") as site:
        site.units[0]["confirm_within"] = 4
        await site.start()
        site.sims[0].obey = lambda *_: None
        await site.send("ac1/set", {"id": "slow", "setpoint": 20})
        await site.until(lambda: site.writes)
        site.mqtt[key] = 45
        await site.reload()
        await site.until(lambda: site.all("ac1/result"))
        await site.result_of("ac1/set", {"id": "next", "setpoint": 99})
        assert [result["id"] for result in site.all("ac1/result")] == ["slow", "next"]


async def test_a_renamed_site_has_its_own_state_and_frees_the_old(tmp_path):
    async with Site(tmp_path, "tower2021") as site:
        site.sims[0].set("alarm", "smoke", "fault")
        await site.start()
        await site.until(site.events)
        site.config["site"] = site.name = "t"
        await site.reload()
        assert [(event["seq"], event["point"]) for event in await site.until(site.events)] == [(1, "smoke")]
        Claim(tmp_path / "state" / "s.db").release()
        with pytest.raises(Claimed):
            Claim(tmp_path / "state" / "t.db")
