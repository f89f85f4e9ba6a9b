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
