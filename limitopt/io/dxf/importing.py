"""The steps of an import, in order."""

import os
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path

from limitopt.errors import InputError, LimitoptError, naming
from limitopt.io.dxf.assembly import geometry
from limitopt.io.dxf.layers import Layers
from limitopt.io.dxf.log import ImportLog
from limitopt.io.dxf.result import ImportedDrawing, with_placeholders
from limitopt.io.dxf.scale import choose_scale
from limitopt.schema import LARGEST


def import_drawing(
    path: str | os.PathLike[str],
    *,
    layers: Mapping[str, str] | None = None,
    units: str | None = None,
    tolerance: float | None = None,
) -> ImportedDrawing:
    """Read a slab's geometry from a DXF drawing. Raises InputError.

    `layers` gives layers their roles, as in {"S-EDGE": "outline"}, beside the default names.
    `units` is the drawing's unit of length, and overrides what the drawing says.
    `tolerance` is the widest gap to close, in that unit; by default 1/10,000 of the slab's size.
    """
    if find_spec("ezdxf") is None:
        raise LimitoptError("reading a drawing needs ezdxf: install it with `pip install ezdxf`")
    from limitopt.io.dxf.document import open_drawing
    from limitopt.io.dxf.entities import read_shapes

    if tolerance is not None and not 0 < tolerance <= LARGEST:
        raise InputError(f"the tolerance must be a length greater than zero, not {tolerance:g}")
    roles, log = Layers(layers or {}), ImportLog()
    with naming(path):
        with open_drawing(path, log) as (drawing, unit_code):
            scale = choose_scale(unit_code, units, log)
            shapes = read_shapes(drawing, roles, scale.factor, log)
        roles.check_found()
        parts = geometry(shapes, scale, tolerance, log)
        model = with_placeholders(Path(path).stem, scale.units, parts)
    return ImportedDrawing(model, scale.drawn_in, *log.entries())
