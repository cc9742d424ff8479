"""Write the CSV files, the figures and the generated parts of the validation page."""

import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from benchmarks.plate_theories import Row

from . import figures, tables
from .judging import Outcome
from .solving import Answer, write_whole

PAGE = "validation.md"
SLABS_CSV, PLATES_CSV = "validation-slabs.csv", "validation-plates.csv"
SECTIONS = ("overview", "families", "tested", "map", "plate-theories", "times")
# For each part of the suite: its section, its table, its figure and that figure's caption.
_PARTS = {
    "formula": ("families", tables.families, figures.formulas, "Each formula against its bracket"),
    "tested": ("tested", tables.tested, figures.tested, "Measured loads, formulas and brackets"),
    "map": (
        "map",
        tables.map_mechanisms,
        figures.mechanism_map,
        "Governing mechanisms, and the brackets",
    ),
}


def _section(page: str, name: str) -> re.Match[str]:
    begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
    found = list(re.finditer(f"{begin}(.*?){end}", page, re.DOTALL))
    if len(found) != 1:
        raise ValueError(f"{PAGE} needs exactly one '{begin}', followed by '{end}'")
    return found[0]


def filled(page: str, sections: Mapping[str, str]) -> str:
    """The page with new text between the markers of every section."""
    for name in SECTIONS:
        start, end = _section(page, name).span(1)
        text = f"\n\n{sections[name]}\n\n" if name in sections else "\n"
        page = page[:start] + text + page[end:]
    return page


def _image(part: str) -> str:
    return f"images/validation-{part}.png"


def _findings(outcomes: Sequence[Outcome], plates: Sequence[Row]) -> dict[str, str]:
    sections = {"overview": tables.overview(outcomes, plates)}
    for part, (section, table, _, caption) in _PARTS.items():
        if group := tables.of_part(outcomes, part):
            is_drawn = any(each.lower for each in group)
            sections[section] = f"![{caption}]({_image(part)})\n\n" * is_drawn + table(group)
    if plates:
        sections["plate-theories"] = tables.plate_theories(plates)
    return sections


def retabulated(page: str, outcomes: Sequence[Outcome], plates: Sequence[Row]) -> str:
    """The page with new tables. Its times stay, since only a run knows its machine."""
    return filled(page, _findings(outcomes, plates) | {"times": _section(page, "times")[1].strip()})


def files(
    page: str, outcomes: Sequence[Outcome], plates: Sequence[Row], answers: Sequence[Answer]
) -> dict[str, bytes]:
    """Every output, by its path from the folder of the page."""
    found = {}
    for part, (_, _, draw, _) in _PARTS.items():
        if bracketed := [each for each in tables.of_part(outcomes, part) if each.lower]:
            buffer = io.BytesIO()
            draw(bracketed).savefig(buffer, format="png", dpi=100)
            found[_image(part)] = buffer.getvalue()
    if plates:
        found[PLATES_CSV] = tables.plates_csv(plates).encode()
    if outcomes:
        found[SLABS_CSV] = tables.slabs_csv(outcomes).encode()
    sections = _findings(outcomes, plates) | {"times": tables.times(answers)}
    return found | {PAGE: filled(page, sections).encode()}


def write(folder: Path, contents: Mapping[str, bytes]) -> None:
    for path, content in contents.items():
        write_whole(folder / path, content)
