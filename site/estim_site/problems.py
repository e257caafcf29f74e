"""Faults that stop a build, each with its file and line."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, order=True)
class Place:
    file: Path
    line: int

    def below(self, lines: int) -> "Place":
        return Place(self.file, self.line + lines)

    def __str__(self) -> str:
        here = Path.cwd()
        shown = self.file.relative_to(here) if self.file.is_relative_to(here) else self.file
        return f"{shown}:{self.line}"


class BuildError(Exception):
    """The build cannot go on; the message says why and is shown without a traceback."""


class Problems:
    """Collects faults, so that one run reports all that it can find."""

    def __init__(self) -> None:
        self._found: set[tuple[Place, str]] = set()

    def add(self, place: Place, message: str) -> None:
        self._found.add((place, message))

    def extend(self, faults: Iterable[tuple[Place, str]]) -> None:
        self._found.update(faults)

    def stop_if_any(self) -> None:
        if self._found:
            raise BuildError("\n".join(f"{place}: {text}" for place, text in sorted(self._found)))
