"""The steps of an import, in order."""

import os
from collections.abc import Callable, Mapping
from importlib.util import find_spec
from pathlib import Path

from limitopt.base.errors import InputError, LimitoptError, naming
from limitopt.base.schema import LARGEST
from limitopt.importers.dxf.assembly import geometry
from limitopt.importers.dxf.imported_drawing import ImportedDrawing, with_placeholders
from limitopt.importers.dxf.layers import Layers
from limitopt.importers.dxf.log import ImportLog, warning_lines
from limitopt.importers.dxf.scale import choose_scale
from limitopt.model import Model


def read_drawing(
    path: str | os.PathLike[str],
    layers: Mapping[str, str] | None,
    units: str | None,
    tolerance: float | None,
    max_thickness: float | None,
    check: Callable[[Model], object],
) -> ImportedDrawing:
    """The arguments are those of `import_drawing`. What `check` raises becomes a warning."""
    if find_spec("ezdxf") is None:
        raise LimitoptError("reading a drawing needs ezdxf: install it with `pip install ezdxf`")
    from limitopt.importers.dxf.blocks import decoded
    from limitopt.importers.dxf.document import open_drawing
    from limitopt.importers.dxf.entities import read_shapes

    if tolerance is not None and not 0 < tolerance <= LARGEST:
        raise InputError(f"the tolerance must be a length greater than zero, not {tolerance:g}")
    if max_thickness is not None and not 0 <= max_thickness <= LARGEST:
        raise InputError(f"the greatest thickness must be zero or more, not {max_thickness:g}")
    roles = Layers({decoded(name): role for name, role in (layers or {}).items()})
    log, title = ImportLog(), Path(path).stem
    with naming(path):
        try:
            with open_drawing(path, log) as (drawing, unit_code):
                scale = choose_scale(unit_code, units, log)
                shapes = read_shapes(drawing, roles, scale.factor, log)
            roles.check_found()
            parts = geometry(shapes, scale, tolerance, max_thickness, log)
            model = with_placeholders(title, scale.units, parts)
        except InputError as error:  # whose cause is often in a warning
            raise InputError("\n".join([str(error), *warning_lines(log.entries()[2])])) from None
    try:
        check(with_placeholders(title, scale.units, parts, capacity=1))
    except LimitoptError as error:
        log.warn(f"the model does not pass `limitopt check` yet: {error}")
    return ImportedDrawing(model, scale.drawn_in, *log.entries())
