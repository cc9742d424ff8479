"""Tell a mesh file's format from its content."""

import codecs
import lzma
import struct
import zlib

from limitopt.base.errors import InputError
from limitopt.base.reading import read_bytes
from limitopt.importers.meshes.cells import MAX_BYTES, Cells, unparsable
from limitopt.importers.meshes.gmsh import read_gmsh
from limitopt.importers.meshes.vtu import read_vtu

_DAMAGE = (
    ValueError,
    LookupError,
    ArithmeticError,
    StopIteration,
    struct.error,
    zlib.error,
    lzma.LZMAError,
)


def read_cells(path: str) -> Cells:
    content = read_bytes(path, MAX_BYTES).removeprefix(codecs.BOM_UTF8).lstrip()
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16", errors="replace").encode()
    if not content.startswith((b"$", b"<")):
        raise unparsable("it is neither a Gmsh (.msh) nor a VTU (.vtu) file")
    try:
        return read_gmsh(content) if content.startswith(b"$") else read_vtu(content)
    except InputError:
        raise
    except _DAMAGE as error:
        raise unparsable("a size, an offset or an array is damaged") from error
