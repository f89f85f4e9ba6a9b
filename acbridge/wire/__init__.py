"""Ports, one timed exchange, and the guard against late replies. Knows no unit."""
