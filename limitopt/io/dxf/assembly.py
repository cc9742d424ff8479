"""From a drawing's shapes to the geometry of a model."""

from typing import Any

import numpy as np

from limitopt.document import METRES
from limitopt.errors import InputError
from limitopt.io.dxf.boundary import Boundary
from limitopt.io.dxf.columns import find_columns
from limitopt.io.dxf.layers import SUPPORTS
from limitopt.io.dxf.lines import centre_lines
from limitopt.io.dxf.log import ImportLog
from limitopt.io.dxf.outline import outline_and_openings
from limitopt.io.dxf.scale import Scale
from limitopt.io.dxf.shape_log import ShapeLog
from limitopt.io.dxf.shapes import Precision, Shape
from limitopt.io.reading import MAX_POINTS, too_many_points
from limitopt.model.shapes import SNAP

_DEFAULT_TOLERANCE, _WIDEST_TOLERANCE = 1e-4, 1e-2  # of the slab's size
_USUAL_METRES = (0.2, 500.0)


def _precision(
    shapes: list[Shape], scale: Scale, tolerance: float | None, log: ImportLog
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
            f"the slab is {size:g} {scale.units.length} across: if the drawing is not in "
            f"{scale.drawn_in}, give --units"
        )
    gap = _DEFAULT_TOLERANCE * size if tolerance is None else tolerance * scale.factor
    if gap > _WIDEST_TOLERANCE * size:
        raise InputError(
            f"the tolerance is over 1% of the slab's size: give a smaller one, in {scale.drawn_in}"
        )
    # Below this, the chords of two arcs along each other would not match.
    return Precision(shapes, size, max(gap, 20 * SNAP * size))


def geometry(
    shapes: list[Shape], scale: Scale, tolerance: float | None, import_log: ImportLog
) -> dict[str, Any]:
    """The keys `slab`, `openings`, `walls`, `columns` and `ribs`, without capacities."""
    precision, log = _precision(shapes, scale, tolerance, import_log), ShapeLog(import_log)

    def of(*roles: str) -> list[Shape]:
        return [shape for shape in shapes if shape.role in roles]

    outline, openings = outline_and_openings(of("outline"), of("openings"), precision, log)
    boundary = Boundary([outline, *openings], of(*SUPPORTS), precision)
    walls, ribs = (
        [boundary.snapped(line) for line in centre_lines(of(role), outline, precision, log)]
        for role in ("walls", "ribs")
    )
    footprints, point_columns = find_columns(of("columns"), outline, precision, log)
    point_columns = boundary.snapped(point_columns)
    vertices = np.vstack([point_columns, *walls, *ribs])
    slab, *holes = boundary.keys(vertices, log)
    regions = [slab, *holes, *footprints]
    if len(vertices) + sum(len(keys.get("outline", ())) + 2 for keys in regions) > MAX_POINTS:
        raise too_many_points()

    log.record(shapes)
    if not (of(*SUPPORTS) or walls or footprints or len(point_columns)):
        log.warn("nothing holds the slab up: add edges, walls or columns to the model")
    return {
        "slab": slab,
        "openings": holes,
        "walls": [{"line": precision.rounded(line).tolist()} for line in walls],
        "columns": footprints + [{"at": at} for at in precision.rounded(point_columns).tolist()],
        "ribs": [{"line": precision.rounded(line).tolist()} for line in ribs],
    }
