"""The real daemon, a real broker, and simulated DTUs that connect to it."""

from tests.dtus import DtuSite


async def test_a_unit_behind_a_dtu_is_read_and_commanded(tmp_path):
    async with DtuSite(tmp_path, "tower2021", heartbeat=b"www.usr.cn", heartbeat_every=0.3) as site:
        await site.start()
        result = await site.result_of("ac1/set", {"setpoint": 27})
        assert (result["status"], site.serial.connections) == ("confirmed", 1)
