"""The state under the applied loads, and its envelope over the combinations and arrangements."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from limitopt.base.arrays import Floats
from limitopt.geometry.arranging import patterned_bays
from limitopt.geometry.bays import ALL_BAYS
from limitopt.geometry.plan import Plan
from limitopt.geometry.stiffness import poissons_ratio, stiffness_assumptions
from limitopt.results.elastic_envelope import ElasticEnvelope, elastic_envelope
from limitopt.results.extremes import (
    FORCE,
    MOMENT_X,
    MOMENT_Y,
    PER_LENGTH,
    PRESSURE,
    Extremes,
    Source,
    extremes_of,
    with_mirror_images,
)
from limitopt.results.moments import Moments
from limitopt.verification.envelope import stretch_middles
from limitopt.verification.moments import LowerBound
from limitopt.verification.reactions import support_forces, total_load

# The slab counts as yielded where its utilisation is at least this.
YIELDED = 0.98


class Range(NamedTuple):
    """Holds the least and the greatest value of one quantity."""

    least: float
    greatest: float


@dataclass(frozen=True)
class Stretch:
    """Holds the range of the mean upward force per length on a part of a wall, centred on `at`."""

    at: tuple[float, float]
    least: float
    greatest: float


@dataclass(frozen=True)
class ReactionEnvelope:
    """Holds the range of one support's upward force, and the combinations at its extremes."""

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
    # The arrangements of the patterned loads that give the least and the greatest force.
    least_under: str | None = None
    greatest_under: str | None = None


@dataclass(frozen=True)
class Peaks:
    """Holds the extreme moments and shear in the slab, per unit width and sagging positive."""

    mx: Range
    my: Range
    mxy: Range
    shear: float


def _range(values: Floats) -> Range:
    return Range(*values.tolist())


class CombinationStates(NamedTuple):
    """Holds the solved states of one combination."""

    name: str | None
    lower: float  # the bound that a state below factor 1 lies under
    is_overloaded: bool
    # Under the combination's name; and with all bays loaded, if they are not its worst arrangement.
    named: Mapping[str | None, LowerBound | None]
    further: Sequence[LowerBound]  # under more arrangements, where elastic theory does not hold

    @property
    def patterned(self) -> LowerBound | None:
        """Return the state whose mesh and factor the elastic envelope takes, if one is needed."""
        state = next(filter(None, self.named.values()), None)
        return state if state and len(patterned_bays(state.field.slab.plan)) else None

    @property
    def elastic(self) -> ElasticEnvelope | None:
        """Return the elastic envelope, or None if no load is patterned or none was found."""
        return elastic_envelope(state) if (state := self.patterned) else None

    @property
    def is_solved_in_full(self) -> bool:
        """Return whether every arrangement has a solved state, so that no elastic one is needed."""
        plans = [each.field.slab.plan for each in (*self.named.values(), *self.further) if each]
        count = 2 ** len(patterned_bays(plans[0])) if plans else 0
        return len({plan.arrangement for plan in plans}) >= count

    @property
    def covers_every_arrangement(self) -> bool:
        """Return whether the extremes hold for the arrangements that were not solved, too."""
        return self.is_solved_in_full or bool(self.elastic and self.elastic.holds)

    def extremes(self) -> Iterator[Extremes]:
        """Yield the extremes of each solved state, its mirror images and the elastic envelope."""
        solved = [*self.named.items(), *((self.name, each) for each in self.further)]
        for name, state in solved:
            yield from (
                extremes_of(each, name) for each in (with_mirror_images(state) if state else ())
            )
        if not self.is_solved_in_full and (elastic := self.elastic):
            all_bays = list(self.named)[-1]
            least, greatest = (
                [
                    Source(all_bays if under == ALL_BAYS else self.name, under)
                    for _, under in sources
                ]
                for sources in elastic.extremes.sources
            )
            yield elastic.extremes._replace(sources=(least, greatest))


