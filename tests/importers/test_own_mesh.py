import base64
import itertools
import re
import struct
import tracemalloc
import zlib
from pathlib import Path

import meshio
import numpy as np
import pytest
import shapely

import limitopt
from limitopt import InputError, Model
from limitopt.importers.meshes import expand
from limitopt.importers.meshes.tracing import doubled_areas

MESHES = Path(__file__).parents[2] / "meshes"
CAPACITY = {"m": 1}
SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]


def expanded(path, edges="simple", **items):
    slab = {"mesh": str(path), "edges": edges, "capacity": CAPACITY}
    return expand(Model(**{"slab": slab, "loads": [{"kind": "area", "value": 1}]} | items))


@pytest.fixture
def write(tmp_path):
    """Write Gmsh 2.2. A cell is a list of points, and shares nodes with others by position."""

    def call(cells, **groups):
        numbers, rows = {}, []
        for tag, members in enumerate([cells, *groups.values()]):
            for cell in members:
                nodes = [numbers.setdefault(point, 3 * len(numbers) + 2) for point in cell]
                kind = {1: 15, 2: 1, 3: 2, 4: 3}[len(cell)]
                rows.append(" ".join(map(str, [len(rows) + 1, kind, 2, tag, 1, *nodes])))
        sections = {
            "PhysicalNames": [
                f'{min(len(members[0]) - 1, 2)} {tag} "{name}"'
                for tag, (name, members) in enumerate(groups.items(), 1)
            ],
            "Nodes": ["1 9 9 9"]  # which no cell uses
            + [" ".join(map(str, [tag, *point, 0][:4])) for point, tag in numbers.items()],
            "Elements": rows,
        }
        lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat"]
        for name, body in sections.items():
            lines += [f"${name}", str(len(body)), *body, f"$End{name}"]
        path = tmp_path / "slab.msh"
        path.write_text("\n".join(lines) + "\n")
        return path

    return call


def quad(x, y):
    return [(x + dx, y + dy) for dx, dy in SQUARE]


def grid(size, without=()):
    return [quad(*at) for at in itertools.product(range(size), repeat=2) if at not in without]


def path_of(*points):
    return list(itertools.pairwise(points))


def test_the_square_sample():
    model, nodes, triangles = expand(limitopt.load(MESHES / "square.toml"))
    assert model.slab.outline == tuple(SQUARE)
    assert [edge.kind for edge in model.slab.edges] == ["simple"] * 4
    assert doubled_areas(nodes[triangles]).sum() == pytest.approx(2)


@pytest.mark.parametrize("name", ["deck", "deck-22", "deck-22-binary", "deck-quads-binary"])
def test_every_gmsh_format_gives_the_same_deck(name, capsys):
    given = limitopt.load(MESHES / "deck.toml")
    given = given.replace(slab=given.slab.replace(mesh=str(MESHES / f"{name}.msh")))
    model, nodes, triangles = expand(given)
    areas = doubled_areas(nodes[triangles]) / 2
    assert areas.min() > 0
    assert areas.sum() == pytest.approx(71)
    assert np.unique(triangles).tolist() == list(range(len(nodes)))
    assert not re.search("'(group|mesh)'", str(model.to_dict()))
    assert model.slab.outline == ((0, 0), (12, 0), (12, 3), (12, 6), (0, 6))
    assert [e.kind for e in model.slab.edges] == ["free", "clamped", "free", "free", "simple"]
    assert model.openings[0].outline == ((1, 4), (1, 5), (2, 5), (2, 4))
    assert model.zones[0].outline == ((5, 0), (7, 0), (7, 6), (5, 6))
    assert [wall.line for wall in model.walls] == [((6, 1), (6, 5))]
    assert [rib.line for rib in model.ribs] == [((0, 3), (12, 3)), ((3, 0), (3, 6))]
    assert model.columns[0].at == (9, 1.5)
    assert shapely.Polygon(model.columns[1].outline).bounds == (8.75, 4.25, 9.25, 4.75)
    assert [(load.name, load.at or load.line or load.outline) for load in model.loads] == [
        ("self-weight", None),
        ("parapet", ((0, 6), (12, 6))),
        ("lane", ((0, 0), (12, 0), (12, 3), (0, 3))),
        ("wheels", (4, 1.5)),
        ("wheels", (10.5, 1.5)),
    ]
    assert capsys.readouterr() == ("", "")


def test_groups_without_names_are_known_by_number(tmp_path):
    text = re.sub(r"(?s)\$PhysicalNames.*Names\n", "", (MESHES / "square.msh").read_text())
    path = tmp_path / "windows.msh"
    path.write_text(text, encoding="utf-8-sig", newline="\r\n")
    assert {edge.kind for edge in expanded(path, {"1": "fixed"})[0].slab.edges} == {"clamped"}


