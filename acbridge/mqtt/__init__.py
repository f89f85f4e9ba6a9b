"""Topics, the connection, documents out, commands in, Home Assistant discovery. Knows no frames."""
