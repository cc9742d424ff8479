"""Gmsh files: nodes and cells through meshio, and physical groups.

The groups are read here, because meshio loses unnamed ones and names used in two dimensions, and
fails on a file in which only some entities have a group.
"""

import io
import re
import struct
from collections import defaultdict
from typing import Any

import meshio
import numpy as np

from limitopt.base.arrays import Ints
from limitopt.base.errors import InputError
from limitopt.importers.meshes.cells import (
    MAX_CELLS,
    MAX_NODES,
    Cells,
    gather,
    parse_with,
    too_large,
    unparsable,
)

MAX_TAG = 10 * MAX_NODES
MAX_ENTITIES = 50_000
_START = re.compile(rb"\s*+\$(\w+)[ \t\r]*\n")
_SAVE_ALL = (
    "If it was saved with Gmsh's Mesh.SaveAll in format 2.2, which drops the groups, "
    "save it in format 4.1"
)

Key = tuple[int, int]  # a dimension and a tag


def _sections(content: bytes) -> dict[str, bytes]:
    """The body of each $Name ... $EndName."""
    sections: dict[str, bytes] = {}
    position = 0
    while start := _START.match(content, position):
        name, closing = start[1].decode(), b"\n$End" + start[1]
        end = content.find(closing, start.end() - 1)
        if end < 0:
            raise unparsable(f"${name[:40]} has no end, so the file may be cut short")
        if name in sections and name in ("Nodes", "Elements", "Entities", "PhysicalNames"):
            raise unparsable(f"it has ${name} twice")
        sections[name], position = content[start.end() : end], end + len(closing)
    if content[position:].strip():
        raise unparsable("there is text between its sections")
    return sections


def _counts(body: bytes, version: int, binary: bool) -> list[int]:
    """The head of $Nodes or $Elements: blocks, items, least tag and greatest tag."""
    if version == 2:
        return [1, int(body.partition(b"\n")[0]), 1, 1]
    head = struct.unpack_from("<4Q", body) if binary else body.split(maxsplit=4)[:4]
    return list(map(int, head))


def _checked_cell_count(nodes: bytes, elements: bytes, version: int, binary: bool) -> int:
    """meshio allocates whatever a count or a tag asks for, and reads node 0 as the last node."""
    blocks, node_count, _, greatest = _counts(nodes, version, binary)
    cell_blocks, cell_count, _, _ = _counts(elements, version, binary)
    if node_count > MAX_NODES or cell_count > MAX_CELLS:
        raise too_large(f"claims {node_count:,} nodes and {cell_count:,} cells")
    if max(blocks, cell_blocks) > MAX_ENTITIES:
        raise InputError(f"is over the limit of {MAX_ENTITIES:,} entities")
    # In text, a tag starts each line in version 2, and has a line to itself in version 4.
    pattern = rb"\n *(\d+)" + (rb"[ \t]" if version == 2 else rb"(?= *\r?\n)")
    tags = [] if binary else list(map(int, re.findall(pattern, nodes)))
    if len(set(tags)) < len(tags):
        raise unparsable("two nodes have the same tag")
    if not binary and re.search(rb" \d{9,} *\r?$", elements, re.MULTILINE):
        raise unparsable("its $Elements section is damaged")
    if 0 in tags or max([greatest, *tags]) > MAX_TAG:
        raise InputError(f"has node tags outside the limit of 1 to {MAX_TAG:,}: renumber them")
    if version == 2 and not binary:  # meshio would ignore the rows beyond the count
        rows = elements.strip().split(b"\n", cell_count + 1)[1:]
        if len(rows) != cell_count:
            raise unparsable("its $Elements section is damaged")
        if any(b"0" in row[3 + int(row[2]) :] for row in map(bytes.split, rows)):
            raise unparsable("a cell names a node that is not there")
    return cell_count


