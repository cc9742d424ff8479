import math

import numpy as np
import pytest
import shapely

from limitopt import InputError


def sides(part):
    """{(start, end): kind} for the supported sides, whichever way they run."""
    ends = zip(part.outline, part.outline[1:] + part.outline[:1], strict=True)
    pairs = zip(ends, part.edges, strict=True)
    return {tuple(sorted(side)): edge.kind for side, edge in pairs if edge.kind != "free"}


def area(part):
    return shapely.Polygon(part.outline).area


def skipped(result):
    return {(entry.layer, entry.entity, entry.reason): entry.number for entry in result.skipped}


def test_a_support_along_part_of_a_side_splits_it(sheet):
    sheet.box("OUTLINE")
    sheet.lines("Supports", (1, 0), (2, 0.0001), (3, 0))
    sheet.add("lwpolyline", "fixed", [(3, 0), (6, 0), (6, 1)])
    slab = sheet.read().model.slab
    assert slab.outline == ((0, 0), (1, 0), (3, 0), (6, 0), (6, 1), (6, 4), (0, 4))
    assert sides(slab) == {
        ((1, 0), (3, 0)): "simple",
        ((3, 0), (6, 0)): "clamped",
        ((6, 0), (6, 1)): "clamped",
    }


def test_an_opening_may_be_supported(sheet):
    sheet.box("OUTLINE")
    sheet.box("OPENINGS", 1, 1, 2, 2)
    sheet.lines("RESTING", (1, 1), (2, 1))
    assert sides(sheet.read().model.openings[0]) == {((1, 1), (2, 1)): "resting"}


def test_a_support_that_overshoots_is_cut_with_a_warning(sheet):
    sheet.box("OUTLINE")
    sheet.lines("SIMPLE", (-1, 0), (7, 0))
    result = sheet.read()
    assert sides(result.model.slab) == {((0, 0), (6, 0)): "simple"}
    assert "beyond the slab" in result.warnings[0]


@pytest.mark.parametrize("line", [((3, 0), (3, 4)), ((0, -0.1), (6, -0.1)), ((0, 0), (6, -0.2))])
def test_a_support_away_from_the_edge_is_an_error(sheet, line):
    sheet.box("OUTLINE")
    sheet.lines("SIMPLE", *line)
    with pytest.raises(InputError, match="'SIMPLE' has a support that does not follow an edge"):
        sheet.read()


def test_two_supports_on_one_side_are_an_error(sheet):
    sheet.box("OUTLINE")
    sheet.lines("SIMPLE", (0, 0), (4, 0))
    sheet.lines("CLAMPED", (2, 0), (6, 0))
    with pytest.raises(InputError, match=r"simple that is also clamped near \(3.00, 0.00\)"):
        sheet.read()


@pytest.mark.parametrize("kind", ["lwpolyline", "polyline2d"])
@pytest.mark.parametrize("bulge", [1, -1])
def test_a_bulge_is_an_arc(sheet, kind, bulge):
    points = [(0, 0, 0), (6, 0, bulge), (6, 4, 0), (0, 4, 0)]
    sheet.add(kind, "OUTLINE", points, format="xyb", close=True)
    slab = sheet.read().model.slab
    assert area(slab) == pytest.approx(24 + bulge * 36 * 2 * math.sin(math.radians(5)))


def test_a_flat_arc_is_not_taken_for_its_chord(sheet):
    points = [(0, 0, 0.02), (20, 0, 0), (20, 4, 0), (0, 4, 0)]
    sheet.add("lwpolyline", "OUTLINE", points, format="xyb", close=True)
    assert min(y for _, y in sheet.read().model.slab.outline) == pytest.approx(-0.2, abs=0.02)


def test_loose_lines_and_arcs_close_a_loop(sheet):
    sheet.lines("OUTLINE", (6, 4), (3, 4), (0, 4))
    sheet.lines("OUTLINE", (6, 0), (0.0002, 0))
    sheet.lines("OUTLINE", (0, 0), (0, 4), (0, 2))  # partly drawn twice
    sheet.add("arc", "OUTLINE", (6, 2), 2, -90, 90)
    assert area(sheet.read().model.slab) == pytest.approx(24 + 2 * math.pi, rel=1e-3)