def test_orientation_may_be_mixed_and_quadrilaterals_concave_or_collapsed(write):
    dart = [(0, 0), (2, 1), (4, 0), (2, 4)]
    for turn in range(4):
        cells = [dart[turn:] + dart[:turn], [(0, 0), (2, 1), (4, 0), (4, 0)]]
        model, nodes, triangles = expanded(write(cells))
        assert sorted(doubled_areas(nodes[triangles])) == [4, 6, 6]
        assert model.slab.outline == ((0, 0), (4, 0), (2, 4))


def test_holes_follow_the_models_own_openings_and_take_supports(write):
    path = write(grid(3, without=[(1, 1)]), Core=path_of((1, 1), (2, 1)))
    own = {"circle": {"centre": [0.5, 0.5], "radius": 0.1}}
    first, hole = expanded(path, {"core": "clamped"}, openings=[own])[0].openings
    assert first.circle.radius == 0.1
    assert hole.outline == ((1, 1), (1, 2), (2, 2), (2, 1))
    assert [edge.kind for edge in hole.edges] == ["free", "free", "free", "clamped"]
    assert {edge.kind for edge in expanded(path, "simple")[0].openings[0].edges} == {"simple"}


def test_a_group_in_pieces_becomes_several_items_in_order(write):
    ring = grid(3, without=[(1, 1)])
    path = write(grid(4), top=[*ring, quad(3, 3)], last=[quad(0, 0)])
    zones = [{"group": "top"}, {"group": "last", "name": "corner"}]
    zones = expanded(path, zones=[zone | {"capacity": CAPACITY} for zone in zones])[0].zones
    shapes = [(zone.name, shapely.Polygon(zone.outline, zone.holes).area) for zone in zones]
    assert shapes == [("top", 8), ("top", 1), ("corner", 1)]


def test_any_set_of_cells_is_covered_exactly(write):
    random = np.random.default_rng(0)
    for _ in range(10):
        chosen = [cell for cell in grid(7) if random.random() < 0.65]
        load = {"kind": "area", "value": 1, "group": "some"}
        loads = expanded(write(grid(7), some=chosen), loads=[load])[0].loads
        patches = shapely.MultiPolygon([(load.outline, load.holes) for load in loads])
        assert patches.is_valid
        assert patches.equals(shapely.union_all(shapely.polygons(chosen)))


def test_ribs_run_straight_through_junctions_and_loops_start_at_a_corner(write):
    tee = path_of((0, 1), (1, 1), (2, 1), (3, 1)) + path_of((1, 0), (1, 1))
    loop = path_of((1, 2), (2, 2), (2, 3), (1, 3), (0, 3), (0, 2), (1, 2))
    ribs = expanded(write(grid(3), beams=tee + loop), ribs=[{"group": "beams", "sagging": 1}])
    lines = [rib.line for rib in ribs[0].ribs]
    assert lines[:2] == [((0, 1), (3, 1)), ((1, 0), (1, 1))]
    assert len(lines[2]) == 5
    assert set(lines[2]) == {(0, 2), (2, 2), (2, 3), (0, 3)}


