"""What each figure should reach, by its name."""

_AT_LEAST = {
    "wire in use, %": 98,
    "rate of 4 live units beside 12 dead, % of alone": 95,
    "10 buses, ratio of exchanges": 9.5,
}
_AT_MOST = {
    "one of 12 dead units online again, worst of 3, s": 15,
    "command, ratio to wire time, median": 1.15,
    "alarm to event, worst of 64, s": 2.23,
    "new alarm to event, worst of 48, sweeps": 1.25,
    "the same with no flag, sweeps": 3,
    "first request to all alarms, ratio to the wire": 1.05,
    "resident, ratio to the dependencies": 1.15,
    "start, ratio to the dependencies": 1.25,
    "10 buses, ratio of CPU for each exchange": 1,
    "10 buses, KiB for each further unit": 50,
    "4 units for 30 days, MB on disk": 30,
    "MB written a day, in the kernel's whole pages": 20,
    "a month's chart, seconds": 0.5,
    "a month's chart, kB before compression": 200,
    "10 times the rows, ratio of the chart's CPU": 10,
    "10 times the rows, ratio of the CSV's CPU": 10,
    "100,000 events: bytes written an event": 1000,
}


def verdict(name, figure):
    if name in _AT_LEAST:
        return f"target {_AT_LEAST[name]:g} or more" + ": MISSED" * (figure < _AT_LEAST[name])
    if name in _AT_MOST:
        return f"target {_AT_MOST[name]:g} or less" + ": MISSED" * (figure > _AT_MOST[name])
    return ""
