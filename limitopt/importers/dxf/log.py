"""The account of what became of everything in a drawing."""

from collections import Counter
from typing import NamedTuple

_MAX_WARNINGS_SHOWN = 30


def warning_lines(warnings: tuple[str, ...]) -> list[str]:
    lines = [f"warning: {text}" for text in warnings[:_MAX_WARNINGS_SHOWN]]
    hidden = len(warnings) - len(lines)
    return [*lines, f"warning: and {hidden} more"] if hidden else lines


class Read(NamedTuple):
    layer: str
    entity: str
    role: str
    number: int


class Skipped(NamedTuple):
    layer: str
    entity: str
    reason: str
    number: int


class ImportLog:
    def __init__(self) -> None:
        self._read: Counter[tuple[str, str, str]] = Counter()
        self._skipped: Counter[tuple[str, str, str]] = Counter()
        self._warnings: dict[str, None] = {}

    def read(self, layer: str, entity: str, role: str) -> None:
        self._read[layer, entity, role] += 1

    def skip(self, layer: str, entity: str, reason: str) -> None:
        self._skipped[layer, entity, reason] += 1

    def warn(self, text: str) -> None:
        self._warnings[text] = None

    def entries(self) -> tuple[tuple[Read, ...], tuple[Skipped, ...], tuple[str, ...]]:
        return (
            tuple(Read(*key, number) for key, number in sorted(self._read.items())),
            tuple(Skipped(*key, number) for key, number in sorted(self._skipped.items())),
            tuple(self._warnings),
        )
