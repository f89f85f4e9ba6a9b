"""The section `metrics`."""

import re
from typing import Annotated

from acbridge.config.types import checked_by
from acbridge.files.scalars import quoted
from acbridge.files.validation import Section


def to_listen_address(text: str) -> tuple[str, int]:
    match = re.fullmatch(r"\[?([\w.:-]*?)\]?:([0-9]{1,5})", text.strip())
    if not match or not match[1] or not 0 < int(match[2]) < 65536:
        raise ValueError(f"{quoted(text)} is not a host and port; write it like 127.0.0.1:9363")
    return match[1], int(match[2])


class MetricsConfig(Section):
    listen: Annotated[str, checked_by(to_listen_address)] | None = None
