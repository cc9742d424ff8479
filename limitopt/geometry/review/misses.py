"""Warn of items that nearly meet. Plastic theory has no scale, so any gap counts in full."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from limitopt.base.arrays import Floats, Ints, norm
from limitopt.base.document import METRES
from limitopt.geometry.features import Feature
from limitopt.geometry.noding import foot
from limitopt.geometry.review.findings import Finding
from limitopt.geometry.review.sides import Side, Sides
from limitopt.model.shapes import SNAP

# Laying out makes one point of two that are this close.
_JOINED = 1.5 * SNAP
# Lines run alongside each other if they do so for this many times their gap.
_SLENDER = 5
# The thickest wall whose faces might be drawn: in metres, and as a share of the slab's size.
_THICKEST_WALL = (0.45, 0.05)

_STRUCTURE = ("slab", "opening", "wall", "rib", "column")
_LINE_SUPPORTS = ("simple", "resting", "wall")

_EFFECTS = {
    "clamp": "two supports so close together clamp the slab",
    "rib": "the rib acts as not joined there",
    "zone": "a yield line can run through the gap and avoid the zone's steel",
    "load": "the slab alone carries the load across the gap",
    "gap": "they are solved as apart, with a sliver of slab between them",
}


class Miss(NamedTuple):
    """Holds two sides that nearly meet, with their gap and its position in unit scale."""

    one: Side
    other: Side
    gap: float
    at: Floats


def _pieces(sides: list[Side]) -> tuple[Floats, Ints]:
    """Return the straight pieces (n, 2, 2) and the side of each. A point has zero length."""
    lines = [side.points if len(side.points) > 1 else side.points[[0, 0]] for side in sides]
    pieces = np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in lines])
    return pieces, np.repeat(np.arange(len(sides)), [len(line) - 1 for line in lines])


def _alongside(sides: list[Side], least: float, most: float) -> Iterator[Miss]:
    """Yield lines that run together, with a gap in this range at an end of their common length."""
    if not sides:
        return
    pieces, owner = _pieces(sides)
    is_line = norm(pieces[:, 1] - pieces[:, 0]) > _SLENDER * least
    pieces, owner = pieces[is_line], owner[is_line]
    lines = np.asarray(shapely.linestrings(pieces))
    pairs = shapely.STRtree(lines).query(lines, predicate="dwithin", distance=most)
    one, other = pairs[:, pairs[0] < pairs[1]]
    start, end = pieces[one, :1], pieces[one, 1:]
    near = foot(pieces[other], start, end)[1]
    far = foot(near, pieces[other, :1], pieces[other, 1:])[1]
    gaps = norm(far - near)
    gap, common = gaps.max(axis=1), norm(near[:, 1] - near[:, 0])
    for i in np.flatnonzero((gap > least) & (gap <= most) & (common > _SLENDER * gap)):
        # Lines that cross leave a sliver at each end, and only one of those may be on the slab.
        for ends in ([0.9, 0.1], [0.1, 0.9]):
            if gaps[i] @ ends > least / 2:
                between = np.array(ends) @ (near[i] + far[i]) / 2
                yield Miss(sides[owner[one[i]]], sides[owner[other[i]]], float(gap[i]), between)


def _short_of(sides: list[Side], most: float) -> Iterator[Miss]:
    """Yield the points, ends and corners that stop short of a side. Overshooting does no harm."""
    shapes = np.array([side.shape for side in sides])
    tree = shapely.STRtree(shapes)
    owner = np.repeat(np.arange(len(sides)), [len(side.points) for side in sides])
    points = np.concatenate([side.points for side in sides])
    spots = np.asarray(shapely.points(points))
    # The corners of a circle's polygon were not typed.
    typed = np.flatnonzero(np.array([not side.feature.is_circle for side in sides])[owner])
    found, other = tree.query(spots[typed], predicate="dwithin", distance=most)
    point = typed[found]
    gaps = shapely.distance(spots[point], shapes[other])
    nearest: dict[tuple[int, Feature, str], tuple[int, float]] = {}
    for i in np.argsort(gaps, kind="stable").tolist():
        feature, side = sides[owner[point[i]]].feature, sides[other[i]]
        if feature is not side.feature:
            nearest.setdefault((point[i], side.feature, side.kind), (other[i], gaps[i]))
    for (p, _, _), (o, gap) in nearest.items():
        if gap <= _JOINED:
            continue
        feature = sides[owner[p]].feature
        here = tree.query(spots[p], predicate="intersects")
        own = [shapes[i] for i in here if sides[i].feature is feature]
        close_by = shapely.intersection(own, spots[p].buffer(_SLENDER * gap))
        if not shapely.dwithin(close_by, shapes[o], SNAP).any():
            yield Miss(sides[owner[p]], sides[o], float(gap), points[p])


def _is_rigid(sides: Sides, side: Side) -> bool:
    return side.kind == "column" and sides.model.columns[side.feature.index].joint == "rigid"


def _effect(sides: Sides, miss: Miss) -> str | None:
    """Return the gap's key in `_EFFECTS`, or None if it cannot change the answer."""
    pair = (miss.one, miss.other)
    kinds = {side.kind for side in pair}
    if "load" in kinds:
        return "load" if kinds & {*_LINE_SUPPORTS, "clamped", "rib", "column"} else None
    if "zone" in kinds:
        takes_moment = kinds <= {"zone", "clamped", "symmetry"}
        zones = [sides.region(side.feature) for side in pair if side.kind == "zone"]
        is_bare = not shapely.intersects_xy(zones, *miss.at).any()
        has_hinge = takes_moment or any(_is_rigid(sides, side) for side in pair)
        return "zone" if is_bare and has_hinge else None
    if "rib" in kinds:
        return "rib"
    return "clamp" if kinds <= {*_LINE_SUPPORTS, "column"} else "gap"


