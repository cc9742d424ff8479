"""Record one finding for each item, and merge many findings that are alike into one warning."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

_MOST_APART = 3
_MOST_NAMED = 8


class Finding(NamedTuple):
    """Holds the text of one warning, with its kind and the items that it is about."""

    kind: str  # findings of one kind have the same cause and the same cure
    items: str
    text: str
    gap: float = 0.0  # in unit scale, if `snap` might close it


def from_layout(text: str) -> Finding:
    """Return one of the plan's own warnings as a finding."""
    # These warnings start with their item, and those of a kind differ only in names and numbers.
    items = re.split(r" (?:has|is|runs|meet) ", text, maxsplit=1)[0]
    return Finding(re.sub(r"[\d.]+", "", text.removeprefix(items)), items, text)


def named(items: Sequence[str], separator: str = ", ") -> str:
    """Return the first few items as a list in words, with a count of the rest."""
    more = f" and {len(items) - _MOST_NAMED} more" if len(items) > _MOST_NAMED else ""
    return separator.join(items[:_MOST_NAMED]) + more


def grouped(findings: Iterable[Finding]) -> tuple[str, ...]:
    """Return the warnings for these findings, with many of one kind merged into one."""
    kinds: dict[str, dict[str, str]] = {}
    for finding in findings:
        kinds.setdefault(finding.kind, {}).setdefault(finding.items, finding.text)
    warnings: list[str] = []
    for alike in kinds.values():
        items, texts = list(alike), list(alike.values())
        if len(alike) > _MOST_APART:
            texts = [f"{texts[0]}. The same goes for {named(items[1:], '; ')}"]
        warnings += texts
    return tuple(warnings)