def _physical_names(body: bytes) -> dict[Key, str]:
    try:
        text = body.decode()
    except UnicodeDecodeError:
        text = body.decode("cp1252", errors="replace")
    count, *rows = text.strip().split("\n")
    found = [re.fullmatch(r'(\d)\s+(\d{1,10})\s+"(.*)"', row.strip()) for row in rows]
    if not all(found) or count.strip() != str(len(rows)):
        raise unparsable("its $PhysicalNames section is damaged")
    return {(int(row[1]), int(row[2])): row[3] for row in found if row}


def _groups_of_entities(body: bytes, binary: bool) -> dict[Key, list[int]]:
    stream, words = io.BytesIO(body), (word[0] for word in re.finditer(rb"\S+", body))

    def take(count: int, code: str) -> list[Any]:
        if binary:
            size = struct.calcsize(layout := f"<{count}{code}")
            return list(struct.unpack(layout, stream.read(size)))
        return [(float if code == "d" else int)(next(words)) for _ in range(count)]

    groups = {}
    for dimension, count in enumerate(take(4, "Q")):
        if count > MAX_ENTITIES:
            raise InputError(f"is over the limit of {MAX_ENTITIES:,} entities")
        for _ in range(count):
            (tag,) = take(1, "i")
            take(6 if dimension else 3, "d")  # the bounding box
            groups[dimension, tag] = take(take(1, "Q")[0], "i")
            if dimension:
                take(take(1, "Q")[0], "i")  # the entities that bound it
    return groups


def _cells_by_tag(mesh: meshio.Mesh, field: str) -> dict[Key, Ints]:
    if field not in mesh.cell_data:
        return {}
    dimensions = np.repeat([block.dim for block in mesh.cells], list(map(len, mesh.cells)))
    tags = np.concatenate(mesh.cell_data[field]).astype(np.int64)
    order = np.lexsort((tags, dimensions))
    starts = np.flatnonzero(np.diff(tags[order]) | np.diff(dimensions[order])) + 1
    runs = np.split(order, starts)
    return {(int(dimensions[run[0]]), int(tags[run[0]])): run for run in runs if len(run)}


def read_gmsh(content: bytes) -> Cells:
    """A group is known by its name or, if it has none, by its number."""
    sections = _sections(content)
    needed = ("MeshFormat", "Nodes", "Elements")
    for name in needed:
        if name not in sections:
            raise unparsable(f"it has no ${name} section")
    if "PartitionedEntities" in sections:
        raise InputError("is partitioned: save it whole")
    stated, mode, word_size = sections["MeshFormat"].split()[:3]
    if float(stated) not in (2, 2.1, 2.2, 4.1):
        raise InputError(f"is in Gmsh format {float(stated):g}: save it as version 4.1 or 2.2")
    if word_size != b"8":
        raise unparsable("it is not from a 64-bit machine")
    version, binary = int(float(stated)), mode == b"1"
    count = _checked_cell_count(sections["Nodes"], sections["Elements"], version, binary)
    core = [f"${name}\n".encode() + sections[name] + f"\n$End{name}\n".encode() for name in needed]
    mesh = parse_with(meshio.gmsh.read, b"".join(core))
    if sum(map(len, mesh.cells)) != count:
        raise unparsable("its $Elements section is damaged")

    tagged = list(_cells_by_tag(mesh, "gmsh:physical").items())
    if version == 4 and "Entities" in sections:
        entities = _groups_of_entities(sections["Entities"], binary)
        for entity, cells in _cells_by_tag(mesh, "gmsh:geometrical").items():
            tagged += [((entity[0], tag), cells) for tag in entities[entity]]
    names = _physical_names(sections.get("PhysicalNames", b"0"))
    groups: dict[str, list[Ints]] = defaultdict(list, {name: [] for name in names.values() if name})
    for (dimension, tag), cells in tagged:
        if tag:  # 0 is no group, and a minus sign marks a reversed entity
            groups[names.get((dimension, abs(tag))) or str(abs(tag))].append(cells)
    advice = _SAVE_ALL if version == 2 and not any(groups.values()) else ""
    return gather(mesh.points, mesh.cells, dict(groups), advice)
