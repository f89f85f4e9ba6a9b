"""Slips that the eye does not see, and that YAML takes for something else."""

import re

_ODD_SPACE = r"[\u00a0\u2000-\u200a\u202f\u205f\u3000]"
_INVISIBLE = r"[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]"
_KEY = r"(^[\s-]*|[{,]\s*)\w+"
_ODD = "a no-break or full-width space"

LOOKALIKES = tuple(
    (re.compile(pattern), cause)
    for pattern, cause in (
        (r"^[ -]*\t\s*[^\s#]", "a tab indents this line; use spaces"),
        (rf"^[ -]*{_ODD_SPACE}", f"{_ODD} indents this line; use spaces"),
        (rf"{_KEY}\s*：", "a full-width colon (：); type a plain colon and a space"),
        (r"^[^#]*[{\[][^#]*，\s*\w+\s*[:：]", "a full-width comma (，); type a plain comma"),
        (rf"{_KEY}:{_ODD_SPACE}", f"{_ODD} follows the colon; retype it"),
        (rf"([{{,] *{_ODD_SPACE}\w+|{_KEY}{_ODD_SPACE}):", f"{_ODD} is beside a key; retype it"),
        (
            rf"^[^#]*?{_INVISIBLE}",
            "an invisible character, as copying from a web page leaves; retype the line",
        ),
        (r"^\s*```", "``` belongs to the page that this was copied from; delete the line"),
        (r"^[\s-]*[a-z_]+:[^\s/]", "the colon needs a space after it"),
        (
            r"^[\s-]*name: +[^\s\"'#{\[][^#]*: ",
            "a second colon begins a key; put text with a colon in quotes",
        ),
        (r"^[^#]*\{[^#]*:\s+\$\{", 'inside braces, put quotes around "${NAME}"'),
        (r"^[^#]*\{[^#}\"']* #.*\}", "# begins a comment, which hides the }; put text with # in quotes"),
    )
)
"""Looked for in the lines of a file that has a mistake."""

_FREE_TEXTS = ("name", "site", "id", "username", "password", "client_id", "hello")
_CUT_OFF = re.compile(r"[ \t]+#(?:[^\s#]|\s*[0-9]{1,3}\s*$)")


def doubt_of_text(key: str | int, text: str, row: str, end: int) -> str | None:
    """For text without quotes, which ends at this column. It may be a password, so no doubt shows it."""
    if key in _FREE_TEXTS and _CUT_OFF.match(row, end):
        return "# began a comment, and the rest of the line is ignored; if it is part of the text, use quotes"
    if text.isascii():
        return None
    if text[0] in "“‘" and text[-1] in "”’":
        return 'curly quotes are part of the text; type plain ones (")'
    if re.search(_INVISIBLE, text):
        return "it holds an invisible character, as copying from a web page leaves; retype it"
    return None
