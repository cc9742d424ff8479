"""The state under the applied loads, and the envelope of its reactions over the combinations."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from limitopt.base.arrays import Floats
from limitopt.geometry.plan import Plan
from limitopt.geometry.stiffness import poissons_ratio, stiffness_assumptions
from limitopt.results.samples import MomentSamples, sample_moments
from limitopt.verification.envelope import along_wall, column_moment, under_soil
from limitopt.verification.moments import LowerBound
from limitopt.verification.reactions import support_forces, total_load

# The slab counts as yielded where its utilisation is at least this.
YIELDED = 0.98


class Range(NamedTuple):
    least: float
    greatest: float


@dataclass(frozen=True)
class Stretch:
    """The mean upward force per length on a part of a wall, whose middle is `at`."""

    at: tuple[float, float]
    least: float
    greatest: float


@dataclass(frozen=True)
class ReactionEnvelope:
    """One support's upward force over the combinations, with those that give its extremes."""

    support: str
    least: float
    greatest: float
    least_in: str | None
    greatest_in: str | None
    # On a rigid column, as from a downward force beyond its centre in x, and in y.
    moment_x: Range | None
    moment_y: Range | None
    per_length: tuple[Stretch, ...]  # along a wall or an edge
    pressure: Range | None = None  # anywhere on soil


def _range(values: Floats) -> Range:
    return Range(float(values.min()), float(values.max()))


@dataclass(frozen=True, eq=False)
class Applied:
    """For each combination, the verified safe field of least complementary energy."""

    _plan: Plan = field(repr=False)
    _states: Mapping[str | None, LowerBound | None] = field(repr=False)
    _overloaded: frozenset[str | None] = field(repr=False)
    combination: str | None  # the one that `moments` is for

    @property
    def factors(self) -> dict[str | None, float | None]:
        """By combination: 1, or less if that is not shown to be carried; None without a state.

        The factor of an overloaded combination is on its unscaled loads alone.
        """
        return {name: state.factor if state else None for name, state in self._states.items()}

    @property
    def factor(self) -> float | None:
        return self.factors[self.combination]

    @property
    def in_full(self) -> bool:
        """Every combination is at factor 1, so the reactions are those of the loads as given."""
        return all(factor == 1 for factor in self.factors.values())

    @cached_property
    def moments(self) -> MomentSamples | None:
        state = self._states[self.combination]
        return sample_moments(state.field) if state else None

    def _envelopes(self) -> Iterator[ReactionEnvelope]:
        plan, states = self._plan, {name: each for name, each in self._states.items() if each}
        names, forces = list(states), np.array([support_forces(s) for s in states.values()])
        footprints = {each.label: each.parts for each in plan.features if each.role == "column"}
        for index, support in enumerate(plan.supports if states else ()):
            moments: list[Range | None] = [None, None]
            stretches: tuple[Stretch, ...] = ()
            if len(support.segments) and support.role == "column":
                outline = shapely.Polygon(plan.scale.to_unit(footprints[support.label][0]))
                centre = shapely.get_coordinates(outline.centroid)[0]
                couples = np.array([column_moment(s, index, centre) for s in states.values()])
                moments = [_range(each) for each in couples.T]
            elif len(support.segments):
                points, values = zip(*(along_wall(s, index) for s in states.values()), strict=True)
                stretches = tuple(
                    Stretch((x, y), *_range(each))
                    for (x, y), each in zip(points[0].tolist(), np.transpose(values), strict=True)
                )
            pressures = np.concatenate([under_soil(s, index) for s in states.values()])
            pressure = _range(pressures) if support.role == "soil" and len(pressures) else None
            own = forces[:, index]
            extremes = names[own.argmin()], names[own.argmax()]
            yield ReactionEnvelope(
                support.label, *_range(own), *extremes, moments[0], moments[1], stretches, pressure
            )

    @cached_property
    def reactions(self) -> tuple[ReactionEnvelope, ...]:
        return tuple(self._envelopes())

    def to_dict(self) -> dict[str, Any]:
        return {
            "in_full": self.in_full,
            "reactions": [asdict(each) for each in self.reactions],
            "combinations": [
                {
                    "name": name,
                    "factor": state and state.factor,
                    "overloaded": name in self._overloaded,
                    "total_load": state and total_load(state),
                    "forces": state and support_forces(state).tolist(),
                }
                for name, state in self._states.items()
            ],
            "poissons_ratio": poissons_ratio(self._plan),
            "assumptions": stiffness_assumptions(self._plan),
        }
