"""Whether what a command printed is what its page shows. On a page, `...` stands for anything."""

import re

_VARYING = {
    r"\d{4}-\d\d-\d\dT[\d:.]+Z?|\b\d\d:\d\d:\d\dZ": "TIME",
    r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}": "UUID",
    r"(?<=127\.0\.0\.1:)\d+|(?<=-p )\d+": "PORT",
    r"(?<=pid )\d+": "PID",
    r"(?<=^cleared )[1-9]\d*": "SOME",
    r"Mosquitto on|amqtt on": "BROKER on",
    # A simulated room cools and warms: in the live table, in a document, and in the history.
    r"(?<= )(cooling|idle|fan|-) +\d+\.\d°": "ROOM",
    r'(?<="return_temperature":)[\d.]+': "ROOM",
    r"(?<=^TIME,)[\d.]+,": "ROOM,",
    # On a slow machine, the demo's alarm is there before the first poll, and a unit may miss some.
    r"^TIME [\w-]+: is o\w+line .*": "",
    r"\(was (ok|unknown)\)": "(was ok)",
}


def on_screen(raw):
    """What a terminal is left with, after colours and a live table's redrawing."""
    rows = [""]
    for piece in re.split(r"(\x1b\[[0-9;?]*[A-Za-z]|\n)", raw.replace("\r", "")):
        if piece == "\n":
            rows.append("")
        elif piece == "\x1b[1A":
            rows.pop()
        elif piece == "\x1b[2K":
            rows[-1] = ""
        elif not piece.startswith("\x1b"):
            rows[-1] += piece
    return "\n".join(rows)


def _steady(text):
    for pattern, name in _VARYING.items():
        text = re.sub(pattern, name, text, flags=re.M)
    return [" ".join(row.split()) for row in text.removeprefix("\ufeff").splitlines() if row.strip()]


def matches(shown, printed, *, goes_on=False):
    """A program that `goes_on` may print more than is shown."""
    pattern = "".join(
        "(?:.*\n)*?" if row == "..." else ".*".join(map(re.escape, row.split("..."))) + "\n"
        for row in _steady(shown)
    )
    match = re.match if goes_on else re.fullmatch
    return bool(match(pattern, "".join(f"{row}\n" for row in _steady(printed))))
