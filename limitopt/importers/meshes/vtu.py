"""VTU files: nodes and cells through meshio, and groups from the cell arrays.

Binary arrays are unpacked here, because meshio inflates them without a limit, and fails on the
padded offsets that ParaView writes.
"""

import base64
import lzma
import re
import zlib
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import meshio
import numpy as np

from limitopt.base.arrays import Ints
from limitopt.base.errors import InputError
from limitopt.importers.meshes.cells import (
    MAX_BYTES,
    MAX_CELLS,
    MAX_NODES,
    Cells,
    gather,
    parse_with,
    too_large,
    unparsable,
)

_MAX_TAGS = 20_000
# An array with more values than this numbers the cells; it does not group them.
_MAX_GROUPS_IN_ARRAY = 1000


def _split(content: bytes) -> tuple[Element, bytes]:
    """The XML, and the appended data, which need not be text."""
    xml, tag, rest = content.partition(b"<AppendedData")
    attributes, _, appended = rest.partition(b"_")
    if tag:
        xml += tag + attributes + b"</AppendedData></VTKFile>"
    if b"<!DOCTYPE" in xml:
        raise unparsable("it has a DOCTYPE, which VTU does not allow")
    if xml.count(b"<") > _MAX_TAGS:
        raise InputError(f"is over the limit of {_MAX_TAGS:,} XML tags: save fewer arrays")
    try:
        return ElementTree.fromstring(xml), appended.partition(b"</AppendedData>")[0]
    except (ElementTree.ParseError, LookupError) as error:
        raise unparsable(f"it is not valid XML ({error})") from None


def _from_base64(text: bytes) -> bytes:
    # The header and the data may be encoded apart, each with its own padding.
    return b"".join(map(base64.b64decode, re.findall(rb"[^=]+=*", text)))


def _unpacked(stored: bytes, word: np.dtype, compressor: str | None, limit: int) -> bytes:
    header = np.frombuffer(stored, word, 3 if compressor else 1).tolist()
    blocks, full_size, last_size = header if compressor else (1, *header, 0)
    size = (blocks - 1) * full_size + (last_size or full_size) if blocks else 0
    if size > limit:
        raise InputError(f"claims to unpack to over the limit of {MAX_BYTES / 1e6:g} MB")
    data = bytearray() if compressor else bytearray(stored[word.itemsize :][:size])
    if compressor:
        position = (3 + blocks) * word.itemsize
        for length in np.frombuffer(stored, word, 3 + blocks)[3:].tolist():
            is_zlib = compressor == "vtkZLibDataCompressor"
            inflater = zlib.decompressobj() if is_zlib else lzma.LZMADecompressor(memlimit=2**28)
            data += inflater.decompress(stored[position : position + length], size + 1 - len(data))
            position += length
            if len(data) > size:
                break
    if len(data) != size:
        raise unparsable("an array is not of the size that it claims")
    return bytes(data)


def _screened(content: bytes) -> tuple[bytes, int]:
    """A plain VTU file of only the arrays that are needed, and its number of cells."""
    root, appended = _split(content)
    pieces = root.findall("UnstructuredGrid/Piece")
    if len(pieces) != 1:  # meshio would keep the cells of the last piece alone
        raise InputError(f"has {len(pieces)} unstructured grids: merge the mesh into one")
    (piece,) = pieces
    nodes, cells = (int(piece.get(key, "")) for key in ("NumberOfPoints", "NumberOfCells"))
    if nodes > MAX_NODES or cells > MAX_CELLS:
        raise too_large(f"claims {nodes:,} nodes and {cells:,} cells")

    compressor = root.get("compressor")
    if compressor not in (None, "vtkZLibDataCompressor", "vtkLZMADataCompressor"):
        raise InputError("is compressed in an unknown way: save it with zlib, LZMA or none")
    order = ">" if root.get("byte_order") == "BigEndian" else "<"
    word = np.dtype(order + ("u8" if root.get("header_type") == "UInt64" else "u4"))
    is_raw = root.find("AppendedData[@encoding='raw']") is not None
    starts = sorted({int(each.attrib["offset"]) for each in root.iterfind(".//*[@offset]")})
    ends = dict(zip(starts, [*starts[1:], None], strict=False))
    bytes_left = MAX_BYTES

    layout = {key: value for key, value in root.items() if key in ("byte_order", "header_type")}
    plain = Element("VTKFile", layout, type="UnstructuredGrid")
    kept = SubElement(SubElement(plain, "UnstructuredGrid"), "Piece", piece.attrib)
    for part in ("Points", "Cells", "CellData"):
        holder = SubElement(kept, part)
        for array in piece.iterfind(f"{part}/DataArray"):
            is_scalar = array.get("NumberOfComponents", "") in ("", "1")
            is_number = array.get("type", "").startswith(("Int", "UInt", "Float"))
            if part == "CellData" and not (is_scalar and is_number):
                continue
            holder.append(array)
            if array.get("format") == "appended":
                start = int(array.attrib["offset"])
                stored = appended[start : ends[start]]
                stored = stored if is_raw else _from_base64(stored)
            elif array.get("format") == "binary":
                stored = _from_base64((array.text or "").encode())
            else:
                continue
            data = _unpacked(stored, word, compressor, bytes_left)
            bytes_left -= max(len(data), len(stored))
            array.text = base64.b64encode(np.array(len(data), word).tobytes() + data).decode()
            array.set("format", "binary")
    return ElementTree.tostring(plain), cells


def _groups(mesh: meshio.Mesh) -> dict[str, list[Ints]]:
    groups: dict[str, list[Ints]] = {}
    for name, blocks in mesh.cell_data.items():
        labels = np.concatenate(blocks).ravel()
        values, counts = np.unique(labels, return_counts=True)
        is_whole = np.isfinite(values).all() and (values == np.floor(values)).all()
        if not is_whole or len(values) > _MAX_GROUPS_IN_ARRAY:
            continue
        runs = np.split(np.argsort(labels, kind="stable"), np.cumsum(counts)[:-1])
        members = {int(value): run for value, run in zip(values, runs, strict=True)}
        if members.keys() <= {0, 1}:
            groups[name] = [members[1]] if 1 in members else []
        groups |= {f"{name}={value}": [run] for value, run in members.items()}
    return groups


def read_vtu(content: bytes) -> Cells:
    """A cell array `part` gives the groups "part=3" and so on; one of 0 and 1 also gives "part"."""
    plain, count = _screened(content)
    mesh = parse_with(meshio.vtu.read, plain)
    if sum(map(len, mesh.cells)) != count:
        raise InputError("has cells of an unknown type: give triangles or quadrilaterals")
    if mesh.points.shape[1] not in (2, 3):
        raise unparsable("its points do not have three coordinates")
    nodes = np.pad(mesh.points, [(0, 0), (0, 3 - mesh.points.shape[1])])
    return gather(nodes, mesh.cells, _groups(mesh))
