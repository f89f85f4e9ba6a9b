"""Runs a pydantic model over a file, and words its errors for the person who wrote the file."""

import re
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from acbridge.files.problems import Place
from acbridge.files.reading import YamlFile
from acbridge.text import closest, suggestion

_MOST_SUGGESTIONS = 200
_OF_THE_CHARACTER = re.compile(
    r"parity\w*|(stop|data|check)[_-]?bits?|byte[_-]?size|bits|(data[_-]?)?format|校验位?|[数停][据止]位",
    re.I,
)
_MESSAGES = {
    "missing": "this key is required; add it",
    "model_type": "expected keys and values here; check the indentation",
    "dict_type": "expected keys and values here; check the indentation",
    "list_type": "expected a list here; start each entry with '- '",
    "string_type": "expected text here; put it in quotes",
    "string_unicode": "holds bytes that this locale cannot read; use UTF-8, or set PYTHONUTF8=1",
    "too_short": "needs at least one entry",
    "string_too_short": "is empty; give it a value or leave the key out",
    "greater_than": "must be more than {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than_equal": "must be at most {le:g}",
}


class Section(BaseModel):
    """Unknown keys are errors, and a key with no value takes its default."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, hide_input_in_errors=True)

    @model_validator(mode="before")
    @classmethod
    def _drop_empty_keys(cls, data: Any) -> Any:
        if isinstance(data, dict) and None in data.values():
            return {k: v for k, v in data.items() if v is not None or k not in cls.model_fields}
        return data


Model = TypeVar("Model", bound=Section)


def validate(file: YamlFile, model: type[Model]) -> Model | None:
    """The model, or None with the reasons reported to the file."""
    try:
        return model.model_validate(file.data)
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
        unknown = [error["loc"] for error in errors if error["type"] == "extra_forbidden"]
        misspelt = {
            (*place[:-1], closest(str(place[-1]), _keys_at(model, place[:-1])))
            for place in unknown[: _MOST_SUGGESTIONS // 2]
        }
        for error in errors:
            if error["type"] == "missing" and error["loc"] in misspelt:
                continue
            place = tuple(part for part in error["loc"] if part != "[key]")
            context = error.get("ctx", {})
            if error["type"] == "extra_forbidden":
                _report_unknown(file, model, place, has_value=error["input"] is not None)
            elif error["type"] == "value_error":
                file.report(place, str(context["error"]))
            elif error["type"] in _MESSAGES:
                file.report(place, _MESSAGES[error["type"]].format(**context))
            else:
                file.report(place, error["msg"])
        return None


def _report_unknown(file: YamlFile, model: type[Section], place: Place, has_value: bool) -> None:
    known = _keys_at(model, place[:-1])
    # "password:secret" and "{password: sec,ret}" both turn part of a password into a key.
    key = re.split(r"[^\w-]", str(place[-1]))[0]
    depth = max((n for n, part in enumerate(place[:-1]) if isinstance(part, str)), default=None)
    outer = [] if depth is None else _keys_at(model, place[:depth])
    if key in known:
        file.report(place, "a plain colon and a space must follow this key", (*place[:-1], key))
    elif "baudrate" in (*known, *outer) and _OF_THE_CHARACTER.fullmatch(key):
        file.report(
            place,
            "the protocol is always 8N1 (8 data bits, no parity, 1 stop bit); remove this key",
            (*place[:-1], key),
        )
    elif not has_value and "password" in known:
        file.report(place, "an unknown key with no value; put text with a comma in quotes", place[:-1])
    elif depth is not None and key in outer:
        file.report(place, f"unknown key here; it belongs beside {place[depth]}", (*place[:-1], key))
    else:
        fix = suggestion(key, known) if len(file.problems) < _MOST_SUGGESTIONS else "remove it"
        file.report(place, f"unknown key; {fix}", (*place[:-1], key))


def _keys_at(model: type[Section], place: Place) -> list[str]:
    for part in place:
        if isinstance(part, str) and part in model.model_fields:
            model = _section_in(model.model_fields[part].annotation) or model
    return list(model.model_fields)


def _section_in(annotation: Any) -> type[Section] | None:
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)
