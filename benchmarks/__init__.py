"""Measurements of the real daemon. They print figures; they are not tests."""
