"""Solve slabs that once refined slowly, and check that each reaches its gap within its triangles.

python -m benchmarks.budgets
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import limitopt
from benchmarks.floors import realistic_floor
from benchmarks.hard_slabs import slab
from limitopt import reference

L_SHAPE = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]


class Budget(NamedTuple):
    """A slab, what makes it hard, and the gap that it must reach within so many triangles."""

    difficulty: str
    model: limitopt.Model
    gap: float
    triangles: int
    whole: bool = False  # solved without using its symmetry


def kept(name: str) -> limitopt.Model:
    return limitopt.load(Path(__file__).parent / "data" / f"{name}.toml")


def force(x: float, y: float) -> list[dict[str, Any]]:
    return [{"kind": "point", "at": (x, y), "value": 1}]


def budgets() -> Iterator[Budget]:
    grid = reference.kwiecinski_grid_design(n=4, ties="II III IV").model
    yield Budget("other panels limit the field than those that fail", grid, 0.03, 700, whole=True)
    yield Budget("a rigid zone takes a moment", kept("rigid-zone-under-a-moment"), 0.08, 500)
    corner = slab("clamped", outline=L_SHAPE, loads=force(0.6, 0.6))
    yield Budget("the field underestimates its own error", corner, 0.006, 1200)
    column = {"at": (0.4, 0.3), "size": (0.1, 0.1)}
    pinned = slab("clamped", columns=[column], loads=force(0.4, 0.3))
    yield Budget("a force stands on a pinned footprint", pinned, 0.02, 900)
    yield Budget("a hinge crosses the fan of a force", kept("hinge-passing-a-force"), 0.02, 1500)
    strip = kept("long-strip-with-little-top-steel")
    yield Budget("the moments differ a hundredfold", strip, 0.02, 1200)
    yield Budget("the first mesh points to the wrong bay", realistic_floor(101), 0.02, 1500)


def solved(budget: Budget) -> limitopt.Result:
    with patch("limitopt.adaptive.symmetric._MOST_MIRRORS", 0 if budget.whole else 3):
        return limitopt.solve(budget.model, budget.gap, max_elements=budget.triangles)


def yield_lines_restart() -> bool:
    """Return whether a search for yield lines that stalls above the bracket still reaches it."""
    model = slab(["simple", "simple", "free", "simple"], {"m": 1})
    excess = limitopt.solve(model, method="rigid").upper / limitopt.solve(model).upper - 1
    print(f"yield lines that stall at first end {excess:.2%} above the bracket, of 1% allowed")
    return excess <= 0.01


def main() -> int:
    missed = 0
    for budget in budgets():
        result = solved(budget)
        missed += not result.converged
        print(
            f"{budget.difficulty}: a gap of {result.gap:.2%} on {result.elements} triangles, "
            f"of {budget.gap:.1%} on {budget.triangles} allowed",
            flush=True,
        )
    missed += not yield_lines_restart()
    print(f"{missed} missed")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
