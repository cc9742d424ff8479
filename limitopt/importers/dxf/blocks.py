"""Walk a drawing's entities, through the blocks that it inserts."""

import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ezdxf.document import Drawing
from ezdxf.entities.dxfentity import DXFEntity
from ezdxf.entities.dxfgfx import DXFGraphic
from ezdxf.entities.insert import Insert
from ezdxf.layouts.blocklayout import BlockLayout
from ezdxf.lldxf.encoding import decode_dxf_unicode, decode_mif_to_unicode
from ezdxf.math import Matrix44, Vec3
from ezdxf.xclip import XClip

from limitopt.base.errors import InputError
from limitopt.base.schema import shown
from limitopt.importers.dxf.log import ImportLog

MAX_ENTITIES = 200_000
MAX_DEPTH = 32


class Placed(NamedTuple):
    entity: DXFEntity
    layer: str
    matrix: Matrix44  # from the entity's block to the drawing


def decoded(name: str) -> str:
    r"""Before 2007, DXF wrote letters outside the file's code page as in \U+0142."""
    return decode_mif_to_unicode(decode_dxf_unicode(name)) if "\\" in name else name


def layer_of(entity: DXFEntity) -> str:
    return decoded(entity.dxf.layer) if isinstance(entity, DXFGraphic) else "0"


def _content(insert: Insert) -> BlockLayout | None:
    """The inserted block, unless it is missing or lies in another file."""
    block = insert.block()
    if block is None or block.block is None or (block.block.is_xref and not len(block)):
        return None
    return block


def _grid(insert: Insert) -> tuple[int, int]:
    """The columns and rows of an array of copies."""
    dxf = insert.dxf
    columns = dxf.column_count if dxf.column_spacing else 1
    rows = dxf.row_count if dxf.row_spacing else 1
    return max(columns, 1), max(rows, 1)


def _count(entities: Iterable[DXFEntity], known: dict[str, int], path: tuple[str, ...]) -> int:
    """How many entities a walk would visit, found without making it."""
    total = 0
    for entity in entities:
        total += 1
        if isinstance(entity, Insert) and (block := _content(entity)) is not None:
            if block.name in path:
                raise InputError(f"block {shown(block.name)} inserts itself: remove the loop")
            if len(path) >= MAX_DEPTH:
                raise InputError(f"has blocks nested deeper than the limit of {MAX_DEPTH}")
            if block.name not in known:
                known[block.name] = _count(block, known, (*path, block.name))
            columns, rows = _grid(entity)
            total += columns * rows * max(known[block.name], 1)
        if total > MAX_ENTITIES:
            raise InputError(
                f"is over the limit of {MAX_ENTITIES:,} entities with its blocks expanded: "
                "save the slab's layers alone"
            )
    return total


def _copies(insert: Insert) -> Iterator[Matrix44]:
    # Insert.multi_insert would copy the entity each time, and count through rows of no spacing.
    dxf, first, ocs = insert.dxf, insert.matrix44(), insert.ocs()
    for column, row in itertools.product(*map(range, _grid(insert))):
        offset = Vec3(column * dxf.column_spacing, row * dxf.row_spacing).rotate_deg(dxf.rotation)
        yield first @ Matrix44.translate(*ocs.to_wcs(offset).xyz)


def _walk(
    entities: Iterable[DXFEntity], outer_layer: str, matrix: Matrix44, log: ImportLog
) -> Iterator[Placed]:
    for entity in entities:
        layer = layer_of(entity)
        if layer == "0":  # which, in a block, stands for the layer of the insert
            layer = outer_layer
        if isinstance(entity, DXFGraphic) and entity.dxf.invisible:
            log.skip(layer, entity.dxftype(), "invisible")
        elif not isinstance(entity, Insert):
            yield Placed(entity, layer, matrix)
        elif (block := _content(entity)) is None:
            log.skip(layer, "INSERT", "its block is not in this file")
            log.warn(f"block {shown(entity.dxf.name)} is external or missing, and was not read")
        else:
            if XClip(entity).is_clipping_enabled:
                log.warn(f"block {shown(block.name)} is clipped, but was read whole")
            for copy in _copies(entity):
                yield from _walk(block, layer, copy @ matrix, log)


def placed_entities(drawing: Drawing, scale: float, log: ImportLog) -> Iterator[Placed]:
    """Everything visible in model space, with the blocks expanded."""
    for layout in drawing.layouts:
        for entity in layout if layout.is_any_paperspace else ():
            log.skip(layer_of(entity), entity.dxftype(), "in paper space")
    _count(drawing.modelspace(), {}, ())
    return _walk(drawing.modelspace(), "0", Matrix44.scale(scale), log)
