"""The profiles that there are: built in, and the user's own."""

import re
from dataclasses import replace
from pathlib import Path

from acbridge.dialects.compiler import compile_profile
from acbridge.dialects.inheritance import extend
from acbridge.dialects.model import ProfileSpec
from acbridge.dialects.profile import Profile
from acbridge.dialects.vocabulary import vocabulary
from acbridge.files.problems import FileError, Place, Problem
from acbridge.files.reading import YamlFile
from acbridge.files.validation import validate
from acbridge.text import suggestion

LINES = (0, 1, 2)
SCALES = (1, 10, 100)
_LONGEST_CHAIN = 50
_BUILT_IN = ("tower2021", "ver03", "v30", "emerson", "daikin", "ydt1363", "acm03u1")
_ADDED = ("ydt1363", "acm03u1")
"""0.1.0 did not have these, so a user's profile may have the name. It keeps it."""


class UnknownDialect(ValueError):
    pass


class Catalog:
    """The user's profiles are all checked at once; a built-in one is read when it is first needed."""

    def __init__(self, folder: Path | None = None) -> None:
        self._files = {name: Path(__file__).with_name("profiles") / f"{name}.yaml" for name in _BUILT_IN}
        self._profiles: dict[tuple[str, int | None, bool, int | None], Profile] = {}
        self._loading: list[str] = []
        self._own_kinds: dict[tuple[str, str], str] = {}
        self.problems: list[Problem] = []
        for name in self._find(folder) if folder else []:
            try:
                self.get(name)
            except FileError as error:
                self.problems += error.problems

    @property
    def names(self) -> list[str]:
        return list(self._files)

    def all(self) -> list[Profile]:
        return [self.get(name) for name in self._files]

    def get(
        self, name: str, line: int | None = None, direct: bool = False, scale: int | None = None
    ) -> Profile:
        name = name.strip().lower()
        if name not in self._files:
            raise UnknownDialect(f"{name[:40]!r} is not a dialect; {suggestion(name, self._files)}")
        if (plain := (name, None, False, None)) not in self._profiles:
            self._profiles[plain] = self._load(name)
        spec = self._profiles[plain].spec
        if (key := (name, line, direct, None if scale == spec.scale else scale)) not in self._profiles:

            def report(_: Place, message: str) -> None:
                if key[3]:
                    raise UnknownDialect(f"{name} cannot have scale: {scale}, since {message}")

            rescaled = spec.model_copy(update={"scale": scale or spec.scale})
            self._profiles[key] = replace(compile_profile(name, rescaled, line, direct, report), scale=key[3])
        return self._profiles[key]

    def _find(self, folder: Path) -> list[str]:
        try:
            files = sorted(folder.iterdir())
        except OSError as error:
            self.problems.append(Problem(folder, None, (), f"profiles cannot be read: {error.strerror}"))
            return []
        found: list[str] = []
        for file in files:
            name = file.stem.lower()
            if file.suffix.lower() not in (".yaml", ".yml") or name.startswith("."):
                continue
            taken = name in found or (name in _BUILT_IN and name not in _ADDED)
            if taken or not re.fullmatch(r"[\w-]+", name):
                reason = "is taken" if taken else "must be letters, digits, _ and -"
                self.problems.append(Problem(file, 1, (), f"the dialect's name {reason}; rename the file"))
            else:
                self._files[name] = file
                found.append(name)
        return found

    def _load(self, name: str) -> Profile:
        file = YamlFile(self._files[name])
        spec = validate(file, ProfileSpec)
        file.check()
        assert spec is not None
        self._check_points(file, spec)
        self._loading.append(name)
        try:
            spec, origins = extend(self._base(file, spec), spec, file.report)
        finally:
            self._loading.pop()
        file.check()

        def report(place: Place, message: str) -> None:
            file.report(origins.get(place[:4], place), message)

        profile = compile_profile(name, spec, None, False, report)
        if spec.line:
            compile_profile(name, spec, 0, False, report)
        if not profile.reads:
            file.report((), "a profile needs reads, or extends")
        file.check()
        return profile

    def _base(self, file: YamlFile, spec: ProfileSpec) -> ProfileSpec:
        if spec.extends is None:
            return ProfileSpec()
        try:
            if spec.extends.strip().lower() in self._loading:
                raise UnknownDialect("the profiles extend each other in a circle")
            if len(self._loading) > _LONGEST_CHAIN:
                raise UnknownDialect(
                    f"the profiles extend each other over the limit of {_LONGEST_CHAIN} levels"
                )
            return self.get(spec.extends).spec
        except UnknownDialect as error:
            file.report(("extends",), str(error))
            raise FileError(file.problems) from None

    def _check_points(self, file: YamlFile, spec: ProfileSpec) -> None:
        """A name has one type and one meaning in every dialect."""
        for group, meanings in spec.points.items():
            for name, meaning in meanings.items():
                place = ("points", group, name)
                if name in vocabulary().points[group] and name not in vocabulary().added:
                    file.report(place, "this point is built in; use it as it is, or choose another name")
                elif meaning.kind not in vocabulary().kinds:
                    file.report(place, f"unknown kind; {suggestion(meaning.kind, vocabulary().kinds)}")
                elif self._own_kinds.setdefault((group, name), meaning.kind) != meaning.kind:
                    file.report(place, "another profile gives this name another kind; rename one")