def _misses(sides: Sides) -> dict[tuple[str, str], tuple[Miss, str]]:
    """Return the widest miss of each pair of items that matters, and its effect."""
    structure = [side for side in sides.all if side.feature.role in _STRUCTURE]
    forces = [side for side in sides.of("load") if side.feature.kind == "point"]
    lines = [s for s in structure if not (s.kind == "column" and s.feature.is_circle)]
    found = [
        *_alongside(lines + sides.of("zone"), _JOINED, sides.rounding),
        *_short_of(structure + forces, sides.rounding),
    ]
    widest: dict[tuple[str, str], tuple[Miss, str]] = {}
    for miss in found:
        one, other = sorted((miss.one.name, miss.other.name))
        is_wider = (one, other) not in widest or miss.gap > widest[one, other][0].gap
        is_pair = miss.one.feature is not miss.other.feature
        if is_wider and is_pair and sides.on_slab(miss.at) and (effect := _effect(sides, miss)):
            widest[one, other] = miss, effect
    return widest


def near_misses(sides: Sides) -> Iterator[Finding]:
    """Yield a finding for each pair of items that miss each other by no more than rounding."""

    def as_listed(found: tuple[Miss, str]) -> list[int]:
        return sorted(side.feature.index for side in (found[0].one, found[0].other))

    for miss, effect in sorted(_misses(sides).values(), key=as_listed):
        items = f"{miss.one.name} and {miss.other.name}"
        text = (
            f"{items} miss each other by {sides.length_text(miss.gap)} near "
            f"{sides.place_text(miss.at)}, and {_EFFECTS[effect]}: make them meet"
        )
        yield Finding(f"miss: {effect}", items, text, miss.gap)


def paired_supports(sides: Sides) -> Iterator[Finding]:
    """Yield a finding for each pair of line supports so close that they clamp the slab.

    These are usually a wall drawn by its faces, or both as a wall and as the edge beside it.
    """
    metres, share = _THICKEST_WALL
    thickest = min(metres / METRES[sides.model.units.length] / sides.plan.scale.length, share)

    def can_lift(side: Side) -> bool:
        is_wall = side.kind == "wall"
        if not is_wall:
            return side.kind == "resting"
        wall = sides.model.walls[side.feature.index]
        return wall.resting or wall.tension is not None

    for miss in _alongside(sides.of(*_LINE_SUPPORTS), sides.rounding, thickest):
        one, other = miss.one, miss.other
        clamps = "wall" in (one.kind, other.kind) and not (can_lift(one) and can_lift(other))
        if clamps and sides.on_slab(miss.at):
            items = f"two lengths of {one.name}" if one is other else f"{one.name} and {other.name}"
            yield Finding(
                "paired supports",
                items,
                f"{items} run {sides.length_text(miss.gap)} apart near "
                f"{sides.place_text(miss.at)}, and {_EFFECTS['clamp']}: if they are one wall, "
                "give it once, by its centre line",
            )
