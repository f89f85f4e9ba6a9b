"""Dialects as data: what each point is, where it sits on the wire, and how it is read and written."""
