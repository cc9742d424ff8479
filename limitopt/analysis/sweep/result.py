"""The answer to `sweep`."""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from limitopt.analysis.result import NOT_CHECKED
from limitopt.analysis.sweep.travel import Move
from limitopt.base.text import bounds_text, printable, table
from limitopt.model import Model
from limitopt.results.sweep_rows import Outcome, Row, Status, Value

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_LISTED = 25
_STATUSES: dict[Status, str] = {
    "converged": "converged",
    "wide": "wider than asked",
    "unloaded": "with no scaled load on the span",
    "failed": "failed",
}


def value_text(value: Value) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _has_bound(row: Row) -> bool:
    return row.lower is not None or row.upper is not None


def worst_of(rows: Iterable[Row]) -> Row | None:
    """By the lower bound; or by the upper one, where the method gives no other."""

    def bounds(row: Row) -> tuple[float, float]:
        upper = math.inf if row.upper is None else row.upper
        return upper if row.lower is None else row.lower, upper

    return min(filter(_has_bound, rows), key=bounds, default=None)


def _row_dict(row: Row) -> dict[str, Any]:
    return {"values": dict(row.values)} | {key: getattr(row, key) for key in Outcome._fields}


def _where(row: Row) -> str:
    return ", ".join(f"{name} = {value_text(value)}" for name, value in row.values.items())


def _factor(row: Row) -> str:
    return bounds_text(row.lower, row.upper) if _has_bound(row) else row.status


@dataclass(frozen=True, eq=False)
class Sweep:
    """The finished `rows`, in the order of the grid, of which `resumed` were read from the file.

    There are fewer rows than `cases` only if the sweep was interrupted.
    """

    rows: tuple[Row, ...] = field(repr=False)
    cases: int
    resumed: int
    seconds: float
    warnings: tuple[str, ...]
    _parameters: tuple[str, ...] = field(repr=False)
    _model: Model = field(repr=False)
    _move: Move | None = field(repr=False)

    @property
    def worst(self) -> Row | None:
        """The solved case with the least lower bound; for the rigid method, the least upper."""
        return worst_of(self.rows)

    @property
    def failed(self) -> tuple[Row, ...]:
        return tuple(row for row in self.rows if row.status == "failed")

    @property
    def converged(self) -> bool:
        """Every case has a row, and none is wide or has failed."""
        is_whole = len(self.rows) == self.cases
        return is_whole and all(row.status in ("converged", "unloaded") for row in self.rows)

    def _governing(self) -> list[Row]:
        """One row for each point of the grid: its worst position, if the loads move."""
        groups: dict[tuple[Value, ...], list[Row]] = {}
        for row in self.rows:
            groups.setdefault(tuple(row.values[name] for name in self._parameters), []).append(row)
        # The other positions do not bound one that has failed.
        return [
            next((row for row in rows if row.status == "failed"), worst_of(rows) or rows[0])
            for rows in groups.values()
        ]

    def to_dict(self) -> dict[str, Any]:
        """What `limitopt sweep --json` prints."""
        return {key: getattr(self, key) for key in ("cases", "resumed", "converged", "seconds")} | {
            "title": self._model.title,
            "units": self._model.units.model_dump(),
            "failed": len(self.failed),
            "worst": self.worst and _row_dict(self.worst),
            "rows": [_row_dict(row) for row in self.rows],
            "warnings": list(self.warnings),
        }

    def _verdict(self) -> list[str]:
        counts = Counter(row.status for row in self.rows)
        parts = [f"{counts[key]:,} {text}" for key, text in _STATUSES.items() if key in counts]
        if missing := self.cases - len(self.rows):
            parts.append(f"{missing:,} not run, since the sweep was interrupted")
        lines = [f"{self.cases:,} case{'s' * (self.cases > 1)}: {', '.join(parts)}."]
        if self.resumed:
            lines.append(f"Read from the file, not solved again: {self.resumed:,}.")
        if worst := self.worst:
            kind = "position" if self._move and not self._parameters else "case"
            lines += [f"Worst {kind}: {_where(worst)}", f"Collapse factor there: {_factor(worst)}"]
            if worst.note:
                lines.append(f"Note: {worst.note}.")
            lines += self._caveats(worst)
        return lines

    def _caveats(self, worst: Row) -> list[str]:
        """Why another case may be worse than this one."""
        if worst.upper == 0:
            return []
        lines, upper = [], worst.upper or math.inf
        others = [row for row in self.rows if row is not worst]
        if worst.lower is None:
            lines.append("These are upper bounds: any case may collapse at less.")
        elif count := sum(row.lower is not None and row.lower < upper for row in others):
            lines.append(f"Cases whose bounds overlap the worst one's may be worse: {count:,}.")
        if len(self.rows) < self.cases or self.failed:
            lines.append("A case without a result may be worse.")
        if self._move:
            lines.append("A position between those that were tried may be worse.")
        return lines

    def summary(self) -> str:
        """What `limitopt sweep` prints."""
        blocks = [self._model.title, "\n".join(self._verdict())]
        listed = self._governing()
        if self._parameters and 0 < len(listed) <= _MOST_LISTED:
            names = [*self._parameters, *(("x", "y") if self._move else ())]
            rows = [
                [*(value_text(row.values.get(name, "")) for name in names), _factor(row)]
                for row in listed
            ]
            heading = "worst collapse factor" if self._move else "collapse factor"
            blocks.append(table([[*names, heading], *rows]))
        if failed := self.failed:
            lines = [f"  {_where(row)}: {row.note}" for row in failed[:5]]
            lines += [f"  and {len(failed) - 5:,} more"] * (len(failed) > 5)
            blocks.append("\n".join(["Failed", *lines]))
        return printable("\n\n".join(filter(None, [*blocks, NOT_CHECKED])))

    def plot(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """Chart both bounds, or map the factor; as PNG, SVG or PDF if given a path."""
        from limitopt.output.plot.sweep import plot_sweep

        return plot_sweep(self, path)
