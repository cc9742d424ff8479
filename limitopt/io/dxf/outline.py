"""The slab's outline and its openings, as loops."""

import numpy as np

from limitopt.errors import InputError
from limitopt.io.dxf.loops import Loop, OpenLine, find_loops, loose_end, outermost, outside
from limitopt.io.dxf.shape_log import ShapeLog
from limitopt.io.dxf.shapes import Precision, Shape
from limitopt.text import place


def _check_closed(open_lines: list[OpenLine], precision: Precision) -> None:
    if open_lines:
        raise open_lines[0].shape.fault(
            "has lines that do not close a loop",
            loose_end(open_lines, precision.tolerance),
            "join or trim them, or allow a wider gap with --tolerance",
        )


def _outline(shapes: list[Shape], precision: Precision, log: ShapeLog) -> tuple[Loop, list[Loop]]:
    """The outline, and the loops inside it on the same layers."""
    loops, open_lines = find_loops(shapes, precision)
    _check_closed(open_lines, precision)
    outer, inner = outermost(loops, precision.tolerance)
    if not outer:
        raise InputError("has an outline that encloses nothing: draw it as a closed loop")
    if len(outer) > 1:
        smallest = min(outer, key=lambda loop: loop.polygon.area)
        raise smallest.shapes[0].fault(
            f"has {len(outer)} separate outlines, one of them",
            smallest.ring[0],
            "a model is one slab, so move the others to another layer",
        )
    holes = []
    for loop in inner:
        if loop.polygon.buffer(precision.tolerance).covers(outer[0].polygon):
            log.drop(loop.shapes, "repeats the outline")
        else:
            holes.append(loop)
            log.warn(f"the loop inside the outline at {place(*loop.ring[0])} is an opening")
    return outer[0], holes


def outline_and_openings(
    outlines: list[Shape], openings: list[Shape], precision: Precision, log: ShapeLog
) -> tuple[Loop, list[Loop]]:
    outline, holes = _outline(outlines, precision, log)
    loops, open_lines = find_loops(openings, precision)
    kept, inner = outermost(loops + holes, precision.tolerance)
    _check_closed(outside(open_lines, kept, precision.tolerance), precision)
    marks = [each.shape for each in open_lines if each.is_whole]
    log.drop(marks + [shape for loop in inner for shape in loop.shapes], "inside an opening")

    is_on_slab = np.array([outline.polygon.intersection(o.polygon).area > 0 for o in kept], bool)
    for index in np.flatnonzero(~is_on_slab):
        log.drop(kept[index].shapes, "off the slab", near=kept[index].ring[0])
    return outline, [kept[index] for index in np.flatnonzero(is_on_slab)]