def test_a_gentle_curve_is_not_merged_into_its_chord(write):
    xs = np.linspace(0, 1, 401).tolist()
    bottom = [(x, 0.01 * x * (x - 1)) for x in xs]
    model, _, _ = expanded(write([[*side, (0.5, 1)] for side in path_of(*bottom)]))
    edge = shapely.LinearRing(model.slab.outline)
    assert shapely.distance(edge, shapely.points(bottom)).max() < 1e-6


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"edges": {"sotuh": "simple"}}, "unknown group 'sotuh'. Groups found: 'across', 'dot', "),
        ({"edges": {"middle": "simple"}}, r"inside the slab .* \[\[walls\]\]"),
        ({"edges": {"south": "simple", "half": "free"}}, "'south' and 'half' conflicting"),
        ({"edges": {"ring": "simple"}}, "needs lines, but the group 'ring' holds surfaces"),
        ({"walls": [{"group": "across"}]}, "wall 1 .* embed it"),
        ({"columns": [{"group": "stray"}]}, "column 1 .* embed it"),
        ({"columns": [{"group": "ring"}]}, "column 1 .* has a hole"),
        ({"columns": [{"group": "dot", "joint": "rigid"}]}, "column 1 is rigid, but a point"),
    ],
)
def test_misused_groups_are_explained(write, keys, message):
    path = write(
        grid(3),
        south=path_of((0, 0), (1, 0), (2, 0)),
        half=path_of((1, 0), (0, 0)),
        middle=path_of((1, 0), (1, 1)),
        across=path_of((0, 0), (3, 3)),
        ring=grid(3, without=[(1, 1)]),
        dot=[[(1, 1)]],
        stray=[[(0.5, 0.5)]],
    )
    with pytest.raises(InputError, match=rf"slab\.msh: .*{message}"):
        expanded(path, **keys)


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ([[(0, 0), (1, 0), (0.5, 0.5)]], "cells overlap"),
        ([[(0.2, 0.2), (0.6, 0.2), (0.4, 0.6)]], "cells overlap"),
        ([[(0.5, 0.4), (2, 0.4), (2, 0.7)]], "cells overlap"),
        ([[(1, 0), (2, 0), (1, 0.5)], [(1, 0.5), (2, 0), (1, 1)]], r"hanging node .* \(1.00, 0.50"),
        ([[(1 + 1e-9, 0), (2, 0), (1, 1)]], "duplicate nodes"),
        ([[(0, 0), (1, 0), (2, 0)]], "degenerate"),
        ([[(0, 0), (1, 0), (1, 0)]], "degenerate"),
        ([[(1, 0), (2, 0), (1, 1)], [(1, 0), (3, 1), (1, 1)]], "non-manifold"),
        ([quad(1, 1)], "non-manifold"),
        ([quad(2, 0)], "2 separate pieces"),
        ([[(1, 0), (2, 1), (2, 0), (1, 2)]], "overlaps itself"),
        ([[(1, 0), (2, 0, 0.01), (1, 1)]], "not flat"),
        ([[(1, 0), (2, "nan"), (1, 1)]], "not a number"),
    ],
)
def test_broken_meshes_are_explained(write, extra, message):
    with pytest.raises(InputError, match=rf"slab\.msh: is .*{message}"):
        expanded(write([SQUARE, *extra]))


def refusal(path):
    """The message, once it is known that little memory was asked for."""
    tracemalloc.start()
    try:
        with pytest.raises(InputError) as caught:
            expanded(path)
        # Reading a file reserves, but does not touch, as much as the limit on its size.
        assert tracemalloc.get_traced_memory()[1] < 110e6
    finally:
        tracemalloc.stop()
    assert str(caught.value).startswith(f"{path}: ")
    return str(caught.value)


@pytest.mark.parametrize(
    ("name", "pattern", "replacement", "message"),
    [
        ("square", rb"(\$Nodes\n\d+) \d+", rb"\1 9000000000", "limit of 200,000 triangles"),
        ("square", rb"\n2 1 2 \d+\n", rb"\n2 1 2 900000000\n", "$Elements section is damaged"),
        ("square", rb"\n0 1 0 1\n1\n", rb"\n0 1 0 1\n9000000000\n", "renumber"),
        ("square", rb"4\.1 0 8", rb"4 0 8", "save it as version 4.1 or 2.2"),
        ("deck-22", rb"\n\d+ 2 2 .*(\n\$EndElements)", rb"\n1 4 2 0 1 1 2 3 4\1", "no volumes"),
        ("deck-22", rb"(\$Elements\n)\d+", rb"\g<1>9000000000", "limit of 200,000 triangles"),
        ("deck-22", rb"(\$Elements\n)\d+", rb"\g<1>100", "$Elements section is damaged"),
        ("deck-22", rb"\d+(\n\$EndElements)", rb"0\1", "a node that is not there"),
        ("deck-22-binary", rb"(?s).{100}$", b"", "cut short"),
        ("square", rb"(?s).*", b"", "neither a Gmsh"),
    ],
)
def test_damaged_gmsh_files_are_refused(tmp_path, capsys, name, pattern, replacement, message):
    content, changes = re.subn(pattern, replacement, (MESHES / f"{name}.msh").read_bytes(), count=1)
    assert changes
    (tmp_path / "slab.msh").write_bytes(content)
    assert message in refusal(tmp_path / "slab.msh")
    assert capsys.readouterr() == ("", "")


def test_a_mesh_of_lines_alone_says_what_gmsh_needs(write):
    assert "Physical Surface" in refusal(write(path_of(*SQUARE)))


def test_too_many_triangles_are_refused(tmp_path):
    count = 100_001
    points = np.column_stack([*np.divmod(np.arange(2.0 * count + 2), 2), np.zeros(2 * count + 2)])
    quads = 2 * np.arange(count)[:, None] + [0, 2, 3, 1]
    meshio.Mesh(points, [("quad", quads)]).write(tmp_path / "slab.vtu", compression=None)
    with pytest.raises(InputError, match=r"200,002 triangles, .* limit of 200,000"):
        expanded(tmp_path / "slab.vtu")


