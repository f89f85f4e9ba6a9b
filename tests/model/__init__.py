"""A seeded, stateful property test of the buses, in virtual time.

A seed draws a *story*: a site, and what befalls it. `story.py` tells it, and `judge.py` holds the invariants.
The units here are written from the protocol's tables, and use neither acbridge's profiles nor its simulator.
"""
