"""Outcomes in full as CSV, and summed up as the Markdown of the validation page."""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Sequence
from statistics import median

from benchmarks.literature import PRINTED_RATIOS
from benchmarks.plate_theories import Row

from .judging import Outcome
from .rounding import at_least, nearest, span, up
from .solving import GAP, Answer

_LARGE_EXCESSES = (0.01, 0.1)


def _csv(rows: Iterable[Sequence[object]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(rows)
    return buffer.getvalue()


def slabs_csv(outcomes: Sequence[Outcome]) -> str:
    heading = (
        "name source kind mechanism printed formula least most measured lower upper gap rigid "
        "triangles seconds rigid_seconds verdict"
    )
    rows: list[Sequence[object]] = [heading.split()]
    for each in outcomes:
        entry, known, bracket = each.entry, each.entry.reference, each.bracket
        rows.append(
            [
                *(entry.name, known.source, known.kind, known.mechanism, entry.printed),
                *(known.load, *known.interval, entry.measured),
                *(each.lower, each.upper, each.gap, each.rigid_upper, bracket and bracket.elements),
                *(answer and round(answer.seconds, 2) for answer in (bracket, each.rigid)),
                each.verdict,
            ]
        )
    return _csv(rows)


def holds(row: Row) -> bool:
    return row.error <= row.tolerance


def plates_csv(rows: Sequence[Row]) -> str:
    keys = ("family", "name", "published", "expected", "computed", "error", "tolerance", "note")
    return _csv([keys, *([getattr(row, key) for key in keys] for row in rows)])


def _table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    cells = [[" ".join(str(cell).split()).replace("|", r"\|") for cell in line] for line in lines]
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def by_family(outcomes: Iterable[Outcome]) -> dict[str, list[Outcome]]:
    families: dict[str, list[Outcome]] = {}
    for each in outcomes:
        families.setdefault(each.entry.family, []).append(each)
    return families


def of_part(outcomes: Iterable[Outcome], part: str) -> list[Outcome]:
    return [each for each in outcomes if each.entry.part == part]


def overview(outcomes: Sequence[Outcome], plates: Sequence[Row]) -> str:
    parts = {
        "formula": "Formulas and exact solutions",
        "tested": "Tested slabs",
        "map": "Ribbed square",
    }
    rows: list[Sequence[object]] = []
    for part, title in parts.items():
        if group := of_part(outcomes, part):
            gaps = [100 * each.gap for each in group if each.gap is not None]
            failed = sum(bool(each.failures) for each in group)
            rows.append([title, len(group), failed, f"{up(max(gaps), 3)}%" if gaps else "–"])
    if plates:
        rows.append(["Plate theories", len(plates), sum(not holds(row) for row in plates), "–"])
    blocks = [_table(["Part", "Cases", "Failed", "Widest bracket"], rows)]
    if failed := [f"- `{each.entry.name}` {each.verdict}" for each in outcomes if each.failures]:
        blocks.append("\n".join(failed))
    return "\n\n".join(blocks)


def times(answers: Sequence[Answer]) -> str:
    seconds = [answer.seconds for answer in answers if answer.error is None]
    if not seconds:
        return "No slab was solved."
    machines = "; ".join(sorted({answer.machine for answer in answers}))
    return (
        f"The {len(seconds)} solves took {sum(seconds):.0f} s in all, each on one core: the median "
        f"{median(seconds):.1f} s and the longest {max(seconds):.1f} s. Measured on {machines}."
    )


def _family_row(family: str, group: Sequence[Outcome]) -> list[object]:
    found = Counter(each.finding for each in group)
    excesses = [each.excess for each in group if each.finding == "too high"]
    near = sum(
        each.rigid_upper is not None
        and each.upper is not None
        and each.rigid_upper * (1 - GAP) <= each.upper
        for each in group
    )
    return [
        *(family, len(group), found["exact"] + found["agrees"], found["too low"], len(excesses)),
        *(sum(excess > share for excess in excesses) for share in _LARGE_EXCESSES),
        at_least(max(excesses)) if excesses else "–",
        near,
    ]


def families(outcomes: Sequence[Outcome]) -> str:
    heading = ["Family", "Cases", "Agree", "Too low", "Too high"]
    heading += [f"By over {share:.0%}" for share in _LARGE_EXCESSES]
    heading += ["Largest excess, at least", f"Rigid within {GAP:.0%}"]
    groups = by_family(outcomes)
    groups["**all formulas**"] = [
        each for each in outcomes if each.entry.reference.kind not in ("exact", "range")
    ]
    return _table(heading, [_family_row(*item) for item in groups.items()])


def _ratio_row(scheme: str, group: Sequence[Outcome]) -> list[object]:
    measured = sum(each.entry.measured for each in group)
    formula = sum(each.entry.reference.load for each in group)
    row = [scheme, len(group), PRINTED_RATIOS.get(scheme, "–"), nearest(measured / formula, 4)]
    if not all(each.lower for each in group):
        return [*row, "–", "–", "–"]
    uppers, lowers = sum(each.upper for each in group), sum(each.lower for each in group)
    return [
        *row,
        span(measured / uppers, measured / lowers, 4),
        sum(each.entry.measured < each.entry.reference.load for each in group),
        sum(each.entry.measured < each.lower for each in group),
    ]


def without_overhang(outcomes: Iterable[Outcome]) -> list[Outcome]:
    """Each tested slab once."""
    return [each for each in outcomes if not each.entry.name.endswith("-overhang")]


def tested(outcomes: Sequence[Outcome]) -> str:
    groups = by_family(outcomes)
    if once := without_overhang(outcomes):
        groups["**all**, without overhang"] = once
    heading = ["Scheme", "Slabs", "K as printed", "K by formula", "K by bracket"]
    heading += ["Collapsed below the formula", "Collapsed below the lower bound"]
    return _table(heading, [_ratio_row(*item) for item in groups.items()])


def map_mechanisms(outcomes: Sequence[Outcome]) -> str:
    groups: dict[str, list[Outcome]] = {}
    for each in sorted(outcomes, key=lambda each: each.entry.reference.mechanism.lower()):
        groups.setdefault(each.entry.reference.mechanism, []).append(each)
    rows = []
    for mechanism, group in groups.items():
        excesses = [each.excess for each in group if each.finding == "too high"]
        worst = at_least(max(excesses)) if excesses else "–"
        rows.append([mechanism, len(group), len(excesses), worst])
    return _table(["Governing mechanism", "Cases", "Too high", "Largest excess, at least"], rows)


def plate_theories(rows: Sequence[Row]) -> str:
    lines = []
    for family in dict.fromkeys(row.family for row in rows):
        group = [row for row in rows if row.family == family]
        worst = max(row.error for row in group)
        lines.append([family, len(group), sum(map(holds, group)), f"{up(100 * worst, 1)}%"])
    return _table(["Source", "Values", "Agree", "Largest difference"], lines)
