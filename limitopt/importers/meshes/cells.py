"""What a mesh file holds, whatever its format, and the limits on it."""

import contextlib
import io
import re
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import meshio
import numpy as np

from limitopt.base.arrays import Floats, Ints
from limitopt.base.errors import InputError
from limitopt.base.limits import MAX_TRIANGLES

MAX_BYTES = 100_000_000
# These leave room for middle nodes, for lines, and for cells listed once for each of their groups.
MAX_NODES = 10 * MAX_TRIANGLES
MAX_CELLS = 4 * MAX_TRIANGLES

POINT, LINE, SURFACE = 0, 1, 2
_CORNERS = {"vertex": 1, "line": 2, "curve": 2, "triangle": 3, "quad": 4, "quadrilateral": 4}


@dataclass(frozen=True)
class Cells:
    """Points, lines and surface cells in the file's order. Nothing geometric is checked yet."""

    nodes: Floats  # (n, 3)
    corners: Ints  # (c, 4); a cell with fewer repeats its last
    dimensions: Ints  # (c,)
    groups: dict[str, list[Ints]]  # runs of cell numbers, which groups may share
    advice: str  # for a group that is missing or empty, if the format suggests a cause


def too_large(claim: str) -> InputError:
    return InputError(
        f"{claim}, which is over the limit of {MAX_TRIANGLES:,} triangles in a starting mesh: "
        "mesh more coarsely, since limitopt refines where it is needed"
    )


def unparsable(cause: str) -> InputError:
    return InputError(f"cannot be parsed: {cause}. Export the mesh again")


def parse_with(reader: Callable[[Path], meshio.Mesh], content: bytes) -> meshio.Mesh:
    """Run one of meshio's readers on content whose sizes have been checked."""
    # meshio prints its warnings. The one that matters, of dropped cells, is caught by a count.
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stderr(io.StringIO()):
        path = Path(folder, "mesh")
        path.write_bytes(content)
        try:
            return reader(path)
        except Exception as error:  # meshio lets through whatever a damaged file causes
            if "parametric" in str(error):
                raise InputError(
                    "has parametric nodes: save it with Mesh.SaveParametric = 0"
                ) from None
            raise unparsable("its nodes and cells do not fit together") from error


def _corners(block: meshio.CellBlock) -> Ints:
    """Both formats list a cell's corners before its other nodes."""
    shape = re.sub(r"^vtk_lagrange_|\d+$", "", block.type.lower())
    count = block.data.shape[1] if shape == "polygon" else _CORNERS.get(shape, 0)
    if not 1 <= count <= min(4, block.data.shape[1]):
        raise InputError(
            f"has cells of type '{block.type}': give a flat mesh of triangles or quadrilaterals, "
            "and no volumes"
        )
    return np.asarray(block.data[:, np.minimum(np.arange(4), count - 1)], dtype=np.int64)


def gather(
    nodes: Floats,
    blocks: Sequence[meshio.CellBlock],
    groups: dict[str, list[Ints]],
    advice: str = "",
) -> Cells:
    """Join meshio's blocks of cells into one list."""
    if not any(block.dim >= SURFACE and len(block) for block in blocks):
        raise InputError(
            "has no triangles or quadrilaterals: mesh the surface, and in Gmsh put it in a "
            "Physical Surface, or it is not saved"
        )
    corners = np.concatenate([_corners(block) for block in blocks])
    if corners.min() < 0 or corners.max() >= len(nodes):
        raise unparsable("a cell names a node that is not there")
    dimensions = np.repeat([block.dim for block in blocks], [len(block) for block in blocks])
    with np.errstate(invalid="ignore"):  # what is not a number is reported with the geometry
        return Cells(nodes.astype(float), corners, dimensions, groups, advice)
