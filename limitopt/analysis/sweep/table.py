"""The CSV file, which is also all that a sweep needs to resume.

Each row ends in a check: the digest of its case, and then of its own cells. So a row cannot pass
for that of another model, and one that was cut short or edited cannot pass for a result.
"""

import csv
import hashlib
import json
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from limitopt.analysis.sweep.cases import Case
from limitopt.base.errors import InputError, LimitoptError
from limitopt.base.writing import check_writable, csv_text, write_text
from limitopt.results.sweep_rows import EVERY_ARRANGEMENT, TRIED_ARRANGEMENTS, Outcome

_ADVICE = "choose another file, or start again with --restart (restart=True)"
# An older table has this note on rows whose unscaled loads were not checked: they are solved again.
_UNCHECKED = "stand wholly on supports"


def _cells(line: str) -> list[str]:
    try:
        return next(csv.reader([line]), [])
    except csv.Error:
        return []


def _check(key: str, cells: Sequence[str]) -> str:
    return f"k{key}-{hashlib.sha256(json.dumps([key, *cells]).encode()).hexdigest()[:8]}"


def _text(cell: str) -> str:
    """Undo the guard against formulas."""
    return cell[1:] if cell and _cells(csv_text([[cell[1:]]])) == [cell] else cell


def _outcome(cells: Sequence[str]) -> Outcome:
    lower, upper, gap, status, combination, elements, seconds, note = cells
    kinds = [(float, lower), (float, upper), (float, gap), (int, elements), (float, seconds)]
    numbers: list[Any] = [kind(cell) if cell else None for kind, cell in kinds]
    return Outcome._make([*numbers[:3], status, _text(combination), *numbers[3:], _text(note)])


def _is_outdated(case: Case, outcome: Outcome) -> bool:
    """Return whether an older version wrote this row without checking all the loads' cases."""
    if _UNCHECKED in outcome.note:
        return True
    is_searched = EVERY_ARRANGEMENT in outcome.note or TRIED_ARRANGEMENTS in outcome.note
    return case.is_patterned and not (
        is_searched or outcome.status == "failed" or outcome.upper == 0
    )


class Table:
    """Keeps a sweep's rows in a CSV file, from which the sweep can resume.

    `cases`, by key, is shared with the run, and grows by the positions between the steps.
    """

    def __init__(
        self, path: str | os.PathLike[str], names: Sequence[str], cases: dict[str, Case]
    ) -> None:
        check_writable(path, (".csv",))
        self.path, self.names, self.cases = Path(path), names, cases
        self.heading = csv_text([[*names, *Outcome._fields, "check"]])

    def _line(self, case: Case, outcome: Outcome) -> str:
        row = [*(case.values.get(name) for name in self.names), *outcome]
        return csv_text([[*row, _check(case.key, _cells(csv_text([row])))]])

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"cannot resume {self.path}: {cause}: {_ADVICE}")

    def saved(self, rebuild: Callable[[str, Mapping[str, str]], Case | None]) -> dict[str, Outcome]:
        """Return the finished cases by key. Raise InputError if the file is not this sweep's.

        `rebuild` finds the case of a row that is not on the grid, from its key and its cells.
        """
        if not self.path.exists():
            return {}
        text = self.path.read_bytes().decode("utf-8-sig", errors="replace").replace("\r\n", "\n")
        if self.heading.startswith(text):
            return {}
        if not text.startswith(self.heading):
            raise self._refusal("its columns are not those of this sweep")
        lines, columns, found = text.split("\n"), [*self.names, *Outcome._fields], {}
        for number, line in enumerate(lines[1:], 2):
            *cells, check = _cells(line) or [""]
            key = check[1:17]
            if check != _check(key, cells):
                # Only the last line, with no line end, can have been cut short by a kill.
                if line and number < len(lines):
                    raise self._refusal(f"line {number} has been edited or damaged")
                continue
            case = self.cases.get(key) or rebuild(key, dict(zip(columns, cells, strict=True)))
            if case is None:
                raise self._refusal(
                    f"the model, the values or the settings have changed since line {number} "
                    "was written"
                )
            self.cases[key] = case
            if not _is_outdated(case, outcome := _outcome(cells[len(self.names) :])):
                found[key] = outcome
        return found

    def rewrite(self, outcomes: Mapping[str, Outcome]) -> None:
        """Write the whole table again, in the order of the cases."""
        lines = [
            self._line(case, outcomes[key]) for key, case in self.cases.items() if key in outcomes
        ]
        write_text(self.path, "".join([self.heading, *lines]))

    def append(self, case: Case, outcome: Outcome) -> None:
        """Add one row to the file, and flush it to the disk."""
        try:
            with open(self.path, "ab") as file:
                file.write(self._line(case, outcome).encode("utf-8"))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise LimitoptError(
                f"{self.path}: a row could not be saved: {error.strerror}: close any program "
                "that has it open, and run the sweep again to resume"
            ) from None
