"""From a drawing's shapes to the geometry of a model."""

from typing import Any

import numpy as np
import shapely

from limitopt.base.document import METRES
from limitopt.base.errors import InputError
from limitopt.base.reading import MAX_POINTS, too_many_points
from limitopt.importers.dxf.boundary import Boundary, aligned
from limitopt.importers.dxf.columns import find_columns
from limitopt.importers.dxf.layers import SUPPORTS
from limitopt.importers.dxf.lines import centre_lines, warn_of_walls_beside_supports
from limitopt.importers.dxf.log import ImportLog
from limitopt.importers.dxf.outline import outline_and_openings
from limitopt.importers.dxf.scale import Scale
from limitopt.importers.dxf.shape_log import ShapeLog
from limitopt.importers.dxf.shapes import Precision, Shape
from limitopt.model.shapes import SNAP

_DEFAULT_TOLERANCE, _WIDEST_TOLERANCE = 1e-4, 1e-2  # of the slab's size
_USUAL_METRES = (0.5, 100.0)
_DEFAULT_THICKNESS = 0.61  # in metres, which takes in 24 inches


def _precision(
    shapes: list[Shape],
    scale: Scale,
    tolerance: float | None,
    thickness: float | None,
    log: ImportLog,
) -> Precision:
    outlines = [shape.points for shape in shapes if shape.role == "outline"]
    if not outlines:
        raise InputError("has no outline that can be read: draw it with polylines, lines or arcs")
    points = np.vstack(outlines)
    size = float(np.ptp(points, axis=0).max())
    if size < max(1e-9 * np.abs(points).max(), 1e-9):
        raise InputError("has an outline that is too small for its coordinates to describe")
    if not _USUAL_METRES[0] <= size * METRES[scale.units.length] <= _USUAL_METRES[1]:
        log.warn(
            f"the slab is {size:g} {scale.units.length} across: if the drawing's unit is not "
            f"'{scale.drawn_in}', give --units"
        )
    gap = _DEFAULT_TOLERANCE * size if tolerance is None else tolerance * scale.factor
    if gap > _WIDEST_TOLERANCE * size:
        raise InputError(
            f"the tolerance is over 1% of the slab's size: give a smaller one, in {scale.drawn_in}"
        )
    if thickness is None:
        thickness = min(_DEFAULT_THICKNESS / METRES[scale.units.length], size / 5) / scale.factor
    # Below this, the chords of two arcs along each other would not match.
    return Precision(shapes, size, max(gap, 20 * SNAP * size), min(thickness * scale.factor, size))


def geometry(
    shapes: list[Shape],
    scale: Scale,
    tolerance: float | None,
    max_thickness: float | None,
    import_log: ImportLog,
) -> dict[str, Any]:
    """The keys `slab`, `openings`, `walls`, `columns` and `ribs`, without capacities."""
    precision = _precision(shapes, scale, tolerance, max_thickness, import_log)
    log = ShapeLog(import_log)

    def of(*roles: str) -> list[Shape]:
        return [shape for shape in shapes if shape.role in roles]

    outline, openings = outline_and_openings(of("outline"), of("openings"), precision, log)
    loops = [outline, *openings]
    concrete = outline.polygon.difference(shapely.union_all([loop.polygon for loop in openings]))
    if concrete.is_empty:
        raise InputError("has no slab left: its openings cover all of it")
    wall_members = centre_lines(of("walls"), concrete, [], precision, log)
    rib_members = centre_lines(of("ribs"), concrete, wall_members, precision, log)
    warn_of_walls_beside_supports(wall_members, of(*SUPPORTS), precision, log)

    boundary = Boundary(loops, of(*SUPPORTS), precision)
    lines = [boundary.snapped(member.line) for member in wall_members + rib_members]
    lines = [line[np.append(True, np.diff(line, axis=0).any(axis=1))] for line in lines]
    lines = [line for line in lines if len(line) > 1]
    boundary = Boundary(
        [aligned(loop, lines, precision) for loop in loops], of(*SUPPORTS), precision
    )
    walls, ribs = ([boundary.snapped(m.line) for m in each] for each in (wall_members, rib_members))
    metre = 1 / METRES[scale.units.length]
    footprints, point_columns = find_columns(of("columns"), concrete, metre, precision, log)
    point_columns = boundary.snapped(point_columns)
    vertices = np.vstack([point_columns, *walls, *ribs])
    slab, *holes = boundary.keys(vertices, log)
    regions = [slab, *holes, *footprints]
    if len(vertices) + sum(len(keys.get("outline", ())) + 2 for keys in regions) > MAX_POINTS:
        raise too_many_points()

    log.record(shapes)
    return {
        "slab": slab,
        "openings": holes,
        "walls": [{"line": precision.rounded(line).tolist()} for line in walls],
        "columns": footprints + [{"at": at} for at in precision.rounded(point_columns).tolist()],
        "ribs": [{"line": precision.rounded(line).tolist()} for line in ribs],
    }
