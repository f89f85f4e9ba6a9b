import pytest

from acbridge.simulator.broker import mosquitto


@pytest.fixture(autouse=True)
def real_broker():
    assert mosquitto(), "these tests need Mosquitto: run make test-system"