@pytest.mark.parametrize(
    "options",
    [{"binary": False}, {"compression": None}, {"compression": "lzma"}, {"header_type": "UInt64"}],
)
def test_vtu_groups_come_from_cell_arrays(tmp_path, options):
    points = [(*point, 2.0) for point in [*SQUARE, (0.5, 0), (1, 0.5), (0.5, 0.5)]]
    cells = [("triangle6", [[0, 1, 2, 4, 5, 6]]), ("triangle", [[0, 3, 2]]), ("line", [[0, 3]])]
    data = {"part": [[3], [7], [0]], "west": [[0.0], [0.0], [1.0]], "stress": [[0.1], [0.2], [0]]}
    path = tmp_path / "slab.vtu"
    meshio.Mesh(points, cells, cell_data=data).write(path, **options)
    zones = [{"group": "part=7", "capacity": CAPACITY}]
    model, nodes, _ = expanded(path, {"west": "clamped"}, zones=zones)
    assert len(nodes) == 4
    assert [edge.kind for edge in model.slab.edges] == ["free", "free", "free", "clamped"]
    assert model.zones[0].outline == ((0, 0), (1, 1), (0, 1))


def appended_vtu(encoding="raw", compressed=True, claim=None, cell_type=9, points=None):
    """A unit square laid out as ParaView saves it."""
    arrays = [
        (
            "Points",
            "Float32",
            3,
            points or np.pad(SQUARE, [(0, 0), (0, 1)]).astype("<f4").tobytes(),
        ),
        ("connectivity", "Int32", 1, struct.pack("<4i", 0, 1, 2, 3)),
        ("offsets", "Int32", 1, struct.pack("<i", 4)),
        ("types", "UInt8", 1, bytes([cell_type])),
    ]
    tags, appended = [], b""
    for name, kind, components, data in arrays:
        tags.append(
            f'<DataArray type="{kind}" Name="{name}" NumberOfComponents="{components}" '
            f'format="appended" offset="{len(appended)}   "/>'
        )
        parts = [struct.pack("<Q", len(data)), data]
        if compressed:
            block = zlib.compress(data)
            parts = [struct.pack("<4Q", 1, 32768, claim or len(data), len(block)), block]
        appended += b"".join(parts if encoding == "raw" else map(base64.b64encode, parts))
    compressor = 'compressor="vtkZLibDataCompressor"' * compressed
    xml = f"""<VTKFile type="UnstructuredGrid" version="2.2" byte_order="LittleEndian"
        header_type="UInt64" {compressor}><UnstructuredGrid>
        <Piece NumberOfPoints="4" NumberOfCells="1"><Points>{tags[0]}</Points>
        <Cells>{"".join(tags[1:])}</Cells></Piece></UnstructuredGrid>
        <AppendedData encoding="{encoding}">\n_"""
    return xml.encode() + appended + b"\n</AppendedData></VTKFile>"


@pytest.mark.parametrize("compressed", [True, False])
@pytest.mark.parametrize("encoding", ["raw", "base64"])
def test_appended_vtu_is_read(tmp_path, encoding, compressed):
    (tmp_path / "slab.vtu").write_bytes(appended_vtu(encoding, compressed))
    assert expanded(tmp_path / "slab.vtu")[0].slab.outline == tuple(SQUARE)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (appended_vtu(claim=10**12), "over the limit of 100 MB"),
        (appended_vtu(claim=48, points=bytes(10**6)), "not of the size that it claims"),
        (appended_vtu().replace(b'Cells="1"', b'Cells="999999999"'), "limit of 200,000 triangles"),
        (appended_vtu().replace(b"</Piece>", b"</Piece><Piece/>"), "2 unstructured grids"),
        (appended_vtu(cell_type=10), "cells of type 'tetra'"),
        (appended_vtu(cell_type=200), "cells of an unknown type"),
        (b"<!DOCTYPE x>" + appended_vtu(), "DOCTYPE"),
        (appended_vtu()[:200], "not valid XML"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damaged_vtu_files_are_refused(tmp_path, capsys, content, message):
    (tmp_path / "slab.vtu").write_bytes(content)
    assert message in refusal(tmp_path / "slab.vtu")
    assert capsys.readouterr() == ("", "")


def test_a_version_may_be_padded_with_zeros(write):
    path = write([SQUARE])
    path.write_text(path.read_text().replace("2.2 0 8", "2.200000 0 8"))
    assert expanded(path)[0].slab.outline == tuple(SQUARE)


def test_groups_lost_to_save_all_are_explained(write):
    path = write([SQUARE], west=path_of((0, 0), (0, 1)))
    path.write_text(path.read_text().replace("\n2 1 2 1 1 ", "\n2 1 2 0 1 "))
    with pytest.raises(InputError, match=r"holds no cells\. .*Mesh\.SaveAll.* format 4\.1"):
        expanded(path, {"west": "clamped"})
    assert expanded(path)[0].slab.outline == tuple(SQUARE)
