import asyncio
import json
import re
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import acbridge.web
from acbridge.dialects import words
from acbridge.dialects.catalog import Catalog
from acbridge.store.history_file import HistoryFile, KeptEvent
from acbridge.store.values import Event
from acbridge.text import timestamp, to_json
from tests.site import until
from tests.web.gateway import Gateway

MINUTE, DAY = 60_000, 86_400_000
PAGE = Path(acbridge.web.__file__).with_name("page")


def alarm(id, when, state, previous, point="smoke"):
    change = {"type": "alarm", "point": point, "state": state, "previous": previous}
    return KeptEvent(id, "ac1", when, to_json({"id": id, "time": timestamp(when / 1000), **change}))


def on_disk(gateway):
    return list(HistoryFile(gateway.path).rows("ac1", 0, 1 << 62, {"time"}))


async def test_the_units_documents(tmp_path):
    gateway = Gateway(tmp_path, "tower2021", name="一号<b>机")
    gateway.config["buses"][0]["units"].append({"id": "dead", "address": 9, "dialect": "emerson"})
    gateway.sims[0].set("alarm", "high_pressure", "fault")
    async with gateway:
        await until(lambda: gateway.buses.find("dead")[1].link)
        await until(lambda: {"settings", "info"} <= gateway.buses.find("ac1")[1].documents.keys())
        live, dead = await gateway.get("/api/units")
    assert [live[key] for key in ("id", "name", "dialect", "availability")] == [
        "ac1",
        "一号<b>机",
        "tower2021",
        "online",
    ]
    assert (live["analog"]["return_temperature"], live["alarm"]["active"]) == (27, ["high_pressure"])
    assert (live["switch"]["power"], live["settings"]["setpoint"], live["info"]["address"]) == (True, 25, 1)
    assert (dead["availability"], dead["link"]["problem"], dead["analog"]) == ("offline", "no_reply", None)


async def test_commands_are_verified_and_kept_inside_the_limits(tmp_path):
    async with Gateway(tmp_path, "tower2021", limits={"setpoint": [20, 28]}) as gateway:
        result = await gateway.set({"id": 7, "setpoint": 22})
        assert (result["id"], result["status"], result["values"]) == (7, "confirmed", {"setpoint": 22})
        assert gateway.sims[0].values["settings"]["setpoint"] == 22
        assert (await gateway.set({"setpoint": 29}))["error"]["code"] == "out_of_range"
        assert (await gateway.set([1]))["error"]["code"] == "bad_payload"
        assert (await gateway.set({"power": True}, "ac9"))["error"]["code"] == "unknown_unit"
        assert len(gateway.writes) == 1
        controls = {c["name"]: c for c in (await gateway.get("/api/page/site?unit=ac1"))["controls"]}
        assert [controls["setpoint"][key] for key in ("min", "max", "step", "main")] == [20, 28, 1, True]
        assert set(controls["mode"]["choices"]) == {"auto", "cool", "dry", "fan", "heat"}


async def test_controls_follow_access(tmp_path):
    gateway = Gateway(tmp_path, "daikin", "daikin", "daikin")
    for unit, access in zip(
        gateway.config["buses"][0]["units"], ("read_only", "control", "service"), strict=True
    ):
        unit["access"] = access
    async with gateway:
        sites = [await gateway.get(f"/api/page/site?unit=ac{n}") for n in (1, 2, 3)]
    names = [{c["name"] for c in site["controls"]} & {"power", "interface_id", "write_ram"} for site in sites]
    assert names == [set(), {"power"}, {"power", "interface_id"}]


async def test_a_document_much_older_than_its_poll_is_stale(tmp_path):
    gateway = Gateway(tmp_path, "tower2021")
    gateway.config["poll"] = {"analog": 100, "switch": 100, "alarm": 100}
    async with gateway:
        await gateway.buses.by_id["rs485"].stop()
        documents = next(gateway.buses.units()).documents
        documents["analog"].time -= 3600
        documents["alarm"].time -= 200
        assert list((await gateway.get("/api/page/site"))["units"][0]["stale"]) == ["analog"]


async def test_rows_are_taken_while_a_unit_is_online(tmp_path):
    async with Gateway(tmp_path, "tower2021", every=0.1) as gateway:
        await until(lambda: len(on_disk(gateway)) > 2)
        history = await gateway.get(
            "/api/units/ac1/history?points=return_temperature,power,target_temperature"
        )
        assert history["points"] == ["time", "return_temperature", "power", "target_temperature"]
        assert [row[1:] for row in history["rows"][:3]] == [[27, True, 25]] * 3
        csv = await gateway.ask("GET", "/api/units/ac1/history.csv?points=mode")
        assert re.match(r"\ufefftime,mode\r\n20[\d:.T-]+Z,cool\r\n", csv.said)
        assert (await gateway.ask("HEAD", "/api/units/ac1/history.csv")).said == ""

        gateway.sims[0].address = 99
        await until(lambda: not next(gateway.buses.units()).online)
        since = timestamp(time.time())
        await asyncio.sleep(0.3)
        assert (await gateway.get(f"/api/units/ac1/history?from={since}"))["rows"] == []


