"""What the broker retains as a unit's availability is what is true."""

import pytest

from acbridge.config.mqtt import MqttConfig
from acbridge.mqtt.ledger import Ledger
from acbridge.mqtt.outbox import Outbox, Rank
from acbridge.mqtt.publisher import Publisher
from tests.mqtt.links import alarm_arrives
from tests.mqtt.test_outbox import emptied
from tests.site import Site


async def test_another_clients_offline_is_answered(tmp_path):
    async with Site(tmp_path, "tower2021") as site:
        await site.start()
        await alarm_arrives(site)
        site.watcher.messages.clear()
        await site.send("ac1/availability", "offline", retain=True)
        await site.until(lambda: site.all("ac1/availability") == ["offline", "online"])


@pytest.mark.parametrize(("goes_offline", "said"), [(False, b"online"), (True, b"offline")])
def test_an_online_that_had_to_wait_is_said_only_if_it_still_holds(goes_offline, said):
    outbox = Outbox()
    publisher = Publisher("s", outbox, Ledger("s", outbox), MqttConfig(url="mqtt://127.0.0.1"))
    publisher.availability("ac1", False, Rank.STATUS)
    publisher.availability("ac1", True)
    outbox.remove(in_flight := outbox.first())
    if goes_offline:
        publisher.availability("ac1", False)
    in_flight.on_answer(None)
    assert emptied(outbox) == [("s/ac1/availability", said)]
