"""Changes of alarms and availability, kept on disk until the broker has them."""
