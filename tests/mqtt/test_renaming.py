"""What a site or a unit leaves behind under its old id."""

from tests.mqtt.links import needs_mosquitto, retained
from tests.site import Site, acbridge


@needs_mosquitto
async def test_ids_with_combining_marks_are_cleared_and_forgotten(tmp_path):
    async with Site(tmp_path, "tower2021", name="สถานี") as site:
        site.units[0]["id"] = "ตู้"
        await site.start()
        await site.daemon.stop()
        site.units[0]["id"] = "ac1"
        await site.start()
        await site.until(lambda: site.get("ตู้/availability") == "")
        site.name = site.config["site"] = "s"
        await site.reload()
        await site.until(lambda: "acbridge forget -c FILE --site สถานี" in site.log)
        assert (await acbridge("forget", "-c", site.file, "--site", "สถานี"))[0] == 0
        assert [topic for topic in await retained(site) if "สถานี" in topic] == []


async def test_events_that_stay_with_the_old_site_id_are_counted_in_the_log(tmp_path):
    async with Site(tmp_path, "tower2021") as site:
        site.gate.set("cut")
        site.sims[0].set("alarm", "smoke", "fault")
        await site.daemon.start()
        await site.until(lambda: "alarm changed" in site.log)
        site.config["site"] = "t"
        await site.reload()
        (line,) = [line for line in site.log.splitlines() if "were not sent" in line]
        assert '"events": 1,' in line
        assert "s.db" in line