def test_a_gap_is_located_and_a_wider_tolerance_closes_it(sheet):
    sheet.lines("OUTLINE", (0, 0), (6, 0), (6, 4))
    sheet.lines("OUTLINE", (5.99, 4), (0, 4), (0, 0))
    with pytest.raises(InputError, match=r"do not close a loop near \(6.00, 4.00\)"):
        sheet.read()
    assert area(sheet.read(tolerance=0.02).model.slab) == 24


def test_a_circle_stays_a_circle(sheet):
    sheet.add("circle", "OUTLINE", (1, 2), 3)
    sheet.add("circle", "CLAMPED", (1, 2), 3)
    sheet.add("circle", "HOLES", (1, 1), 0.5)
    model = sheet.read().model
    assert (model.slab.circle.centre, model.slab.circle.radius) == ((1, 2), 3)
    assert model.slab.edges.kind == "clamped"
    assert model.openings[0].circle.radius == 0.5


def test_an_arc_supports_part_of_a_circle(sheet):
    sheet.add("circle", "OUTLINE", (0, 0), 3)
    sheet.add("arc", "SIMPLE", (0, 0), 3, 322.1, 71.3)
    ends = np.array(list(sides(sheet.read().model.slab)))
    angles = np.degrees(np.arctan2(ends[..., 1], ends[..., 0]))
    assert (angles.min(), angles.max()) == pytest.approx((-37.9, 71.3), abs=1e-3)
    assert np.ptp(angles, axis=1).sum() == pytest.approx(109.2, abs=1e-3)


def test_what_reaches_a_curved_edge_stays_on_the_slab(sheet):
    sheet.add("circle", "OUTLINE", (0, 0), 3)
    sheet.add("arc", "RIBS", (0, 0), 3, 12.3, 101)
    sheet.lines("WALLS", (0, 0), (-4, -1.3))
    sheet.add("point", "COLUMNS", (3 * math.cos(5), 3 * math.sin(5)))
    model = sheet.read().model
    (rib,), (wall,), (column,) = model.ribs, model.walls, model.columns
    slab = shapely.Polygon(model.slab.outline).buffer(1e-6)
    assert slab.covers(shapely.MultiLineString([rib.line, wall.line]))
    assert slab.covers(shapely.Point(column.at))
    assert shapely.LineString(rib.line).length == pytest.approx(3 * math.radians(88.7), rel=1e-3)


def test_an_ellipse_is_read(sheet):
    sheet.add("ellipse", "OUTLINE", (0, 0), (0, 4), 0.5)
    assert area(sheet.read().model.slab) == pytest.approx(8 * math.pi, rel=3e-3)


def test_a_loop_inside_the_outline_is_an_opening(sheet):
    sheet.lines("SLAB", (0, 0), (6, 0), (6, 4), (0, 4), (0, 0))
    sheet.lines("SLAB", (1, 1), (2, 1), (2, 3), (1, 1))
    sheet.box("SLAB")
    result = sheet.read()
    assert (area(result.model.slab), *map(area, result.model.openings)) == (24, 1)
    assert skipped(result) == {("SLAB", "LINE", "repeats the outline"): 4}


def test_the_cross_that_marks_an_opening_is_skipped(sheet):
    sheet.box("OUTLINE")
    sheet.lines("VOID", (1, 1), (2, 1), (2, 2), (1, 2), (1, 1), (2, 2))
    sheet.lines("VOID", (1, 2), (2, 1))
    result = sheet.read()
    assert list(map(area, result.model.openings)) == [1]
    assert skipped(result) == {("VOID", "LINE", "inside an opening"): 2}


@pytest.mark.parametrize(
    ("layer", "points", "message"),
    [
        ("OUTLINE", [(7, 0), (8, 0), (8, 1), (7, 0)], "2 separate outlines"),
        ("OPENINGS", [(1, 1), (2, 2), (2, 1), (1, 2), (1, 1)], r"crosses itself near \(1.50, 1.50"),
        ("COLUMNS", [(1, 1), (1e9, 1), (1, 2), (1, 1)], r"'COLUMNS' .* no width near \(1.00, 1.00"),
        ("OPENINGS", [(1, 1), (2, 1), (2, 2)], "do not close a loop"),
    ],
)
def test_bad_loops_are_errors(sheet, layer, points, message):
    sheet.box("OUTLINE")
    sheet.add("lwpolyline", layer, points)
    with pytest.raises(InputError, match=message):
        sheet.read()


