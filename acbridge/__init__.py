"""Base-station air conditioners on MQTT."""

__version__ = "0.1.0"
