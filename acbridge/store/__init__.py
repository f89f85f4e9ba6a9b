"""The state database: events that wait for the broker, and facts that outlive a restart."""
