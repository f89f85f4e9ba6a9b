"""51H, the maker's information. Units send it in many forms, and none of them fails a unit."""

import re

from acbridge.dialects.vocabulary import Value
from acbridge.protocol.messages import hex_value

POINTS = ("model", "firmware", "manufacturer")
# The sizes of model, firmware and manufacturer, by the length of the whole.
_IN_BYTES = {30: (10, 0, 20), 32: (10, 2, 20)}
_IN_RAW_TEXT = {30: (10, 0, 20), 34: (10, 4, 20), 70: (30, 20, 20)}


def decode(data: str, style: str) -> dict[str, Value]:
    is_hex = len(data) % 2 == 0 and hex_value(data) is not None
    raw = bytes.fromhex(data) if is_hex else data.encode("latin-1", "replace")
    if sizes := (_IN_BYTES if is_hex else _IN_RAW_TEXT).get(len(raw)):
        model, firmware, maker = raw[: sizes[0]], raw[sizes[0] : -sizes[2]], raw[-sizes[2] :]
    elif is_hex:
        model, firmware, maker = raw[:10], b"", b""
    else:
        model, *rest = re.split(rb"[ \0]{2,}", raw.strip(b" \0"))
        firmware, maker = rest[0] if len(rest) > 1 else b"", rest[-1] if rest else b""
    if len(raw) == 34 and len(firmware) == 4 and hex_value(firmware.decode("latin-1")) is not None:
        firmware, is_hex = bytes.fromhex(firmware.decode()), True
    numbered = is_hex and style != "lettered" and firmware.strip(b" ")
    version = f"{firmware[0]}.{firmware[1]}" if numbered else _text(firmware)
    return {"model": _text(model), "firmware": version, "manufacturer": _text(maker)}


def encode(values: dict[str, Value], style: str) -> str:
    model, maker = (
        str(values[name] or "").encode("gb18030").ljust(size)[:size]
        for name, size in (("model", 10), ("manufacturer", 20))
    )
    version = str(values["firmware"] or "0.0")
    if style == "lettered":
        firmware = version.encode().ljust(2)[:2]
    else:
        firmware = b"" if style == "short" else bytes(map(int, version.split(".")))
    if style == "raw":
        return model.decode("latin-1") + firmware.hex().upper() + maker.decode("latin-1")
    return (model + firmware + maker).hex().upper()


def _text(raw: bytes) -> str | None:
    return raw.strip(b" \0").decode("gb18030", "replace") or None
