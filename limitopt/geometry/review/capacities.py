"""Warn of capacities that are given, but do not act as given."""

from collections.abc import Iterator

import numpy as np
import shapely

from limitopt.base.arrays import Floats, dot, pairing, turn_right
from limitopt.geometry.review.findings import Finding
from limitopt.geometry.review.sides import Sides
from limitopt.geometry.review.symmetry import mirror_lines
from limitopt.model import Capacity
from limitopt.model.criteria import BOTTOM, TOP, principal, steel_tensor

# Capacities within this share of each other differ by rounding.
_SAME = 0.01
_NONE = 1e-9


def lost_capacities(sides: Sides) -> Iterator[Finding]:
    """Yield findings on capacities at clamped edges, in zones and at lines of symmetry."""
    yield from _at_clamped_edges(sides)
    yield from _in_zones(sides)
    yield from _mirrored_steel(sides)


def _at_clamped_edges(sides: Sides) -> Iterator[Finding]:
    plan, ribs = sides.plan, sides.plan.features_of("rib")
    top = np.array([criterion.hogging for criterion in plan.criteria])
    unit = sides.model.units.moment_per_width
    for side in sides.of("clamped"):
        segments, criteria = sides.steel_beside(sides.segments_along(side))
        if side.edge is None or not len(segments):
            continue
        normals = turn_right(sides.directions(segments))
        steel = np.maximum(dot(top[criteria], pairing(normals, normals)), 0) * plan.scale.force
        given = side.edge.hogging
        if given is None:
            if steel.max() <= _NONE * plan.least_capacity * plan.scale.force:
                yield Finding(
                    "clamped without top steel",
                    side.name,
                    f"{side.name} is clamped, but no top steel crosses it, so it takes no hogging "
                    "moment: give m_top to the slab or to a zone along it, or make it simple",
                )
            continue
        if steel.min() < (1 - _SAME) * given:
            yield Finding(
                "hogging cut",
                side.name,
                f"{side.name} has hogging = {given:g} {unit}, which is cut to the "
                f"{round(steel.min(), 9):.4g} of the top steel beside it: give that top steel to "
                "the slab, or to a zone that reaches as far as the bars do",
            )
        for run in plan.rib_runs:
            free_ends = run.points[[0, -1]][~np.array(run.clamped)]
            ends_here = np.isin(free_ends, plan.segments[segments]).any()
            runs_along = np.isin(run.segments, segments).any()
            if plan.rib_capacities[run.rib, 1] and ends_here and not runs_along:
                rib = ribs[run.rib].label
                yield Finding(
                    "rib on limited edge",
                    f"{rib} and {side.name}",
                    f"{rib} takes no moment at {side.name}, since that edge has a hogging limit: "
                    "to fix the rib's end, make a short side of the outline there plainly clamped",
                )


def _directions_given(capacity: Capacity, face: int) -> Floats:
    """Return a tensor that is zero across directions with no entry on this face, not even 0."""
    key = "m_top" if face == TOP else "m"
    if capacity.criterion != "johansen":
        return np.array([1.0, 1.0, 0.0])
    if capacity.bars:
        given = any(key in bars.model_fields_set for bars in capacity.bars)
        return np.array([given, given, 0.0])
    return steel_tensor((x.angle, 1.0) for x in capacity.layers() if x.top == (face == TOP))


def _in_zones(sides: Sides) -> Iterator[Finding]:
    plan, zones = sides.plan, sides.plan.features_of("zone")
    regions = np.array([sides.region(each) for each in (plan.features[0], *zones)])
    names = ["the slab", *(zone.label for zone in zones)]
    tree = shapely.STRtree(regions)
    # The plan's criterion for the slab and each zone; rigid zones have none.
    criteria = np.cumsum([0, *(not zone.rigid for zone in sides.model.zones)])
    is_rigid = [False, *(zone.rigid for zone in sides.model.zones)]
    for number, zone in enumerate(sides.model.zones, 1):
        name = names[number]
        if zone.rigid:
            is_hidden = (
                not shapely.area(
                    shapely.intersection(plan.regions[plan.is_rigid], regions[number])
                ).sum()
                > sides.rounding**2 * _NONE
            )
        else:
            is_hidden = criteria[number] not in plan.region_criterion
        if is_hidden:
            text = (
                f"{name} has no effect, since later zones or rigid columns cover all of it: "
                "list it after the zones that it should override, or remove it"
            )
            yield Finding("hidden zone", name, text)
            continue
        if zone.capacity is None:
            continue
        for face, which, key in ((BOTTOM, "bottom", "m"), (TOP, "top", "m_top")):
            given = _directions_given(zone.capacity, face)
            if principal(given)[1] > _NONE:
                continue
            for under in sorted(tree.query(regions[number]), reverse=True):
                steel = plan.criteria[criteria[under]].steel(face)
                # The trace of the steel, less its part along the one direction that is given.
                lost = steel[:2].sum() - (steel * given) @ [1, 1, 2]
                if under >= number or is_rigid[under] or lost <= _SAME * steel[:2].sum():
                    continue
                if regions[under].intersection(regions[number]).area > sides.rounding**2:
                    part = " in one direction" * bool(given.any())
                    yield Finding(
                        f"zone without {which} steel",
                        name,
                        f"{name} has no {which} steel{part}, since its capacity replaces that of "
                        f"{names[under]} in full: repeat that steel in the zone, or give it as 0 "
                        f"({key} = 0 for both directions) if there is none",
                    )
                    break


def _mirrored_steel(sides: Sides) -> Iterator[Finding]:
    plan = sides.plan
    names = [name for name, _ in sides.model.capacities()]
    for line in mirror_lines(sides):
        along = line.chord / np.hypot(*line.chord)
        twist = pairing(along, turn_right(along))
        # A zone away from the line may well have a mirror image; the slab's own mesh has none.
        beside = sides.steel_beside(sides.segments_along(line))[1]
        for index in np.union1d(beside, plan.region_criterion[plan.region_criterion == 0]):
            faces = np.array([plan.criteria[index].steel(face) for face in (BOTTOM, TOP)])
            if (np.abs(faces @ twist) > _SAME * principal(faces)[0]).any():
                name = names[index] if index else "the slab"
                yield Finding(
                    "steel not symmetric",
                    f"{name} and {line.name}",
                    f"the steel of {name} is not symmetric about {line.name}, a line of symmetry, "
                    "so the bars are taken to turn where they cross it: model the whole slab",
                )
