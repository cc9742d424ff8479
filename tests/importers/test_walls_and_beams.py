"""Walls and beams that are drawn by their faces."""

import math
from itertools import pairwise

import numpy as np
import pytest
import shapely
from shapely import affinity

from limitopt import InputError

CENTRE_LINES = {
    "straight": [[(1, 1), (5, 1)]],
    "short pier": [[(1, 1), (1.5, 1)]],
    "L": [[(1, 4), (1, 1), (5, 1)]],
    "T": [[(1, 1), (7, 1)], [(4, 1), (4, 5)]],
    "U": [[(1, 4), (1, 1), (5, 1), (5, 4)]],
    "Z": [[(1, 1), (4, 1), (4, 3), (7, 3)]],
    "cross": [[(1, 3), (7, 3)], [(4, 1), (4, 5)]],
    "core": [[(1, 1), (5, 1), (5, 4), (1, 4), (1, 1)]],
    "acute corner": [[(5, 5), (1, 1), (7, 1)]],
    "obtuse corner": [[(1, 1), (4, 1), (7, 3)]],
    "skew T": [[(1, 1), (7, 1)], [(3, 1), (6, 5)]],
    "doorway": [[(1, 1), (3, 1)], [(3.5, 1), (7, 1)]],
    "stops short of another": [[(1, 1), (7, 1)], [(4, 1.4), (4, 5)]],
}


def same_lines(items, expected, within=1e-6):
    found = [shapely.LineString(item.line) for item in items]
    return len(found) == len(expected) and all(
        any(line.hausdorff_distance(shapely.LineString(each)) <= within for line in found)
        for each in expected
    )


@pytest.mark.parametrize("name", CENTRE_LINES)
@pytest.mark.parametrize(("angle", "loose"), [(0, False), (27, True)])
def test_faces_give_the_centre_lines(sheet, name, angle, loose):
    sheet.box("OUTLINE", -3, -1, 9, 9)
    lines = affinity.rotate(shapely.MultiLineString(CENTRE_LINES[name]), angle, origin=(0, 0))
    body = lines.buffer(0.1, cap_style="flat", join_style="mitre")
    for ring in shapely.get_parts(body.boundary):
        points = np.round(ring.coords, 3).tolist()  # to the millimetre
        if loose:
            sheet.lines("WALLS", *points)
        else:
            sheet.add("lwpolyline", "WALLS", points[:-1], close=True)
    result = sheet.read()
    expected = [side for line in lines.geoms for side in pairwise(line.coords)]
    assert same_lines(result.model.walls, expected, 0.002)
    assert all(len(wall.line) == 2 for wall in result.model.walls)
    assert "were read as faces" in result.warnings[0]
    assert not result.skipped


def test_beams_run_on_to_the_centre_of_a_wall_and_to_a_skew_edge(sheet):
    sheet.add("lwpolyline", "OUTLINE", [(0, 0), (8, 0), (12, 4), (0, 4)], close=True)
    for x in (0, 0.2):
        sheet.lines("WALLS", (x, 0), (x, 4))
    for y in (1.85, 2.15):
        sheet.lines("BEAMS", (0.2, y), (8 + y, y))
    model = sheet.read().model
    assert same_lines(model.walls, [[(0.1, 0), (0.1, 4)]])
    assert same_lines(model.ribs, [[(0.1, 2), (10, 2)]])


def test_rectangles_may_abut_or_overlap(sheet):
    sheet.box("OUTLINE")
    sheet.box("BEAMS", 0, 1.8, 6, 2.2)
    sheet.box("BEAMS", 0.9, 0, 1.1, 4)
    sheet.box("BEAMS", 3.9, 0, 4.1, 1.8)
    sheet.box("BEAMS", 3.9, 2.2, 4.1, 4)
    expected = [[(0, 2), (6, 2)], [(1, 0), (1, 4)], [(4, 0), (4, 4)]]
    assert same_lines(sheet.read().model.ribs, expected)


@pytest.mark.parametrize("sweep", [100, 360])
def test_curved_faces_give_a_curved_wall(sheet, sweep):
    sheet.box("OUTLINE", -4, -4, 4, 4)
    for radius in (2.9, 3.1):
        sheet.add("arc", "WALLS", (0, 0), radius, 0, sweep)
    (wall,) = sheet.read().model.walls
    np.testing.assert_allclose(np.hypot(*np.transpose(wall.line)), 3, atol=1e-3)
    assert shapely.LineString(wall.line).length == pytest.approx(3 * math.radians(sweep), rel=1e-3)


