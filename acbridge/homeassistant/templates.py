"""The Jinja templates that turn acbridge's JSON into states, and Home Assistant's controls into commands.

They hold point names, which are plain words. Other text from a profile enters only as a quoted string, and
text from a unit or from the site's file never does.
"""

from collections.abc import Iterable, Mapping

from acbridge.dialects import words
from acbridge.dialects.vocabulary import Point
from acbridge.text import to_json

Words = Mapping[str, str]
"""What is shown, by the value as it is published."""

_LONGEST_STATE = 255
# With no point at ok, an empty list of active alarms means that nothing is known.
_CLEAR = "'ok' in value_json.values()"
_PUNCTUATION = {"en": (": ", ", "), "zh": ("：", "，")}

ANY_ALARM = f"{{{{ 'ON' if value_json.active else 'OFF' if {_CLEAR} else None }}}}"
ALARM_CODES = f"{{{{ (value_json.active | join(', '))[:{_LONGEST_STATE}] or ('ok' if {_CLEAR} else None) }}}}"


def _literal(value: object) -> str:
    """With single quotes where they will do: inside JSON, double ones take twice the room."""
    text = to_json(value).decode()
    return text if "'" in text or "\\" in text else text.replace('"', "'")


def _table(name: str, language: str) -> dict[str, str]:
    return {value: word[language] for value, word in words.tables()[name].items()}


def _with(name: str, expression: str) -> str:
    return f"{{% set v = value_json.get('{name}') %}}{{{{ {expression} }}}}"


def _changed(shown: Words) -> Words:
    return {value: word for value, word in shown.items() if word != value}


def value(name: str, shown: Words | None = None) -> str:
    """Home Assistant reads None as unknown. A value that has no word stays as it is."""
    if changed := _changed(shown or {}):
        return _with(name, f"{_literal(changed)}.get(v, v)")
    return f"{{{{ value_json.get('{name}') }}}}"


def one_of(name: str, shown: Words) -> str:
    """Any other value is unknown: Home Assistant would keep the last one that it could show."""
    if _changed(shown):
        return _with(name, f"{_literal(shown)}.get(v)")
    return _with(name, f"v if v in {_literal(list(shown))} else None")


def chosen(shown: Words) -> str | None:
    """From the word that was chosen back to its value."""
    back = {word: value for value, word in _changed(shown).items()}
    return f"{{{{ {_literal(back)}.get(value, value) }}}}" if back else None


def within(name: str, low: float, high: float) -> str:
    return _with(name, f"v if v is number and {low} <= v <= {high} else None")


def on_off(name: str, off: str | bool) -> str:
    """Any other value but null is ON."""
    return f"{{{{ {{{off!r}:'OFF',None:None}}.get(value_json.get('{name}'),'ON') }}}}"


def dial(name: str) -> str:
    """Sliders send many values a second, and in °F none of them is on the unit's step."""
    return f'{{"{name}": {{{{ value }}}}, "dial": true}}'


def failure(*names: str) -> str:
    """Attributes that change when a command for one of these names does not take.

    A thermostat shows what was asked for until something about its entity changes.
    """
    asked = " or ".join(f"'{name}' in r.requested" for name in names)
    failed = f"r.error and r.error.code!='superseded' and ({asked})"
    return f"{{% set r=value_json %}}{{{{ ({{'failed':r.time}} if {failed} else {{}})|tojson }}}}"


def alarms_in_words(points: Iterable[Point], language: str) -> str:
    """Such as `High pressure, Return temperature: Too high`."""
    colon, comma = _PUNCTUATION[language]
    labels = {point.name: point.label(language).removesuffix(" alarm") for point in points}
    own = {name: label for name, label in labels.items() if label != name.replace("_", " ").capitalize()}
    states = _table("alarm", language)
    sides = {side: colon + states[side] for side in ("low", "high")}
    return (
        "{% set a = value_json %}{% set t %}{% for p in a.active %}"
        f"{{{{ '{comma}' if not loop.first }}}}"
        f"{{{{ {_literal(own)}.get(p) or p | replace('_', ' ') | capitalize }}}}"
        f"{{{{ {_literal(sides)}.get(a[p], '') }}}}{{% endfor %}}"
        "{{ ' (' ~ a.fault_code ~ ')' if a.active and a.get('fault_code') }}{% endset %}"
        f"{{{{ t[:{_LONGEST_STATE}] or ({_literal(states['ok'])} if {_CLEAR} else None) }}}}"
    )


def link_in_words(language: str) -> str:
    problems, fine = _table("problem", language), _table("alarm", language)["ok"]
    return _with("problem", f"{_literal(problems)}.get(v, v) or {_literal(fine)}")


def result_in_words(language: str) -> str:
    """A result's message is English, so another language has the words for its code."""
    reason = "e.message" if language == "en" else f"{_literal(_table('error', language))}.get(e.code, e.code)"
    status = f"{_literal(_table('status', language))}[value_json.status]"
    text = f"{status} ~ ('{_PUNCTUATION[language][0]}' ~ {reason} if e else '')"
    return f"{{% set e = value_json.error %}}{{{{ ({text})[:{_LONGEST_STATE}] }}}}"
