"""Items that nearly meet. Plastic theory has no scale, so the smallest gap counts in full."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from limitopt.arrays import Floats, Ints, cross, dot, norm
from limitopt.document import METRES
from limitopt.errors import InputError
from limitopt.mesh.layout import lay_out
from limitopt.mesh.noding import foot
from limitopt.mesh.review.findings import Finding
from limitopt.mesh.review.sides import TOUCHING, Side, Sides
from limitopt.mesh.snapping import snap_text
from limitopt.model.shapes import SNAP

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
    one: Side
    other: Side
    gap: float
    at: Floats


def _pieces(sides: list[Side]) -> tuple[Floats, Ints]:
    """(n, 2, 2) the straight pieces, with a point as one of no length; and the side of each."""
    lines = [side.points if len(side.points) > 1 else side.points[[0, 0]] for side in sides]
    pieces = np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in lines])
    return pieces, np.repeat(np.arange(len(sides)), [len(line) - 1 for line in lines])


def _alongside(sides: list[Side], least: float, most: float) -> Iterator[Miss]:
    """Lines that run together, with a gap in this range at an end of their common length."""
    if not sides:
        return
    pieces, owner = _pieces(sides)
    is_line = norm(pieces[:, 1] - pieces[:, 0]) > TOUCHING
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
    """Points, ends and corners that stop short of a side. To overshoot it does no harm."""
    shapes = np.array([side.shape for side in sides])
    tree = shapely.STRtree(shapes)
    owner = np.repeat(np.arange(len(sides)), [len(side.points) for side in sides])
    points = np.concatenate([side.points for side in sides])
    spots = np.asarray(shapely.points(points))
    point, other = tree.query(spots, predicate="dwithin", distance=most)
    gaps = shapely.distance(spots[point], shapes[other])
    for p, o, gap in zip(*(each[gaps > 1.5 * SNAP] for each in (point, other, gaps)), strict=True):
        feature = sides[owner[p]].feature
        # The corners of a circle's polygon were not typed.
        if feature is sides[o].feature or feature.is_circle:
            continue
        here = tree.query(spots[p], predicate="intersects")
        own = [shapes[i] for i in here if sides[i].feature is feature]
        close_by = shapely.intersection(own, spots[p].buffer(_SLENDER * gap))
        if not shapely.dwithin(close_by, shapes[o], SNAP).any():
            yield Miss(sides[owner[p]], sides[o], float(gap), points[p])


def _is_rigid(sides: Sides, side: Side) -> bool:
    return side.kind == "column" and sides.model.columns[side.feature.index].joint == "rigid"


def _effect(sides: Sides, miss: Miss) -> str | None:
    """What the gap does; None if it cannot change the answer."""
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


def _on_slab(sides: Sides, miss: Miss) -> bool:
    spot = shapely.Point(miss.at)
    found = sides.plan.face_index.query(spot, predicate="dwithin", distance=SNAP / 10)
    return miss.one.feature is not miss.other.feature and bool(len(found))


def _misses(sides: Sides) -> dict[tuple[str, str], tuple[Miss, str]]:
    """The widest miss of each pair of items that matters, and its effect."""
    structure = [side for side in sides.all if side.feature.role in _STRUCTURE]
    forces = [side for side in sides.of("load") if side.feature.kind == "point"]
    lines = [s for s in structure if not (s.kind == "column" and s.feature.is_circle)]
    found = [
        *_alongside(lines + sides.of("zone"), 1.5 * SNAP, sides.rounding),
        *_short_of(structure + forces, sides.rounding),
    ]
    widest: dict[tuple[str, str], tuple[Miss, str]] = {}
    for miss in sorted(found, key=lambda each: -each.gap):
        one, other = sorted((miss.one.name, miss.other.name))
        is_new = (one, other) not in widest and _on_slab(sides, miss)
        if is_new and (effect := _effect(sides, miss)):
            widest[one, other] = miss, effect
    return widest


def _skews(sides: Sides) -> Iterator[tuple[str, Side, Floats, float]]:
    """Ribs that end on a line of symmetry at an angle: how far each is from square to it."""
    plan, ribs = sides.plan, sides.features("rib")
    held = [each.segments for each in plan.supports if each.role == "edge"]
    on_supported_edge = plan.segments[np.concatenate([np.zeros(0, int), *held])]
    for side in sides.of("symmetry"):
        segments = sides.segments_along(side)
        points = np.setdiff1d(plan.segments[segments], on_supported_edge)
        for run in plan.rib_runs:
            ends = run.points[[0, -1]]
            along = plan.points[ends[1]] - plan.points[ends[0]]
            for end, clamped in zip(ends, run.clamped, strict=True):
                if clamped or end not in points or np.isin(run.segments, segments).all():
                    continue
                lengths = float(norm(along)), float(norm(side.chord))
                cosine = abs(float(dot(along, side.chord))) / (lengths[0] * lengths[1])
                yield ribs[run.rib].label, side, plan.points[end], cosine * min(lengths)


def _kinks(sides: Sides) -> Iterator[tuple[str, Floats, float]]:
    """Where a rib is cut in two by a kink, and how far that point is from the straight."""
    plan, ribs = sides.plan, sides.features("rib")
    for run, following in zip(plan.rib_runs, plan.rib_runs[1:], strict=False):
        if run.rib == following.rib and run.points[-1] == following.points[0]:
            start, kink, end = plan.points[[run.points[0], run.points[-1], following.points[-1]]]
            if dot(kink - start, end - kink) > 0:
                offset = abs(cross(kink - start, end - start)) / norm(end - start)
                yield ribs[run.rib].label, kink, float(offset)


def _snap_cure(sides: Sides, gaps: list[float]) -> str:
    """One `snap` for all the gaps, if the model can be laid out with it."""
    if not gaps:
        return ""
    value = snap_text(max(*gaps, sides.snap) * sides.plan.scale.length)
    try:
        lay_out(sides.model.replace(snap=value), sides.plan.scale)
    except InputError:
        return ""
    return f", or put snap = {value} at the top of the model"


def near_misses(sides: Sides) -> Iterator[Finding]:
    misses = list(_misses(sides).values())
    skews = list(_skews(sides))
    kinks = [each for each in _kinks(sides) if each[-1] <= sides.rounding]
    gaps = [miss.gap for miss, _ in misses] + [each[-1] for each in (*skews, *kinks)]
    cure = _snap_cure(sides, [gap for gap in gaps if gap <= sides.rounding])
    for miss, effect in misses:
        items = f"{miss.one.name} and {miss.other.name}"
        yield Finding(
            f"miss: {effect}",
            items,
            f"{items} miss each other by {sides.length_text(miss.gap)} near "
            f"{sides.place_text(miss.at)}, and {_EFFECTS[effect]}: make them meet{cure}",
        )
    for rib, at, offset in kinks:
        yield Finding(
            "nearly straight",
            rib,
            f"{rib} is {sides.length_text(offset)} out of straight at {sides.place_text(at)}, "
            f"which counts as a kink: leave that point out{cure}",
        )
    for rib, side, at, offset in skews:
        where = f"{side.name}, a line of symmetry, so it takes no moment at {sides.place_text(at)}"
        if offset <= sides.rounding:
            text = f"{rib} is {sides.length_text(offset)} out of square to {where}: square it{cure}"
            yield Finding("nearly square", f"{rib} and {side.name}", text)
        else:
            text = f"{rib} is oblique to {where}: if it runs straight on, model the whole slab"
            yield Finding("oblique", rib, text)


def paired_supports(sides: Sides) -> Iterator[Finding]:
    """Walls drawn by their faces, or both as a wall and as the edge beside it."""
    metres, share = _THICKEST_WALL
    thickest = min(metres / METRES[sides.model.units.length] / sides.plan.scale.length, share)

    def can_lift(side: Side) -> bool:
        is_wall = side.kind == "wall"
        return sides.model.walls[side.feature.index].resting if is_wall else side.kind == "resting"

    for miss in _alongside(sides.of(*_LINE_SUPPORTS), sides.rounding, thickest):
        one, other = miss.one, miss.other
        spot = shapely.Point(miss.at)
        is_one_wall = one is other
        on_slab = len(sides.plan.face_index.query(spot, predicate="intersects"))
        if on_slab and "wall" in (one.kind, other.kind) and not (can_lift(one) and can_lift(other)):
            items = f"two lengths of {one.name}" if is_one_wall else f"{one.name} and {other.name}"
            yield Finding(
                "paired supports",
                items,
                f"{items} run {sides.length_text(miss.gap)} apart near "
                f"{sides.place_text(miss.at)}, and {_EFFECTS['clamp']}: if they are one wall, "
                "give it once, by its centre line",
            )
