"""A model to design: where its unknown steel lies, and what that costs."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from limitopt.adaptive.design.loadings import under_every_load
from limitopt.adaptive.design.spacings import Spacings, at_spacing
from limitopt.adaptive.design.unknowns import (
    Slot,
    Unknowns,
    chosen,
    filled,
    number_of,
    numbered,
    unknowns_of,
)
from limitopt.base.arrays import Floats, norm
from limitopt.base.errors import VerificationError
from limitopt.geometry.layout import lay_out
from limitopt.geometry.plan import SCALED, Plan
from limitopt.geometry.strength import criterion_of
from limitopt.mesh.fans import with_fans
from limitopt.mesh.start import starting_meshes
from limitopt.mesh.tagging import MeshedSlab, tag
from limitopt.model import Designed, Model, Section
from limitopt.model.capacity import moment_of
from limitopt.model.criteria import BOTTOM, TOP, steel_tensor

# The face of a metal plate's plastic moment, which has none.
METAL = 0


class SlabSteel(NamedTuple):
    """What a unit capacity in one slot adds to one of the plan's criteria."""

    slot: int
    criterion: int
    face: int
    tensor: Floats


class RibSteel(NamedTuple):
    slot: int
    rib: int
    face: int


def _slab_steel(model: Model) -> list[SlabSteel]:
    """Return each layer of the slab and its zones that is to be designed."""
    found = []
    for index, (_, capacity) in enumerate(model.capacities()):
        is_metal = capacity.criterion != "johansen"
        for layer in capacity.layers()[: 1 if is_metal else None]:
            if isinstance(layer.strength, Designed):
                face = METAL if is_metal else TOP if layer.top else BOTTOM
                tensor = steel_tensor([(layer.angle, layer.strength.ratio)])
                found.append(SlabSteel(number_of(layer.strength), index, face, tensor))
    return found


def _rib_steel(model: Model) -> list[RibSteel]:
    return [
        RibSteel(number_of(strength), index, face)
        for index, rib in enumerate(model.ribs)
        for face, strength in [(BOTTOM, rib.sagging), (TOP, rib.hogging)]
        if isinstance(strength, Designed)
    ]


def _extents(plan: Plan, slabs: list[SlabSteel], ribs: list[RibSteel], count: int) -> Floats:
    """Return the area or length over which each designed capacity is laid, in model units."""
    areas = np.bincount(
        plan.region_criterion, shapely.area(plan.regions) * ~plan.is_rigid, len(plan.criteria)
    )
    lengths = np.zeros(len(plan.rib_capacities))
    for run in plan.rib_runs:
        lengths[run.rib] += norm(np.diff(plan.points[run.points], axis=0)).sum()
    extents = np.zeros(count)
    for steel in slabs:
        extents[steel.slot] += areas[steel.criterion] * plan.scale.length**2
    for rib in ribs:
        extents[rib.slot] += lengths[rib.rib] * plan.scale.length
    return extents


def _long(model: Model) -> Model:
    if model.slab.mesh is None:
        return model.expanded()
    from limitopt.importers.meshes import expand

    return expand(model)[0]


def _moments(model: Model) -> dict[tuple[int, bool, float], float]:
    """By the capacity's number, the face and the direction."""
    found = defaultdict[tuple[int, bool, float], float](float)
    for index, (_, capacity) in enumerate(model.capacities()):
        for angle, top, strength in capacity.layers():
            found[index, top, round(angle % 180, 9)] += moment_of(strength, model.units)
    return found


def _unknowns(slots: Sequence[Slot], spacings: Spacings) -> Unknowns:
    return unknowns_of(
        [s._replace(wanted=spacings.wanted(n)) if s.bars else s for n, s in enumerate(slots)]
    )


def _without_idle_steel(unknowns: Unknowns, extents: Floats) -> Unknowns:
    """Hold steel that lies nowhere at its least: it costs nothing, so nothing else would."""
    lies_somewhere = np.bincount(unknowns.index, extents) > 0
    return replace(unknowns, most=np.where(lies_somewhere, unknowns.most, unknowns.least))


