"""Kwieciński's formula for a convex polygon whose rigid parts turn about its hinged sides."""

from collections.abc import Sequence

import numpy as np

from limitopt.base.arrays import Floats, cross, dot
from limitopt.model.shapes import corners
from limitopt.reference import models
from limitopt.reference.arguments import positive, require
from limitopt.reference.published_result import Mechanism, Reference, least_of


def _clipped(points: Floats, heights: Floats) -> Floats:
    """The part of a convex polygon where a linear function, given at its corners, is ≤ 0."""
    kept = []
    for i in range(len(points)):
        before, here = heights[i - 1], heights[i]
        if before * here < 0:
            kept.append(points[i - 1] + (points[i] - points[i - 1]) * before / (before - here))
        if here <= 0:
            kept.append(points[i])
    return np.array(kept).reshape(-1, 2)


def _work_equation(points: Floats, rotations: dict[int, float], capacity: Floats) -> float:
    """The load for an anticlockwise polygon, given the rotation about each hinged side."""
    sides = np.roll(points, -1, axis=0) - points
    inward = sides[:, ::-1] * [-1, 1] / np.linalg.norm(sides, axis=1)[:, None]
    slopes = {i: rotation * inward[i] for i, rotation in rotations.items()}

    def plane(i: int, at: Floats) -> Floats:
        return dot(at - points[i], slopes[i])

    dissipation = volume = 0.0
    for i, slope in slopes.items():
        part = points
        for other in slopes.keys() - {i}:
            part = _clipped(part, plane(i, part) - plane(other, part))
        following = np.roll(part, -1, axis=0)
        volume += float(cross(part, following) @ plane(i, (part + following) / 3)) / 2
        # A yield line is a side of the part whose middle lies inside the slab.
        middles = (part + following) / 2
        clearance = ((middles[:, None] - points) * inward).sum(axis=2).min(axis=1)
        lines = (following - part)[clearance > 1e-12 * np.ptp(points)]
        dissipation += float(cross(capacity * slope, lines).sum())
    return dissipation / volume


def kwiecinski_polygon(
    *,
    outline: Sequence[tuple[float, float]],
    edges: str | Sequence[str] = "simple",
    rotations: Sequence[float] | None = None,
    mx: float = 1,
    my: float = 1,
    top: float = 0,
) -> Reference:
    """A convex polygon with "simple" and "free" sides. Kwieciński 1962, eq. 4.5.

    One rigid part turns about each simple side, by `rotations` in the order of those sides. They
    are not optimised, and are equal unless given. For a hinged isotropic polygon round a circle
    of radius R that gives his eq. 4.6.4, 6m/R². `mx` and `my` are moments per unit width, and
    `load` is a pressure. Parameters: `rotation_1` and so on, numbered by side.
    """
    model = models.slab("Polygon", outline, edges, models.steel(mx, my, top))
    points = corners(model.slab.outline or ())
    points = points - points.mean(axis=0)
    written = model.to_dict()["slab"].get("edges", "free")
    kinds = written if isinstance(written, list) else [written] * len(points)
    require(all(kind in ("simple", "free") for kind in kinds), "edges must be simple or free")
    hinged = [side for side, kind in enumerate(kinds) if kind == "simple"]
    require(len(hinged) >= 2, "the formula needs at least 2 simple edges")

    if cross(points, np.roll(points, -1, axis=0)).sum() < 0:
        points = points * [-1, 1]  # A mirror image has the same load, and runs anticlockwise.
    sides = np.roll(points, -1, axis=0) - points
    require(
        bool((cross(sides, np.roll(sides, -1, axis=0)) > 1e-9 * np.ptp(points) ** 2).all()),
        "the formula needs a convex outline, with no three points in line",
    )
    turns = [1.0] * len(hinged) if rotations is None else np.ravel(rotations).tolist()
    require(
        len(turns) == len(hinged),
        f"there are {len(hinged)} simple edges but {len(turns)} rotations: give one for each",
    )
    by_side = dict(zip(hinged, turns, strict=True))
    named = {f"rotation_{side + 1}": turn for side, turn in by_side.items()}
    positive(**named)
    load = _work_equation(points, by_side, np.array([mx, my], dtype=float))
    return least_of([Mechanism("roof", load, "eq. 4.5", named)], model, "Kwieciński 1962")