@dataclass(frozen=True, eq=False)
class Applied:
    """Holds each combination's verified safe field of least complementary energy."""

    plan: Plan = field(repr=False)
    states_by_combination: Sequence[CombinationStates] = field(repr=False)
    combination: str | None  # the one that `moments` is for

    @cached_property
    def combination_of_state(self) -> dict[str | None, CombinationStates]:
        """Return the combination of each state, by the state's name."""
        return {name: each for each in self.states_by_combination for name in each.named}

    @cached_property
    def _states(self) -> dict[str | None, LowerBound | None]:
        return {name: each.named[name] for name, each in self.combination_of_state.items()}

    @property
    def factors(self) -> dict[str | None, float | None]:
        """Return the load factor of each combination's state, or None where it has no state.

        It is 1, or less if 1 is not shown to be carried. The factor of an overloaded combination
        is on its unscaled loads alone.
        """
        return {name: state.factor if state else None for name, state in self._states.items()}

    @property
    def factor(self) -> float | None:
        """Return the load factor of the state that `moments` holds, or None if there is none."""
        return self.factors[self.combination]

    @property
    def in_full(self) -> bool:
        """Return whether every state is at factor 1, so the reactions are for the given loads."""
        return all(factor == 1 for factor in self.factors.values())

    @cached_property
    def moments(self) -> Moments | None:
        """Return the moments of the governing combination, or None if it has no state."""
        state = self._states[self.combination]
        return Moments.of(state.field) if state else None

    @cached_property
    def _extremes(self) -> Extremes | None:
        parts = [part for each in self.states_by_combination for part in each.extremes()]
        return Extremes.over(parts) if parts else None

    def _reaction(self, extremes: Extremes, index: int) -> ReactionEnvelope:
        """Return the envelope of the support with this index."""
        support, own = self.plan.supports[index], extremes.supports[:, index]
        least, greatest = (sources[index] for sources in extremes.sources)
        middles = stretch_middles(self.plan, support).tolist() if support.has_line_reaction else []
        stretches = zip(middles, own[:, PER_LENGTH].T, strict=False)
        has_soil = index in self.plan.region_support[self.plan.on_soil]
        return ReactionEnvelope(
            support.label,
            *_range(own[:, FORCE]),
            least_in=least.state,
            greatest_in=greatest.state,
            moment_x=_range(own[:, MOMENT_X]) if support.has_moment_reaction else None,
            moment_y=_range(own[:, MOMENT_Y]) if support.has_moment_reaction else None,
            per_length=tuple(Stretch((x, y), *_range(each)) for (x, y), each in stretches),
            pressure=_range(own[:, PRESSURE]) if has_soil else None,
            least_under=least.arrangement,
            greatest_under=greatest.arrangement,
        )

    @cached_property
    def reactions(self) -> tuple[ReactionEnvelope, ...]:
        """Return the envelope of each support's reaction over all the states."""
        if (extremes := self._extremes) is None:
            return ()
        return tuple(self._reaction(extremes, index) for index in range(len(self.plan.supports)))

    @property
    def peaks(self) -> Peaks | None:
        """Return the extremes of moment and shear over all combinations and arrangements."""
        if self._extremes is None:
            return None
        mx, my, mxy, shear = map(_range, self._extremes.in_slab.T)
        return Peaks(mx, my, mxy, shear.greatest)

    def to_dict(self) -> dict[str, Any]:
        """Return the reactions, the peaks and each combination's forces as data for JSON."""
        return {
            "in_full": self.in_full,
            "reactions": [asdict(each) for each in self.reactions],
            "peaks": asdict(self.peaks) if self.peaks else None,
            "combinations": [
                {
                    "name": name,
                    "factor": state and state.factor,
                    "overloaded": self.combination_of_state[name].is_overloaded,
                    "total_load": state and total_load(state),
                    "forces": state and support_forces(state).tolist(),
                }
                for name, state in self._states.items()
            ],
            "poissons_ratio": poissons_ratio(self.plan),
            "assumptions": stiffness_assumptions(self.plan),
        }
