"""The answer to `design`."""

from __future__ import annotations

import os
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from limitopt.adaptive.design.problem import Problem
from limitopt.adaptive.design.search import Trial
from limitopt.adaptive.rounds import Stop
from limitopt.adaptive.settings import DEFAULT_TIME_LIMIT, Settings
from limitopt.analysis.design.required import CapacityMap, capacity_map
from limitopt.analysis.result import NOT_CHECKED, Result
from limitopt.base.text import bounds_text, figure, printable, table
from limitopt.model import Designed, Model
from limitopt.output.summary import assumptions
from limitopt.output.verdict import STOPS

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class DesignedCapacity:
    """What one key that said "design" has become."""

    item: str
    key: str
    value: float
    unit: str
    steel: float  # value × area or length × weight
    limit: Literal["min", "max"] | None  # the limit that it stands at


def _limit(wanted: Designed, value: float) -> Literal["min", "max"] | None:
    return "max" if value == wanted.max else "min" if value == wanted.min > 0 else None


@dataclass(frozen=True, eq=False)
class Design:
    """Capacities that are proved to carry every combination at factor 1.

    `model` is the given model with them filled in. `saving` is the share of steel saved against
    uniform steel, both before confirmation, or None if no uniform design was found.
    `confirmation` is what a default `solve` of `model` gave.
    """

    model: Model = field(repr=False)
    saving: float | None
    confirmation: Result | None
    stopped_by: Stop | None
    seconds: float
    warnings: tuple[str, ...]
    _problem: Problem = field(repr=False)
    _trial: Trial = field(repr=False)

    @property
    def capacities(self) -> tuple[DesignedCapacity, ...]:
        """The slab's, then the zones' and the ribs', in the order of the model."""
        units, problem = self.model.units, self._problem
        values, prices = self._trial.capacities.tolist(), problem.prices.tolist()
        return tuple(
            DesignedCapacity(
                slot.item,
                slot.key,
                value,
                units.moment if slot.is_rib else units.moment_per_width,
                value * price,
                _limit(slot.wanted, value),
            )
            for slot, value, price in zip(problem.unknowns.slots, values, prices, strict=True)
        )

    @property
    def steel(self) -> float:
        """The sum of each designed capacity times its area or length, and its weight."""
        return self._trial.steel

    @property
    def converged(self) -> bool:
        """No limit stopped the run. The design is safe either way."""
        return self.stopped_by is None

    @property
    def elements(self) -> int:
        return len(self._trial.slab.mesh)

    def map(self, *, time_limit: float = DEFAULT_TIME_LIMIT) -> CapacityMap:
        """How much of the designed capacities each part of the slab needs. Solves once more."""
        return capacity_map(self._problem, self._trial, Settings(time_limit=time_limit))

    def to_dict(self) -> dict[str, Any]:
        """What `limitopt design --json` prints."""
        keys = ("steel", "saving", "converged", "stopped_by", "elements", "seconds")
        solved = self.confirmation
        return {key: getattr(self, key) for key in keys} | {
            "title": self.model.title,
            "units": self.model.units.model_dump(),
            "capacities": [asdict(each) for each in self.capacities],
            "confirmation": solved and {"lower": solved.lower, "upper": solved.upper},
            "assumptions": assumptions(self._trial.slab.plan),
            "warnings": list(self.warnings),
        }

    def _verdict(self) -> list[str]:
        units = self.model.units
        steel = f"Steel: {figure(self.steel)} {units.force}·{units.length}²"
        if self.saving is None:
            steel += "; no uniform design was found to compare it with."
        elif self.saving < 5e-4:
            steel += ", the same as uniform steel."
        else:
            steel += f", about {100 * self.saving:.1f}% less than uniform steel."
        lines = [
            steel,
            f"These capacities carry the loads: rechecked after rounding, on {self.elements:,} "
            "triangles.",
        ]
        if (solved := self.confirmation) is not None:
            bounds = bounds_text(solved.lower, solved.upper)
            lines.append(f"`limitopt solve` gives them a collapse factor of {bounds}.")
            if (solved.lower or 0.0) < 1:
                lines.append(
                    "That does not confirm the design, whose own moment fields prove a factor of 1."
                )
        if self.stopped_by:
            lines.append(f"{STOPS[self.stopped_by]}: the design is safe, but less steel may do.")
        return lines

    def summary(self) -> str:
        """What `limitopt design` prints."""
        rows = [["Capacities", "", "", "of the steel", ""]] + [
            [
                f"  {each.item} {each.key}",
                f"{each.value:.12g}",
                each.unit,
                f"{100 * each.steel / (self.steel or 1):.1f}%",
                f"at its {each.limit}" if each.limit else "",
            ]
            for each in self.capacities
        ]
        blocks = [
            self.model.title,
            "\n".join(self._verdict()),
            table(rows, ""),
            "\n".join([*assumptions(self._trial.slab.plan), NOT_CHECKED]),
        ]
        return printable("\n\n".join(filter(None, blocks)))

    def plot(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """Draw the plan and the capacities; as PNG, SVG or PDF if given a path."""
        from limitopt.output.plot.design import plot_design

        return plot_design(self, path)
