"""From a drawing's shapes to the geometry of a model."""

from typing import Any

import numpy as np

from limitopt.document import METRES
from limitopt.errors import InputError
from limitopt.io.dxf.border import Border
from limitopt.io.dxf.columns import find_columns
from limitopt.io.dxf.extent import outline_and_openings
from limitopt.io.dxf.layers import SUPPORTS
from limitopt.io.dxf.ledger import Ledger
from limitopt.io.dxf.lines import centre_lines
from limitopt.io.dxf.outcomes import Outcomes
from limitopt.io.dxf.scale import Scale
from limitopt.io.dxf.shapes import Plan, Shape
from limitopt.io.reading import MAX_POINTS, too_many_points
from limitopt.model.shapes import SNAP

_DEFAULT_TOLERANCE, _WIDEST_TOLERANCE = 1e-4, 1e-2  # of the slab's size
_USUAL_METRES = (0.2, 500.0)


def _plan(shapes: list[Shape], scale: Scale, tolerance: float | None, ledger: Ledger) -> Plan:
    outlines = [shape.points for shape in shapes if shape.role == "outline"]
    if not outlines:
        raise InputError("has no outline that can be read: draw it with polylines, lines or arcs")
    points = np.vstack(outlines)
    size = float(np.ptp(points, axis=0).max())
    if size < max(1e-9 * np.abs(points).max(), 1e-9):
        raise InputError("has an outline that is too small for its coordinates to describe")
    if not _USUAL_METRES[0] <= size * METRES[scale.units.length] <= _USUAL_METRES[1]:
        ledger.warn(
            f"the slab is {size:g} {scale.units.length} across: if the drawing is not in "
            f"{scale.drawn_in}, give --units"
        )
    gap = _DEFAULT_TOLERANCE * size if tolerance is None else tolerance * scale.factor
    if gap > _WIDEST_TOLERANCE * size:
        raise InputError(
            f"the tolerance is over 1% of the slab's size: give a smaller one, in {scale.drawn_in}"
        )
    # Below this, the chords of two arcs along each other would not match.
    return Plan(shapes, size, max(gap, 20 * SNAP * size))


def geometry(
    shapes: list[Shape], scale: Scale, tolerance: float | None, ledger: Ledger
) -> dict[str, Any]:
    """The keys `slab`, `openings`, `walls`, `columns` and `ribs`, without capacities."""
    plan, outcomes = _plan(shapes, scale, tolerance, ledger), Outcomes(ledger)

    def of(*roles: str) -> list[Shape]:
        return [shape for shape in shapes if shape.role in roles]

    outline, openings = outline_and_openings(of("outline"), of("openings"), plan, outcomes)
    border = Border([outline, *openings], of(*SUPPORTS), plan)
    walls, ribs = (
        [border.attracted(line) for line in centre_lines(of(role), outline, plan, outcomes)]
        for role in ("walls", "ribs")
    )
    footprints, props = find_columns(of("columns"), outline, plan, outcomes)
    props = border.attracted(props)
    anchors = np.vstack([props, *walls, *ribs])
    slab, *holes = border.keys(anchors, outcomes)
    regions = [slab, *holes, *footprints]
    if len(anchors) + sum(len(keys.get("outline", ())) + 2 for keys in regions) > MAX_POINTS:
        raise too_many_points()

    outcomes.record(shapes)
    if not (of(*SUPPORTS) or walls or footprints or len(props)):
        ledger.warn("nothing holds the slab up: add edges, walls or columns to the model")
    return {
        "slab": slab,
        "openings": holes,
        "walls": [{"line": plan.rounded(line).tolist()} for line in walls],
        "columns": footprints + [{"at": at} for at in plan.rounded(props).tolist()],
        "ribs": [{"line": plan.rounded(line).tolist()} for line in ribs],
    }
