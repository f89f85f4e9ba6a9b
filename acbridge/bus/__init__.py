"""A port, its exchanges and schedule, the state of each unit, and verified commands. Knows no MQTT."""
