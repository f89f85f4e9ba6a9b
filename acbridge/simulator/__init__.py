"""Simulated units and line faults, for users as well as tests."""
