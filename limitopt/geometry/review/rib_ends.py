"""Warn where a rib loses its moment through its direction: at a kink or a line of symmetry."""

from collections.abc import Iterator

import numpy as np

from limitopt.base.arrays import cross, dot, norm
from limitopt.geometry.review.findings import Finding
from limitopt.geometry.review.sides import Sides
from limitopt.geometry.support_kinds import EdgeSupport


def skew_ribs(sides: Sides) -> Iterator[Finding]:
    """Yield a finding for each rib that ends on a line of symmetry, but not square to it."""
    plan, ribs = sides.plan, sides.plan.features_of("rib")
    # A rib that ends on a supported edge does not run on into the mirror image.
    held = [each.segments for each in plan.supports_of(EdgeSupport).values()]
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
                # How far an end of the shorter line is from where it would be square.
                offset = abs(dot(along, side.chord)) / max(norm(along), norm(side.chord))
                yield _skew(sides, ribs[run.rib].label, side.name, int(end), float(offset))


def _skew(sides: Sides, rib: str, line: str, end: int, offset: float) -> Finding:
    at = sides.place_text(sides.plan.points[end])
    effect = f"{line}, a line of symmetry, so it takes no moment at {at}"
    if offset > sides.rounding:
        text = f"{rib} is oblique to {effect}: if it runs straight on, model the whole slab"
        return Finding("oblique", rib, text)
    text = f"{rib} is {sides.length_text(offset)} out of square to {effect}: make it square"
    return Finding("nearly square", f"{rib} and {line}", text, offset)


def nearly_straight_ribs(sides: Sides) -> Iterator[Finding]:
    """Yield a finding for each kink in a rib that is small enough to be rounding."""
    plan, ribs = sides.plan, sides.plan.features_of("rib")
    for run, following in zip(plan.rib_runs, plan.rib_runs[1:], strict=False):
        if run.rib != following.rib or run.points[-1] != following.points[0]:
            continue
        start, kink, end = plan.points[[run.points[0], run.points[-1], following.points[-1]]]
        if dot(kink - start, end - kink) <= 0:
            continue
        offset = float(abs(cross(kink - start, end - start)) / norm(end - start))
        if offset <= sides.rounding:
            rib = ribs[run.rib].label
            text = (
                f"{rib} is {sides.length_text(offset)} out of straight at "
                f"{sides.place_text(kink)}, which counts as a kink: make it straight"
            )
            yield Finding("nearly straight", rib, text, offset)
