"""The parts of a site's MQTT side that outlast a connection."""

from dataclasses import dataclass

from acbridge.bus.buses import Buses
from acbridge.homeassistant.discovery import Discovery
from acbridge.mqtt.inbox import Inbox
from acbridge.mqtt.ledger import Ledger
from acbridge.mqtt.leftovers import Leftovers
from acbridge.mqtt.outbox import Outbox
from acbridge.mqtt.publisher import Publisher
from acbridge.mqtt.sender import Sender
from acbridge.mqtt.subscriptions import HangUps
from acbridge.store.journal import Journal


@dataclass
class Lasting:
    root: str
    buses: Buses
    journal: Journal
    outbox: Outbox
    ledger: Ledger
    sender: Sender
    publisher: Publisher
    discovery: Discovery
    leftovers: Leftovers
    inbox: Inbox
    hang_ups: HangUps