async def test_a_locked_file_costs_no_row_and_is_named(tmp_path, capsys):
    async with Gateway(tmp_path, "tower2021", every=0.1) as gateway:
        await until(lambda: on_disk(gateway))
        with closing(sqlite3.connect(gateway.path)) as other:
            other.execute("BEGIN EXCLUSIVE")
            locked_at = time.time() * 1000
            refused = await gateway.ask("GET", "/api/units/ac1/history")
            assert (refused.status, "database is locked" in refused.said) == (503, True)
            await until(lambda: gateway.history.problem)
            assert (await gateway.set({"setpoint": 23}))["status"] == "confirmed"
            freed_at = time.time() * 1000
        await until(lambda: not gateway.history.problem)
        assert sum(locked_at < row["time"] < freed_at for row in on_disk(gateway)) >= 5
    assert capsys.readouterr().err.count("the history cannot be written") == 1


async def test_with_no_disk_the_history_is_served_from_memory(tmp_path):
    (tmp_path / "state").write_text("not a folder")
    async with Gateway(tmp_path, "tower2021", every=0.1) as gateway:
        for id in "ab":
            event = alarm(id, round(time.time() * 1000), "fault", "ok")
            gateway.history.add_event(Event(id, 1, "ac1", event.payload))
        await until(lambda: gateway.history.problem and gateway.history.snapshot().unwritten_rows)
        assert (await gateway.get("/api/units/ac1/history?points=power"))["rows"][0][1] is True
        assert [(e["id"], e["unit"]) for e in await gateway.get("/api/events")] == [
            ("b", "ac1"),
            ("a", "ac1"),
        ]
        assert len(await gateway.get("/api/events?limit=1")) == 1


async def test_a_bad_query_is_a_400_that_names_it(tmp_path):
    async with Gateway(tmp_path) as gateway:
        for path, status, message in (
            ("units/ac1/history?from=noon", 400, "from: 'noon'"),
            ("units/ac1/history.csv?points=<b>", 400, "points: '<b>'"),
            ("page/chart/ac1?to=9999-99-99", 400, "to: '9999-99-99'"),
            ("events?limit=-1", 400, "limit: '-1'"),
            ("events?limit=²", 400, "limit: '²'"),
            ("units/ac9/history", 404, "there is no unit 'ac9'"),
        ):
            response = await gateway.ask("GET", f"/api/{path}")
            assert (response.status, response.content_type) == (status, "application/json")
            assert json.loads(response.said)["error"]["message"].startswith(message)
        wide = "from=0001-01-01T00:00:00%2B23:00&to=9999-12-31T23:59:59-23:00"
        assert (await gateway.get(f"/api/units/ac1/history?{wide}"))["rows"] == []


async def test_a_months_chart_keeps_each_peak_gap_and_alarm(tmp_path):
    start = round(time.time() - 29 * 86_400) * 1000
    rows = [
        {
            "time": start + n * MINUTE,
            "return_temperature": 25,
            "target_temperature": 24,
            "compressor": n % 4 == 0,
        }
        for n in range(29 * 1440)
    ]
    rows[5001]["return_temperature"], rows[5002]["return_temperature"] = 41.5, -2
    del rows[9000:9002]
    events = [
        alarm("a", start + DAY, "ok", "fault", "filter"),
        alarm("b", start + 9 * DAY, "fault", "ok"),
        alarm("c", start + 9 * DAY + 2000, "ok", "fault"),
    ]
    async with Gateway(tmp_path) as gateway:
        await asyncio.to_thread(HistoryFile(gateway.path).save, {"ac1": rows}, events)
        span = f"from={timestamp(start / 1000)}&to={timestamp(start / 1000 + 29 * 86_400)}"
        chart = await gateway.get(f"/api/page/chart/ac1?{span}")
    assert len(chart["spans"]) == 720
    assert [span[2:6] for span in chart["spans"] if span[2:4] != [25, 25]] == [[-2, 41.5, 24, 24]]
    assert all(0.23 <= span[6] <= 0.27 for span in chart["spans"])
    assert chart["hottest_at"] == start + 5001 * MINUTE
    assert chart["gaps"] == [[start + 8999 * MINUTE, start + 9002 * MINUTE]]
    assert chart["alarms"] == [
        [start, start + DAY, "filter"],
        [start + 9 * DAY, start + 9 * DAY + 2000, "smoke"],
    ]


async def test_the_page_is_small_and_all_its_own(tmp_path):
    async with Gateway(tmp_path) as gateway:
        page = await gateway.ask("GET", "/")
        assert page.headers["Content-Security-Policy"].startswith("default-src 'none'; script-src 'self';")
        assert (await gateway.ask("GET", "/", {"If-None-Match": page.headers["ETag"]})).status == 304
    source = b"".join(file.read_bytes() for file in PAGE.iterdir())
    assert len(source) < 100_000
    assert set(re.findall(rb"https?://[^\"' ]+", source)) == {b"http://www.w3.org/2000/svg"}
    assert not re.search(rb"innerHTML|insertAdjacentHTML|eval\(", source)


def test_every_value_of_every_dialect_has_a_word_in_both_languages():
    assert all(set(word) == {"en", "zh"} for table in words.tables().values() for word in table.values())
    for profile in [*Catalog().all(), Catalog().get("daikin", 0)]:
        values = [(f.point, value) for key, f in profile.fields.items() for value in profile.choices(*key)]
        values += [(write.point, value) for write in profile.writes.values() for value in write.choices]
        wordless = {(p.name, v) for p, v in values if v is not None and words.word(p, v, "zh").isascii()}
        assert wordless == set()
    point = Catalog().get("v30").points["settings"]["compressor_override"]
    assert [words.word(point, value, "zh") for value in ("medium", "free", "unknown_07")] == [
        "中间频率",
        "自由运行",
        "unknown_07",
    ]
