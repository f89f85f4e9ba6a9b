"""Types that several sections of the file share."""

from collections.abc import Callable
from typing import Annotated

from pydantic import AfterValidator, Field, PlainSerializer

from acbridge.files.scalars import Number

MASK = "********"
Text = Annotated[str, Field(min_length=1, max_length=1024)]
Seconds = Annotated[Number, Field(ge=0, le=7 * 86_400)]
Masked = PlainSerializer(lambda _: MASK, when_used="unless-none")


def checked_by(parse: Callable[[str], object]) -> AfterValidator:
    """Keeps the text as it is written, once it is known to parse."""

    def check(text: str) -> str:
        parse(text.strip())
        return text.strip()

    return AfterValidator(check)
