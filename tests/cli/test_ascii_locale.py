import json

import pytest

from tests.site import Site, acbridge


@pytest.fixture(autouse=True, params=["ascii", "gbk"])
def locale(request, monkeypatch):
    settings = {
        "LC_ALL": "C",
        "PYTHONUTF8": "0",
        "PYTHONCOERCECLOCALE": "0",
        "PYTHONIOENCODING": request.param,
    }
    for name, value in settings.items():
        monkeypatch.setenv(name, value)


async def test_json_is_json_in_any_locale(tmp_path):
    site = Site(tmp_path, "tower2021")
    site.units[0]["name"] = "Zoë 空调 🧊"
    site.mqtt["url"] = "mqtt://localhost"
    async with site.serial:
        site.save()
        status, out, _ = await acbridge("check", "-c", site.file, "--json")
        assert (status, json.loads(out)["buses"][0]["units"][0]["name"]) == (0, "Zoë 空调 🧊")
        unit = "--port", site.serial.name, "--baudrate", 38400, "--address", 1, "--dialect", "tower2021"
        status, out, _ = await acbridge("set", *unit, "--json", "mode=ë")
        assert (status, json.loads(out)["status"]) == (1, "rejected")


async def test_a_path_that_the_locale_cannot_spell_is_named(tmp_path):
    site = Site(tmp_path, "tower2021")
    site.config["state_dir"] = "状态"
    site.mqtt |= {"url": "mqtt://localhost", "username": "u", "password_file": "密码"}
    site.bus["port"] = "/dev/串口"
    site.save()
    status, _, err = await acbridge("check", "-c", site.file)
    assert (status, err.count("cannot spell the path; set PYTHONUTF8=1")) == (2, 3)