@pytest.mark.parametrize(
    ("drawn", "centres", "warning"),
    [
        ([1, 1.1, 1.2], [1.1], "read as faces"),  # with its centre line
        ([1, 1.1, 1.15, 1.3], [1.15], "read as faces"),  # in two leaves
        ([1, 1.15, 1.6, 1.75, 2.2, 2.35], [1.075, 1.675, 2.275], "read as faces"),
        ([1, 1.5, 2, 2.5], [1, 1.5, 2, 2.5], "were each read"),  # a ribbed slab
        ([1, 1.9], [1, 1.9], "were each read"),
    ],
)
def test_several_parallel_lines(sheet, drawn, centres, warning):
    sheet.box("OUTLINE")
    sheet.box("SIMPLE")
    for y in drawn:
        sheet.lines("BEAMS", (0, y), (6, y))
    result = sheet.read()
    assert same_lines(result.model.ribs, [[(0, y), (6, y)] for y in centres])
    assert [warning in text for text in result.warnings] == [True]


def test_the_greatest_thickness_can_be_set(sheet, cli):
    sheet.box("OUTLINE")
    sheet.box("BEAMS", 0, 1, 6, 2)
    sheet.lines("WALLS", (0, 3), (6, 3))
    sheet.lines("WALLS", (0, 3.3), (6, 3.3))
    ribs = cli("import", sheet.save(), "--max-thickness", "1", "--json").json["model"]["ribs"]
    assert [sorted(rib["line"]) for rib in ribs] == [[[0, 1.5], [6, 1.5]]]
    assert len(sheet.read(max_thickness=0).model.walls) == 2
    with pytest.raises(InputError, match="zero or more"):
        sheet.read(max_thickness=-1)


def test_a_skew_line_that_is_partly_repeated_is_one_straight_rib(sheet):
    sheet.box("OUTLINE")
    sheet.box("SIMPLE")
    sheet.lines("BEAMS", (0, 1), (4, 2.333))
    sheet.lines("BEAMS", (2, 1.6667), (6, 3))
    result = sheet.read()
    assert [sorted(rib.line) for rib in result.model.ribs] == [[(0, 1), (6, 3)]]
    assert not result.warnings


def test_a_wall_beside_a_supported_edge_gets_a_warning(sheet):
    sheet.box("OUTLINE")
    sheet.box("SIMPLE")
    sheet.box("WALLS", 0, 0, 6, 0.2)
    assert "the pair would clamp the slab" in sheet.read().warnings[-1]


def test_a_wall_centred_on_the_edge_keeps_both_faces_and_one_beyond_it_is_named(sheet):
    sheet.box("OUTLINE")
    for y in (-0.1, 0.1, 4, 4.2):
        sheet.lines("WALLS", (0, y), (6, y))
    result = sheet.read()
    assert same_lines(result.model.walls, [[(0, 0), (6, 0)]])
    assert "(3.00, 4.10) is off the slab" in result.warnings[1]


@pytest.mark.parametrize("miss", [-0.0002, 0.0002])
def test_beams_along_an_opening_stay_straight_and_pass_check(sheet, miss):
    sheet.box("OUTLINE")
    sheet.box("SIMPLE")
    sheet.box("OPENINGS", 2, 1, 4, 3)
    expected = [[(2 + miss, 0), (2 + miss, 4)], [(0, 1 + miss), (6, 1 + miss)]]
    for line in expected:
        sheet.lines("BEAMS", *line)
    result = sheet.read()
    assert same_lines(result.model.ribs, expected)
    assert (2 + miss, 1 + miss) in result.model.openings[0].outline
    assert not result.warnings


def test_what_lies_in_an_opening_is_left_out(sheet):
    sheet.box("OUTLINE")
    sheet.box("SIMPLE")
    sheet.box("OPENINGS", 2, 1, 4, 3)
    sheet.lines("BEAMS", (3, 0), (3, 4))
    sheet.lines("WALLS", (2.5, 2), (3.5, 2))
    sheet.add("point", "COLUMNS", (2.5, 2.5))
    result = sheet.read()
    assert same_lines(result.model.ribs, [[(3, 0), (3, 1)], [(3, 3), (3, 4)]])
    assert not result.model.walls + result.model.columns
    assert len(result.warnings) == 3
    assert "check" not in str(result.warnings)
