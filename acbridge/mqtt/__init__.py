"""The connection, what goes out in which order, and commands in. Knows no frames."""
