"""The rows of a sweep, and the worst of them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from limitopt.geometry.assumptions import assumptions
from limitopt.geometry.plan import Plan
from limitopt.mesh.start import starting_meshes
from limitopt.model import Model
from limitopt.results.sweep_rows import Outcome, Row, Value


def has_bound(row: Row) -> bool:
    return row.lower is not None or row.upper is not None


def worst_of(rows: Iterable[Row]) -> Row | None:
    """Return the row with the least lower bound, taking the upper one where a row has no lower."""

    def bounds(row: Row) -> tuple[float, float]:
        upper = math.inf if row.upper is None else row.upper
        return upper if row.lower is None else row.lower, upper

    return min(filter(has_bound, rows), key=bounds, default=None)


def _row_dict(row: Row) -> dict[str, Any]:
    return {"values": dict(row.values)} | {key: getattr(row, key) for key in Outcome._fields}


@dataclass(frozen=True, eq=False)
class SweptCases:
    """Holds the finished `rows` in the order of the grid; `resumed` of them came from the file.

    There are fewer rows than `cases` only if the sweep was interrupted. `refined` has the
    positions that were then tried between the steps, in the search for the worst one.
    """

    rows: tuple[Row, ...] = field(repr=False)
    cases: int
    resumed: int
    seconds: float
    warnings: tuple[str, ...]
    parameters: tuple[str, ...] = field(repr=False)
    model: Model = field(repr=False)
    has_moving_loads: bool = field(repr=False)
    refined: tuple[Row, ...] = field(default=(), repr=False)
    _options: Mapping[str, Any] = field(default_factory=dict, repr=False)  # for `solve`
    interrupted: bool = field(default=False, repr=False)
    search_failed: bool = field(default=False, repr=False)  # at one position or more

    @property
    def tried(self) -> tuple[Row, ...]:
        """Return the rows of the grid, and then those of the positions between its steps."""
        return self.rows + self.refined

    @property
    def worst(self) -> Row | None:
        """Return the case with the least lower bound or, for the rigid method, the least upper."""
        return worst_of(self.tried)

    @cached_property
    def worst_plan(self) -> Plan | None:
        """Return the slab as laid out for the worst case, or None if there is none."""
        if (worst := self.worst) is None or (model := worst.model) is None:
            return None
        slabs = starting_meshes(model)
        return slabs.get(worst.combination, next(iter(slabs.values()))).plan

    @property
    def assumptions(self) -> list[str]:
        """Return the assumptions behind the bounds of the worst case."""
        return assumptions(self.worst_plan) if self.worst_plan else []

    @property
    def failed(self) -> tuple[Row, ...]:
        """Return the rows of the cases that failed."""
        return tuple(row for row in self.tried if row.status == "failed")

    @property
    def converged(self) -> bool:
        """Return whether every case has a row, none is wide or failed, and any search finished."""
        is_whole = len(self.rows) == self.cases and not (self.interrupted or self.search_failed)
        return is_whole and all(row.status in ("converged", "unloaded") for row in self.tried)

    def governing_rows(self) -> list[Row]:
        """Return one row for each point of the grid: its worst position, if the loads move."""
        groups: dict[tuple[Value, ...], list[Row]] = {}
        for row in self.tried:
            groups.setdefault(tuple(row.values[name] for name in self.parameters), []).append(row)
        # The other positions do not bound one that has failed.
        return [
            next((row for row in rows if row.status == "failed"), worst_of(rows) or rows[0])
            for rows in groups.values()
        ]

    def to_dict(self) -> dict[str, Any]:
        """Return the data that `limitopt sweep --json` prints."""
        return {key: getattr(self, key) for key in ("cases", "resumed", "converged", "seconds")} | {
            "title": self.model.title,
            "units": self.model.units.model_dump(),
            "failed": len(self.failed),
            "worst": self.worst and _row_dict(self.worst),
            "rows": [_row_dict(row) for row in self.rows],
            "refined": [_row_dict(row) for row in self.refined],
            "assumptions": self.assumptions,
            "warnings": list(self.warnings),
        }
