"""Warn of what lies on a line of symmetry, or is not its own mirror image there."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import shapely
from numpy.typing import NDArray

from limitopt.base.arrays import dot, norm, turn_right
from limitopt.geometry.review.findings import Finding
from limitopt.geometry.review.sides import TOUCHING, Side, Sides

# The share by which an area may differ from its mirror image.
_UNEVEN = 0.05
# In radians: more than rounding turns a line.
_ASKEW = 0.01

_HALVES = {
    "rib": "its mirror image doubles it: give half of the whole rib's capacities",
    "load": "its mirror image doubles it: give half of the whole load",
    "support": "its reaction is this side's share: add the mirror image's for the whole",
}


def mirror_lines(sides: Sides) -> list[Side]:
    """Return the edges of symmetry that have slab along them."""
    return [side for side in sides.of("symmetry") if len(sides.segments_along(side))]


def symmetry_findings(sides: Sides) -> Iterator[Finding]:
    """Yield findings on what lies on or across lines of symmetry, and on their corners."""
    lines = mirror_lines(sides)
    if not lines:
        return
    items = sides.of("rib", "load", "wall", "column")
    tree = shapely.STRtree([item.shape for item in items])
    for line in lines:
        touching = tree.query(line.shape, predicate="dwithin", distance=TOUCHING)
        yield from _on_line(sides, line, [items[i] for i in sorted(touching)])
        yield from _across_line(sides, line)
    yield from _corners(lines)


def _on_line(sides: Sides, line: Side, touching: list[Side]) -> Iterator[Finding]:
    segments = sides.segments_along(line)
    for item in touching:
        if item.feature.kind == "area" and item.kind == "load":
            continue
        if item.feature.kind == "line" and not np.isin(sides.segments_along(item), segments).any():
            continue
        kind = item.kind if item.kind in _HALVES else "support"
        text = f"{item.name} lies on {line.name}, a line of symmetry, so {_HALVES[kind]}"
        yield Finding(f"{kind} on symmetry", f"{item.name} on {line.name}", text)


def _across_line(sides: Sides, line: Side) -> Iterator[Finding]:
    start, normal = line.points[0], turn_right(line.chord) / norm(line.chord)
    depths = (sides.plan.points - start) @ normal
    if min(depths.max(), -depths.min()) > sides.rounding:
        yield Finding(
            "both sides",
            line.name,
            f"{line.name} is a line of symmetry, but the slab lies on both sides of that line and "
            "would overlap its mirror image: model the whole slab",
        )
        return
    outwards = normal if depths.max() < -depths.min() else -normal

    def mirrored(points: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(points - 2 * ((points - start) @ outwards)[:, None] * outwards)

    for feature in sides.plan.features_of("column", "opening", "load", "soil"):
        if feature.kind != "area":
            continue
        beyond = (sides.plan.scale.to_unit(feature.parts[0]) - start) @ outwards
        if beyond.max() > sides.rounding and (region := sides.region(feature)).intersects(
            line.shape
        ):
            shared = region.intersection(shapely.transform(region, mirrored)).area
            if shared < (1 - _UNEVEN) * region.area:
                yield Finding(
                    "across symmetry",
                    feature.label,
                    f"{feature.label} is not symmetric about {line.name}, a line of symmetry, so "
                    "its part beyond the line is replaced by a mirror image: centre it on the "
                    "line, end it there, or model the whole slab",
                )


def _corners(lines: list[Side]) -> Iterator[Finding]:
    """Yield a finding for each corner of two lines of symmetry whose angle does not divide 180°."""
    for one, other in combinations(lines, 2):
        for before, after in ((one, other), (other, one)):
            if before.name == after.name or norm(before.points[-1] - after.points[0]) > TOUCHING:
                continue
            cosine = -dot(before.chord, after.chord) / (norm(before.chord) * norm(after.chord))
            angle = max(math.acos(np.clip(cosine, -1, 1)), _ASKEW)
            if abs(angle - math.pi / round(math.pi / angle)) > _ASKEW:
                items = f"{before.name} and {after.name}"
                yield Finding(
                    "corner of symmetry",
                    items,
                    f"{items} are lines of symmetry that meet at {math.degrees(angle):.0f}°, where "
                    "no slab has two: they must meet at 90°, 60°, 45° or another part of 180°",
                )
