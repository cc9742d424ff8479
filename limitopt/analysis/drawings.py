"""`import_drawing`: read a drawing, and check the model that it gives."""

import os
from collections.abc import Mapping

from limitopt.analysis.check import check
from limitopt.importers.dxf import ImportedDrawing, read_drawing


def import_drawing(
    path: str | os.PathLike[str],
    *,
    layers: Mapping[str, str] | None = None,
    units: str | None = None,
    tolerance: float | None = None,
    max_thickness: float | None = None,
) -> ImportedDrawing:
    """Read a slab's geometry from a DXF drawing. Raises InputError.

    `layers` gives layers their roles, as in {"S-EDGE": "outline"}, beside the default names.
    `units` is the drawing's unit of length, and overrides what the drawing says.
    `tolerance` is the widest gap to close, in that unit; by default 1/10,000 of the slab's size.
    `max_thickness` is that of the thickest wall or beam drawn by its faces; by default 0.61 m.
    """
    return read_drawing(path, layers, units, tolerance, max_thickness, check)
