"""Simulated units, wires and faults, for users as well as tests."""
