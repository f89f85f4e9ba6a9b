"""Fills in ${NAME}, and makes paths absolute."""

import os
import re
import sys
from typing import Any

from acbridge.files.problems import Place
from acbridge.files.reading import MAX_BYTES, YamlFile

_VARIABLE = re.compile(r"\$\{([A-Za-z_][A-Za-z0-9_]*)\}")
_PATHS = ("state_dir", "profiles_dir", "password_file", "ca_file", "cert_file", "key_file", "port")


class Expansion:
    def __init__(self, file: YamlFile) -> None:
        self._file = file
        self._added = 0
        self.variables: set[str] = set()
        self.refused: set[Place] = set()
        """Their mistake is reported, and what follows from it need not be."""

    def of(self, data: Any, place: Place = ()) -> Any:
        if isinstance(data, dict):
            return {key: self.of(value, (*place, key)) for key, value in data.items()}
        if isinstance(data, list):
            return [self.of(value, (*place, index)) for index, value in enumerate(data)]
        if not isinstance(data, str):
            return data
        try:
            text = self._filled_in(data, place)
            is_path = place and place[-1] in _PATHS and text.strip() and "://" not in text
            return self._absolute(text.strip()) if is_path else text
        except ValueError as error:
            self._refuse(place, str(error))
            return None

    def _filled_in(self, text: str, place: Place) -> str:
        if "\0" in text:
            raise ValueError("holds a NUL character; delete it")
        names = _VARIABLE.findall(text)
        self.variables.update(names)
        for name in names:
            self._added += len(os.environ.get(name, ""))
            if self._added > MAX_BYTES:
                raise ValueError("the variables' values come to over the limit of 1 MiB")
        for name in [name for name in names if name not in os.environ][:10]:
            self._refuse(
                place, f"the environment variable {name} is not set; set it, or write the value here"
            )
        return _VARIABLE.sub(lambda match: os.environ.get(match[1], match[0]), text)

    def _absolute(self, path: str) -> str:
        try:
            os.fsencode(path)
        except UnicodeEncodeError:
            encoding = sys.getfilesystemencoding()
            raise ValueError(f"this locale ({encoding}) cannot spell the path; set PYTHONUTF8=1") from None
        return os.path.abspath(self._file.path.parent / os.path.expanduser(path))  # noqa: PTH100, PTH111

    def _refuse(self, place: Place, message: str) -> None:
        self.refused.add(place)
        self._file.report(place, message)
