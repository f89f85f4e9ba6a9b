"""A profile as it is written in its file."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, model_validator

from acbridge.dialects import codecs
from acbridge.dialects.vocabulary import Group, Meanings
from acbridge.files.scalars import Baudrate, Boolean, Integer, Number, Range, Version, one_of, plain, quoted
from acbridge.files.validation import Section
from acbridge.protocol.messages import PARTNER_CALL, Request


def _code(value: object) -> int:
    if match := re.fullmatch("(?:0x)?([0-9a-f]{1,4})h?", plain(value)):
        return int(match[1], 16)
    raise ValueError(f"{quoted(value)} is not a hexadecimal code; write it like 1F")


def to_request(value: object) -> Request:
    match = re.fullmatch("(?:0x)?([0-9a-f]{2,3})h?(?: +(?:0x)?([0-9a-fl]{1,64})h?)?", plain(value))
    if not match:
        raise ValueError(f"{quoted(value)} is not a command; write its CID2 and any data, like 42 or 49 C0")
    if match[1] == PARTNER_CALL:
        raise ValueError("81H is one unit calling its partner, and is never sent")
    return Request(match[1].upper(), (match[2] or "").upper())


def _table(value: Any) -> str | dict[int, str]:
    if not isinstance(value, dict):
        return plain(value)
    table = {_code(code): plain(word) for code, word in value.items()}
    if len(table) < len(value):
        raise ValueError("one code is listed twice")
    if not table or not all(re.fullmatch("[a-z0-9_]{1,32}", word) for word in table.values()):
        raise ValueError("give each code a word of a-z, digits and _, like {00: off, 01: low}")
    return table


def _filler(value: object) -> bool | int:
    return plain(value) == "true" if plain(value) in ("true", "false") else _code(value)


Code = Annotated[int, BeforeValidator(_code)]
Command = Annotated[Request, BeforeValidator(to_request)]
Table = Annotated[str | dict[int, str], BeforeValidator(_table)]
Scale = Annotated[Integer, Field(ge=1, le=10_000)]


class FieldSpec(Section):
    point: str | None = None
    group: Group | None = None
    size: Annotated[Integer, Field(ge=1, le=255)] | None = None
    values: Table | None = None
    otherwise: str | None = None
    filler: Annotated[bool | int, BeforeValidator(_filler)] = True
    mask: Code | None = None
    scale: Scale | None = None
    codec: Annotated[str, one_of(*codecs.NAMED)] | None = None
    write: Command | None = None
    write_values: Table | None = None
    write_as: Annotated[str, one_of("clock")] | None = None
    range: Range | None = None
    step: Annotated[Number, Field(gt=0)] | None = None
    access: Annotated[str, one_of("control", "service", "local")] = "control"
    inferred: Boolean = False
    line: Integer | None = None
    also: "FieldSpec | None" = None
    bits: "list[FieldSpec] | None" = None

    @model_validator(mode="before")
    @classmethod
    def _bare_name(cls, data: Any) -> Any:
        return {"point": data} if isinstance(data, str) else data


class Shape(Section):
    length: Integer
    count: Integer


class ReadSpec(Section):
    group: Group
    flag: Boolean = False
    optional: Boolean = False
    required: Boolean = False
    inferred: Boolean = False
    lengths: list[Annotated[Integer, Field(ge=0, le=4095)]] = Field(default_factory=list)
    longer: Boolean = False
    unlike: Shape | None = None
    identity: Annotated[str, one_of("standard", "short", "raw", "lettered")] | None = None
    fields: list[FieldSpec] = Field(default_factory=list)


Words = dict[Command, list[Annotated[Integer, Field(ge=1, le=4095)]]]


class Lookalike(Section):
    """Replies that have this profile's layout, and are another dialect's. All that is stated must hold."""

    dialect: str
    answers: list[Command] = Field(default_factory=list)
    lacks: list[Command] = Field(default_factory=list)
    counts: dict[Command, Integer] = Field(default_factory=dict)
    filled: Words = Field(default_factory=dict)
    empty: Words = Field(default_factory=dict)


class CommandSet(Section):
    rules: Annotated[str, one_of("daikin_line")] | None = None
    reads: dict[Command, ReadSpec] = Field(default_factory=dict)
    write_only: list[FieldSpec] = Field(default_factory=list)


class ProfileSpec(CommandSet):
    extends: str | None = None
    title: str = ""
    version: Version = 0x20
    baudrate: Baudrate = 9600
    scale: Scale = 1
    negative: Annotated[str, one_of("twos_complement", "sign_magnitude")] = "twos_complement"
    counts: Annotated[str, one_of("exact", "flexible")] = "exact"
    submodules: Boolean = False
    broadcast: Boolean = False
    model: str | None = None
    inferred: Boolean = False
    lookalikes: list[Lookalike] = Field(default_factory=list)
    tables: dict[str, Table] = Field(default_factory=dict)
    points: Meanings = Field(default_factory=dict)
    line: CommandSet | None = None
    change: dict[str, FieldSpec] = Field(default_factory=dict)
    add: dict[Command, list[FieldSpec]] = Field(default_factory=dict)
    without: list[Command] = Field(default_factory=list)