@dataclass(frozen=True, eq=False)
class Problem:
    model: Model  # the user's, with numbered slots
    in_bars: Model  # the same in the long form, without its mesh and groups
    expanded: Model  # that with a moment in place of each designed spacing
    spacings: Spacings
    unknowns: Unknowns
    start: MeshedSlab
    guess: Floats  # (unknowns,) of the right order
    slab_steel: list[SlabSteel]
    rib_steel: list[RibSteel]
    extents: Floats  # (slots,) the area of each layer of bars, summed; or the length

    @property
    def prices(self) -> Floats:
        """Return what the programme pays (slots,) for a unit capacity: for bars, by their mass."""
        return np.asarray(self.extents * [slot.wanted.weight for slot in self.unknowns.slots])

    @property
    def stated_weights(self) -> Floats:
        """Return the weights (slots,) of the steel that is reported: the user's, and 1 for bars."""
        return np.array([1.0 if slot.bars else slot.wanted.weight for slot in self.unknowns.slots])

    def with_spacing(self, number: int, spacing: str) -> "Problem":
        """Return the problem that remains once this slot's bars are at this spacing."""
        spacings = self.spacings.fixed(number, spacing)
        expanded = spacings.as_moments(self.in_bars)
        return replace(
            self,
            expanded=expanded,
            spacings=spacings,
            unknowns=_without_idle_steel(_unknowns(self.unknowns.slots, spacings), self.extents),
            slab_steel=_slab_steel(expanded),
        )

    def built_steel(self, capacities: Floats) -> float:
        """Return the steel of these capacities, with the bars at spacings that can be built."""
        steel = self.prices * capacities
        for number, spacing in self.spacings.chosen(capacities).items():
            steel[number] = self.extents[number] * self.spacings.steel(number, spacing)
        return float(steel.sum())

    def built(self, capacities: Floats, spacings: Mapping[int, str] | None = None) -> Model:
        """The user's model with at least these capacities, and spacings that can be built."""
        spacings = spacings or self.spacings.chosen(capacities)

        def choose(slot: Slot) -> float | Section:
            number = number_of(slot.wanted)
            if (bars := self.unknowns.slots[number].bars) is None:
                return float(capacities[number])
            return at_spacing(bars, spacings[number])

        model = chosen(self.model, choose)
        if spacings:
            given, needed = _moments(_long(model)), _moments(filled(self.expanded, capacities))
            if any(given[key] < moment * (1 - 1e-9) for key, moment in needed.items()):
                raise VerificationError(
                    "the bars fall short of the designed moments: please report this model"
                )
        return model

    def laid_out(self, slab: MeshedSlab, capacities: Floats, force: float = 0.0) -> MeshedSlab:
        """The same mesh with these capacities. `force` scales the plan, if it is given."""
        model, plan = filled(self.expanded, capacities), slab.plan
        largest = max(criterion_of(each, model.units).largest for _, each in model.capacities())
        load = self.start.span_load(SCALED) * self.start.plan.scale.force
        scale = replace(plan.scale, force=force or min(largest, load) or load)
        return under_every_load(tag(lay_out(model, scale, plan.guides), slab.mesh))


def problem_of(given: Model) -> Problem:
    """Raises InputError as `solve` would, or if there is nothing to design."""
    model, slots = numbered(given)
    long_form = model.expanded()
    spacings = Spacings(long_form, slots)
    slots = [
        slot._replace(wanted=plain.wanted)
        for slot, plain in zip(slots, numbered(given.with_plain_numbers())[1], strict=True)
    ]
    unknowns = _unknowns(slots, spacings)
    trial = unknowns.capacities(np.clip(1.0, unknowns.least, unknowns.most))
    start = next(iter(starting_meshes(filled(spacings.as_moments(long_form), trial)).values()))
    start = with_fans(under_every_load(start))
    in_bars = _long(long_form)
    expanded = spacings.as_moments(in_bars)
    slabs, ribs, scale = _slab_steel(expanded), _rib_steel(expanded), start.plan.scale
    extents = _extents(start.plan, slabs, ribs, len(slots))
    unknowns = _without_idle_steel(unknowns, extents)
    guess = start.span_load(SCALED) / 20 * np.where(unknowns.is_rib, scale.moment, scale.force)
    return Problem(model, in_bars, expanded, spacings, unknowns, start, guess, slabs, ribs, extents)
