"""Designed capacities, and the map of those that each part needs."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, Literal

from limitopt.adaptive.design.loadings import combination_plans
from limitopt.adaptive.design.problem import Problem
from limitopt.adaptive.design.search import Trial
from limitopt.adaptive.design.spacings import at_spacing
from limitopt.adaptive.rounds import Stop
from limitopt.base.arrays import Floats
from limitopt.base.document import METRES, Units
from limitopt.base.quantities import amount_of
from limitopt.geometry.arranging import patterned_bays
from limitopt.geometry.assumptions import assumptions
from limitopt.geometry.omitted_arrangements import omits_arrangements
from limitopt.geometry.plan import Plan
from limitopt.mesh.start import starting_meshes
from limitopt.model import Designed, Model, Section
from limitopt.model.bars import bar_size, shorthand, usual_unit
from limitopt.results.collapse import Collapse

_STEEL_DENSITY = 7850.0  # kg/m³
_POUND = 0.45359237  # kg


def mass_unit(units: Units) -> str:
    return "lb" if units.is_us else "kg"


@dataclass(frozen=True)
class DesignedBars:
    """Holds bars at a spacing that can be built. `diameter` and `spacing` are in `unit`, mm or in.

    `area` is per width, and `mass` is that of both directions if they share the key.
    """

    text: str
    mark: str
    diameter: float
    spacing: float
    unit: str
    area: float
    area_unit: str
    mass: float
    mass_unit: str


def _designed_bars(given: Section, spacing: str, extent: float, units: Units) -> DesignedBars:
    """Return the size, area and mass of these bars at this spacing, over an area `extent`."""
    assert given.diameter is not None
    unit, metre = usual_unit(given.diameter), METRES[units.length]
    diameter = float(f"{bar_size(given.diameter, metre)[0] / METRES[unit]:.12g}")
    area = at_spacing(given, spacing).steel_area(units)
    per_width = METRES["m" if unit == "mm" else "ft"] / METRES[unit] ** 2
    name = given.diameter if str(given.diameter).startswith("#") else f"{diameter:g} {unit}"
    return DesignedBars(
        text=shorthand(str(name), spacing),
        mark=given.mark,
        diameter=diameter,
        spacing=amount_of(spacing),
        unit=unit,
        area=area * per_width,
        area_unit="mm²/m" if unit == "mm" else "in²/ft",
        mass=area * extent * metre**2 * _STEEL_DENSITY / (_POUND if units.is_us else 1.0),
        mass_unit=mass_unit(units),
    )


@dataclass(frozen=True)
class DesignedCapacity:
    """Holds the capacity found for one key that said "design". `bars` give at least `value`."""

    item: str
    key: str
    value: float
    unit: str
    steel: float  # value × area or length × weight
    limit: Literal["min", "max"] | None  # the limit that it stands at
    bars: DesignedBars | None = None


def _limit(
    wanted: Designed, value: float, spacing: str | None, allowed: Sequence[str]
) -> Literal["min", "max"] | None:
    """Return the limit that a capacity stands at. That of bars is an end of those `allowed`."""
    if value == wanted.max and (not allowed or spacing == allowed[0]):
        return "max"
    if value == wanted.min > 0 and (not allowed or spacing == allowed[-1]):
        return "min"
    return None


@dataclass(frozen=True, eq=False)
class DesignedSteel:
    """Holds capacities that are proved to carry every combination at factor 1.

    `model` is the given model with them filled in. `saving` is the share of steel saved against
    uniform steel, both before confirmation, or None if no uniform design was found.
    `confirmation` is what a default `solve` of `model` gave. With patterned loads,
    `every_arrangement` says how far the proof reaches.
    """

    model: Model = field(repr=False)
    saving: float | None
    confirmation: Collapse | None
    stopped_by: Stop | None
    seconds: float
    warnings: tuple[str, ...]
    _problem: Problem = field(repr=False)
    _trial: Trial = field(repr=False)

    @cached_property
    def capacities(self) -> tuple[DesignedCapacity, ...]:
        """Return the designed capacities of the slab, the zones and the ribs, in model order."""
        units, problem = self.model.units, self._trial.problem
        values, steels = self._trial.capacities.tolist(), self._trial.stated_steel.tolist()
        spacings = problem.spacings.chosen(self._trial.capacities)
        allowed = self._problem.spacings.choices
        return tuple(
            DesignedCapacity(
                slot.item,
                slot.key,
                value,
                units.moment if slot.is_rib else units.moment_per_width,
                steel,
                _limit(slot.wanted, value, spacings.get(n), allowed.get(n, ())),
                _designed_bars(slot.bars, spacings[n], float(problem.extents[n]), units)
                if slot.bars
                else None,
            )
            for n, (slot, value, steel) in enumerate(
                zip(problem.unknowns.slots, values, steels, strict=True)
            )
        )

    @property
    def plan(self) -> Plan:
        """Return the slab as it was laid out for the design."""
        return self._trial.slab.plan

    @cached_property
    def built_plan(self) -> Plan:
        """Return the designed model as `solve` lays it out, with its bars filled in."""
        return next(iter(starting_meshes(self.model).values())).plan

    @property
    def is_searched(self) -> bool:
        """Return whether the search for worse arrangements came to its end."""
        return self._trial.is_searched

    @property
    def capacities_in_slab(self) -> dict[int, list[DesignedCapacity]]:
        """Return the designed capacities of each of the plan's criteria that has any."""
        return self._grouped((each.criterion, each.slot) for each in self._problem.slab_steel)

    @property
    def capacities_in_ribs(self) -> dict[int, list[DesignedCapacity]]:
        """Return the designed capacities of each rib that has any."""
        return self._grouped((each.rib, each.slot) for each in self._problem.rib_steel)

    def _grouped(self, pairs: Iterable[tuple[int, int]]) -> dict[int, list[DesignedCapacity]]:
        groups: dict[int, list[DesignedCapacity]] = {}
        for owner, slot in sorted(set(pairs)):
            groups.setdefault(owner, []).append(self.capacities[slot])
        return groups

    @property
    def mass(self) -> float | None:
        """Return the mass of the designed bars, or None if no bars were designed.

        It is in kg, or in lb for US units, and leaves out laps and anchorage.
        """
        masses = [each.bars.mass for each in self.capacities if each.bars]
        return sum(masses) if masses else None

    @property
    def steel(self) -> float:
        """Return the sum of each designed capacity times its area or length and its weight."""
        return float(self._trial.stated_steel.sum())

    @cached_property
    def _arrangements_carried(self) -> list[tuple[int, int]]:
        """Return how many arrangements are carried, and of how many, by patterned combination."""
        tried = Counter(each.combination for each in self._trial.carried)
        plans = combination_plans(self.plan)
        bays = {name: len(patterned_bays(plan)) for name, plan in plans.items()}
        return [(tried[name], 2**count) for name, count in bays.items() if count]

    @property
    def arrangements_tried(self) -> int:
        """Return how many load arrangements have a moment field, over all the combinations."""
        return sum(tried for tried, _ in self._arrangements_carried)

    @property
    def every_arrangement(self) -> bool | None:
        """Return whether the design is proved for every arrangement, not only for those tried.

        It is None if no load is patterned.
        """
        if not self._arrangements_carried:
            return None
        if any(map(omits_arrangements, combination_plans(self.plan).values())):
            return False
        solved = self.confirmation
        is_confirmed = solved is not None and (solved.lower_every_arrangement or 0.0) >= 1
        return is_confirmed or all(tried == count for tried, count in self._arrangements_carried)

    @property
    def converged(self) -> bool:
        """Return whether no limit stopped the run. The arrangements tried are carried anyway."""
        return self.stopped_by is None

    @property
    def elements(self) -> int:
        """Return the number of triangles in the design's mesh."""
        return len(self._trial.slab.mesh)

    def to_dict(self) -> dict[str, Any]:
        """Return the data that `limitopt design --json` prints."""
        keys = ("steel", "mass", "saving", "converged", "stopped_by", "elements", "seconds")
        solved, bounds = self.confirmation, ("lower", "upper", "lower_every_arrangement")
        return {key: getattr(self, key) for key in keys} | {
            "title": self.model.title,
            "units": self.model.units.model_dump(),
            "capacities": [asdict(each) for each in self.capacities],
            "confirmation": solved and {key: getattr(solved, key) for key in bounds},
            "every_arrangement": self.every_arrangement,
            "arrangements_tried": self.arrangements_tried,
            "assumptions": assumptions(self.plan),
            "warnings": list(self.warnings),
        }


@dataclass(frozen=True, eq=False)
class RequiredCapacities:
    """Holds capacities, constant in each triangle, that carry every combination at factor 1.

    `triangles` (T, 3, 2) holds the corners, and `capacities` an array (T,) for each layer of bars.
    `steel` is measured as the design's is, ribs included. `arrangements_tried` counts the
    arrangements of the patterned loads that the map carries; it is not proved for any other.
    """

    triangles: Floats = field(repr=False)
    capacities: Mapping[str, Floats] = field(repr=False)
    steel: float
    designed_steel: float = field(repr=False)
    plan: Plan = field(repr=False)
    arrangements_tried: int = 0

    def to_dict(self) -> dict[str, Any]:
        """Return the triangles, their capacities and the total steel as data for JSON."""
        return {
            "steel": self.steel,
            "arrangements_tried": self.arrangements_tried,
            "triangles": self.triangles.tolist(),
            "capacities": {name: values.tolist() for name, values in self.capacities.items()},
        }
