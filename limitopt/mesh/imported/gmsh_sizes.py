"""Check a Gmsh file's counts and node tags.

meshio allocates whatever a count or the largest tag asks for, reads node 0 as the last node, and
ignores what follows a count that is too small.
"""

from collections import Counter

import numpy as np

from limitopt.arrays import Ints
from limitopt.errors import InputError
from limitopt.mesh.imported.cells import MAX_CELLS, MAX_NODES, too_large, unparsable
from limitopt.mesh.imported.gmsh_sections import Numbers
from limitopt.mesh.noding import MAX_TRIANGLES

MAX_TAG = 10 * MAX_NODES
MAX_BLOCKS = 50_000
# Nodes for each Gmsh element type: the point, then lines, triangles and quadrilaterals to order 3.
_NODES = {15: 1, 1: 2, 8: 3, 26: 4, 2: 3, 9: 6, 21: 10, 3: 4, 16: 8, 10: 9, 36: 16}
_TRIANGLES = {2: 1, 9: 1, 21: 1, 3: 2, 16: 2, 10: 2, 36: 2}


def _check_claim(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise too_large(f"claims {count:,} {things}")


def _nodes_of(element_type: int) -> int:
    if element_type not in _NODES:
        raise InputError(
            f"has elements of Gmsh type {element_type}: give a flat mesh of triangles or "
            "quadrilaterals, of order 3 at most, and no volumes"
        )
    return _NODES[element_type]


def _check_tags(tags: Ints, used: Ints) -> None:
    if len(tags) and (tags.min() < 1 or tags.max() > MAX_TAG):
        raise InputError(f"has node tags outside the limit of 1 to {MAX_TAG:,}: renumber them")
    if (np.diff(np.sort(tags)) == 0).any():
        raise unparsable("two nodes have the same tag")
    if not np.isin(used, tags).all():
        raise unparsable("a cell names a node that is not there")


def _counted(name: str, body: bytes, limit: int, binary: bool) -> tuple[int, Numbers]:
    """Version 2.2 starts a section with a count in text, even in a binary file."""
    first, _, rest = body.partition(b"\n")
    (count,) = Numbers(name, first, binary=False).counts(1)
    _check_claim(count, limit, name.lower())
    return count, Numbers(name, rest, binary=binary)


def check_version_2(sections: dict[str, bytes], binary: bool) -> None:
    count, nodes = _counted("Nodes", sections["Nodes"], MAX_NODES, binary)
    tags = nodes.tags_of_nodes(count)
    nodes.finish()

    left, elements = _counted("Elements", sections["Elements"], MAX_CELLS, binary)
    values = elements.rest()
    is_node = np.zeros(len(values), dtype=bool)
    position = 0
    triangles: Counter[int] = Counter()
    # Records differ in length, so each is found only from the one before.
    while left > 0 and position + 3 <= len(values):
        first, second, labels = values[position : position + 3].tolist()
        element_type, run, before = (first, second, labels + 1) if binary else (second, 1, labels)
        width = before + _nodes_of(element_type)
        start, position = position + 3, position + 3 + run * width
        if run < 1 or labels < 0 or position > len(values):
            raise elements.damaged
        is_node[start:position].reshape(run, width)[:, before:] = True
        left -= run
        # meshio is slow on this version, so stop early. Only between groups may cells repeat.
        group = int(values[start + binary]) if labels else 0
        triangles[group] += run * _TRIANGLES.get(element_type, 0)
        _check_claim(triangles[group], MAX_TRIANGLES, "triangles or more")
    if left or position != len(values):
        raise elements.damaged
    _check_tags(tags, values[is_node])


def _blocks(name: str, body: bytes, limit: int, binary: bool) -> tuple[int, int, Numbers]:
    numbers = Numbers(name, body, binary=binary)
    blocks, total, _, _ = numbers.counts(4, 8)
    _check_claim(total, limit, name.lower())
    if blocks > MAX_BLOCKS:
        raise InputError(f"claims {blocks:,} entities, over the limit of {MAX_BLOCKS:,}")
    return blocks, total, numbers


def check_version_4(sections: dict[str, bytes], binary: bool) -> None:
    blocks, total, nodes = _blocks("Nodes", sections["Nodes"], MAX_NODES, binary)
    tags: list[Ints] = [np.zeros(0, dtype=int)]
    for _ in range(blocks):
        _, _, is_parametric = nodes.counts(3)
        if is_parametric:
            raise InputError("has parametric nodes: save it with Mesh.SaveParametric = 0")
        (count,) = nodes.counts(1, 8)
        tags.append(nodes.integers(count, 8))
        nodes.skip(3 * count)
    nodes.finish()
    if sum(map(len, tags)) != total:
        raise nodes.damaged

    blocks, left, elements = _blocks("Elements", sections["Elements"], MAX_CELLS, binary)
    used: list[Ints] = [np.zeros(0, dtype=int)]
    for _ in range(blocks):
        width = 1 + _nodes_of(elements.counts(3)[2])
        (count,) = elements.counts(1, 8)
        used.append(elements.integers(count * width, 8).reshape(count, width)[:, 1:].ravel())
        left -= count
    elements.finish()
    if left:
        raise elements.damaged
    _check_tags(np.concatenate(tags), np.concatenate(used))