def test_columns_of_every_shape(sheet):
    sheet.box("OUTLINE")
    sheet.add("circle", "COLUMNS", (1, 1), 0.2)
    sheet.add("point", "COLUMNS", (1, 1))
    sheet.lines("COLUMNS", (2, 1), (2.5, 1), (2.5, 1.25), (2, 1.25), (2, 1))
    sheet.add("lwpolyline", "COLUMNS", [(4, 1), (5, 1), (4, 2)], close=True)
    sheet.add("point", "COLUMNS", (3, 3))
    sheet.add("point", "COLUMNS", (9, 3))
    result = sheet.read()
    assert [column.to_dict() for column in result.model.columns] == [
        {"at": [1, 1], "diameter": 0.4},
        {"outline": [[4, 1], [5, 1], [4, 2]]},
        {"at": [2.25, 1.125], "size": [0.5, 0.25]},
        {"at": [3, 3]},
    ]
    assert skipped(result) == {
        ("COLUMNS", "POINT", "inside a column"): 1,
        ("COLUMNS", "POINT", "off the slab"): 1,
    }
    assert "(9.00, 3.00)" in result.warnings[0]


def test_ribs_are_joined_through_crossings_and_cut_at_the_outline(sheet):
    sheet.box("OUTLINE")
    sheet.lines("BEAMS", (0, 2), (3, 2), (6, 2), (4, 2))
    sheet.lines("BEAMS", (3, -1), (3, 2), (3, 4))
    result = sheet.read()
    assert [rib.line for rib in result.model.ribs] == [((0, 2), (6, 2)), ((3, 0), (3, 4))]
    assert "cut back to the outline" in result.warnings[0]


def test_blocks_may_be_nested_turned_scaled_and_mirrored(sheet):
    sheet.box("OUTLINE", -10, -10, 10, 10)
    inner = sheet.document.blocks.new("column", base_point=(1, 1))
    inner.add_lwpolyline([(1, 1), (1.4, 1), (1.4, 1.2), (1, 1.2)], close=True)
    sheet.document.blocks.new("bay").add_blockref("column", (1, 0), dxfattribs={"rotation": 90})
    sheet.add("blockref", "COLUMNS", "bay", (5, 5), dxfattribs={"xscale": -2, "yscale": 3})
    sheet.add("blockref", "COLUMNS", "column", (0, 0), dxfattribs={"rotation": 30})
    mirrored, turned = sheet.read().model.columns
    assert mirrored.to_dict() == {"at": [3.2, 5.6], "size": [0.4, 1.2]}
    assert (turned.size, turned.angle) == ((0.4, 0.2), 30)


def test_mirroring_turns_arcs_over(sheet):
    half = sheet.document.blocks.new("half")
    half.add_lwpolyline([(0, -2, 1), (0, 2, 0)], format="xyb", dxfattribs={"layer": "OUTLINE"})
    sheet.add("blockref", "0", "half", (0, 0), dxfattribs={"xscale": -2})
    sheet.add("arc", "OUTLINE", (0, 0), 2, 90, 270, dxfattribs={"extrusion": (0, 0, -1)})
    assert shapely.Polygon(sheet.read().model.slab.outline).bounds == pytest.approx(
        (-4, -2, 2, 2), abs=0.006
    )


def test_an_array_of_inserts_is_expanded(sheet):
    sheet.box("OUTLINE")
    sheet.document.blocks.new("column").add_circle((0, 0), 0.1)
    insert = sheet.add("blockref", "COLUMNS", "column", (5, 1), dxfattribs={"rotation": 90})
    insert.grid(size=(2, 2), spacing=(3, 2))
    assert {c.at for c in sheet.read().model.columns} == {(5, 1), (5, 3), (2, 1), (2, 3)}


def test_survey_coordinates_lose_nothing(sheet):
    x, y = 512_345.678, 5_412_345.678
    sheet.box("OUTLINE", x, y, x + 6, y + 4)
    sheet.lines("SIMPLE", (x, y), (x + 2, y))
    ((side, kind),) = sides(sheet.read().model.slab).items()
    assert kind == "simple"
    np.testing.assert_allclose(side, [(x, y), (x + 2, y)], rtol=0, atol=1e-7)
