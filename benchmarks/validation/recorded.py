"""Read the results of the last whole run back from the CSV files beside the validation page."""

import csv
from pathlib import Path

from benchmarks.plate_theories import Row

from . import report, suite
from .judging import Outcome
from .solving import Answer


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, restval=""))


def _number(cell: str) -> float | None:
    return float(cell) if cell else None


def _answer(lower: str, upper: str) -> Answer:
    return Answer(_number(lower), _number(upper), error=None if upper else "none is recorded")


def _outcomes(path: Path) -> list[Outcome]:
    rows = {row["name"]: row for row in _rows(path)}
    entries = suite.all_entries()
    if unmatched := set(rows) ^ {entry.name for entry in entries}:
        raise ValueError(f"{path.name} and the suite differ in '{min(unmatched)}': run the suite")
    found = []
    for entry in entries:
        row = rows[entry.name]
        rigid = _answer("", row["rigid"]) if "rigid" in entry.methods else None
        found.append(Outcome(entry, _answer(row["lower"], row["upper"]), rigid))
    return found


def _plate(row: dict[str, str]) -> Row:
    numbers = (float(row[key]) for key in ("expected", "computed", "tolerance"))
    return Row(row["family"], row["name"], _number(row["published"]), *numbers, row["note"])


def read(folder: Path) -> tuple[list[Outcome], list[Row]]:
    try:
        plates = [_plate(row) for row in _rows(folder / report.PLATES_CSV)]
        return _outcomes(folder / report.SLABS_CSV), plates
    except KeyError as column:
        raise ValueError(f"a CSV file in {folder} lacks the column {column}") from None
