"""Outlines, columns and files as drawing offices leave them."""

import math

import numpy as np
import pytest
import shapely

import limitopt
from limitopt import InputError


def polygon(part):
    return shapely.Polygon(part.outline)


def test_lines_that_repeat_part_of_the_outline_are_dropped(sheet):
    for layer in ("OUTLINE", "SIMPLE"):
        sheet.add("lwpolyline", layer, [(0, 0), (6, 0), (7, 3), (0, 4)], close=True)
    sheet.lines("OUTLINE", (0, 0), (6, 0), (6.3333, 1))
    sheet.lines("OUTLINE", (0, 1), (0, 2))
    result = sheet.read()
    assert result.model.slab.outline == ((0, 0), (6, 0), (7, 3), (0, 4))
    assert result.skipped == (("OUTLINE", "LINE", "repeats the outline", 3),)
    assert not result.warnings


@pytest.mark.parametrize("gap", [0, 0.0003, -0.0003])
def test_adjoining_pours_are_one_slab(sheet, gap):
    sheet.box("OUTLINE")
    sheet.box("OUTLINE", 6 + gap, 1, 9, 3)
    result = sheet.read()
    assert polygon(result.model.slab).area == pytest.approx(30, abs=0.005)
    assert not result.model.openings
    assert "2 adjoining outlines" in result.warnings[0]


def test_pours_may_enclose_an_opening(sheet):
    for box in [(0, 0, 6, 1), (0, 3, 6, 4), (0, 1, 2, 3), (4, 1, 6, 3)]:
        sheet.box("OUTLINE", *box)
    model = sheet.read().model
    assert [polygon(part).area for part in (model.slab, *model.openings)] == [24, 4]


@pytest.mark.parametrize("as_loops", [False, True])
def test_pours_may_be_marked_inside_the_outline(sheet, as_loops):
    sheet.box("OUTLINE")
    if as_loops:
        sheet.box("OUTLINE", x1=2)
        sheet.box("OUTLINE", x0=2)
    else:
        sheet.lines("OUTLINE", (2, 0), (2, 4))
    model = sheet.read().model
    assert (polygon(model.slab).area, model.openings) == (24, ())


@pytest.mark.parametrize(
    "last", [[(0, -0.0001)], [(0.0001, -0.0001)], [(0, 0), (2, 0)], [(0, -0.01)]]
)
def test_a_polyline_may_overshoot_its_start(sheet, last):
    sheet.add("lwpolyline", "OUTLINE", [(0, 0), (6, 0), (6, 4), (0, 4), *last], close=True)
    tolerance = 0.02 if last == [(0, -0.01)] else None
    assert polygon(sheet.read(tolerance=tolerance).model.slab).area == pytest.approx(24, abs=1e-3)


def test_a_spline_may_be_a_supported_side(sheet):
    sheet.add("lwpolyline", "OUTLINE", [(0, 4), (0, 0), (6, 0), (6, 4)])
    for layer in ("OUTLINE", "SIMPLE"):  # a parabola that rises by 1
        sheet.add("open_spline", layer, [(6, 4), (3, 6), (0, 4)], degree=2)
    result = sheet.read()
    assert polygon(result.model.slab).area == pytest.approx(24 + 2 / 3 * 6, rel=1e-3)
    assert [edge.kind for edge in result.model.slab.edges].count("free") == 3
    assert not result.warnings


def test_a_closed_spline_through_points_is_an_outline(sheet):
    angles = np.linspace(0, 2 * math.pi, 12, endpoint=False)
    sheet.add("spline", "OUTLINE", 3 * np.column_stack([np.cos(angles), np.sin(angles)])).closed = 1
    sheet.box("OUTLINE", 0, 0, 1, 1)
    model = sheet.read().model
    assert polygon(model.slab).area == pytest.approx(9 * math.pi, rel=5e-3)
    assert polygon(model.openings[0]).area == 1


def test_a_periodic_spline_is_read_over_one_period(sheet):
    spline = sheet.add("spline", "OUTLINE")
    spline.set_closed([(0, 0, 0), (6, 0, 0), (6, 6, 0), (0, 6, 0)], degree=2)
    # Four parabolas between the middles of the sides each cut a third off a corner triangle.
    assert polygon(sheet.read().model.slab).area == pytest.approx(36 - 4 * 4.5 / 3, rel=2e-3)


def test_the_chords_of_a_slender_ellipse_stay_close_to_it(sheet):
    sheet.add("ellipse", "OUTLINE", (0, 0), (10, 0), 0.1)
    angles = np.linspace(0, 2 * math.pi, 500)
    exact = shapely.points(10 * np.cos(angles), np.sin(angles))
    assert shapely.distance(polygon(sheet.read().model.slab).exterior, exact).max() <= 20 / 800


def test_a_drop_panel_is_not_the_column(sheet):
    sheet.box("OUTLINE")
    sheet.box("COLUMNS", 2, 1, 4, 3)
    sheet.add("circle", "COLUMNS", (3, 2), 0.5)  # the head
    sheet.box("COLUMNS", 2.8, 1.8, 3.2, 2.2)
    sheet.add("circle", "COLUMNS", (2.85, 1.85), 0.0125)  # a bar
    result = sheet.read()
    assert [column.to_dict() for column in result.model.columns] == [
        {"at": [3, 2], "size": [0.4, 0.4]}
    ]
    assert "drop panel" in result.warnings[0]


def test_a_column_as_wide_as_a_drop_panel_gets_a_warning(sheet):
    sheet.box("OUTLINE")
    sheet.box("COLUMNS", 2, 1, 4, 3)
    assert "as wide as a drop panel" in sheet.read().warnings[0]


def test_what_would_fail_check_gets_a_warning(sheet):
    sheet.box("OUTLINE")
    sheet.lines("SIMPLE", (0, 0), (6, 0))
    (warning,) = sheet.read().warnings
    assert "does not pass `limitopt check` yet: the supports of the slab lie on one" in warning


def test_warnings_survive_an_error(sheet, cli):
    sheet.lines("OUTLINE", (0, 4), (0, 0), (6, 0), (6, 4))
    sheet.add("ray", "OUTLINE", (6, 4), (-1, 0))
    outcome = cli("import", sheet.save())
    assert outcome.status == 2
    assert "do not close a loop" in outcome.err
    assert "warning: RAY on layer 'OUTLINE' is left out" in outcome.err


def test_the_size_is_printed_and_doubted(sheet):
    sheet.document.units = 1
    sheet.box("OUTLINE", 0, 0, 12000, 6000)
    result = sheet.read()
    assert "A slab of 1000 × 500 ft" in result.summary()
    assert "give --units" in result.warnings[0]


@pytest.mark.parametrize("name", ["Płyta", r"P\U+0142yta"])
def test_escaped_layer_names_are_decoded(sheet, name):
    sheet.box("EDGE")
    sheet.path.write_bytes(sheet.save().read_bytes().replace(b"EDGE", rb"P\U+0142yta"))
    assert limitopt.import_drawing(sheet.path, layers={name: "outline"}).read[0].layer == "Płyta"


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: content[: content.rindex(b"  0\nEOF")],
        lambda content: content.replace(b"  0\nENDSEC\n", b"", 1),
        lambda content: content.replace(b"\n6.25\n", b"\n6.25mm\n"),
    ],
)
def test_a_file_that_can_be_repaired_is_read_with_a_warning(sheet, capsys, damage):
    sheet.box("OUTLINE", x1=6.25)
    sheet.path.write_bytes(damage(sheet.save().read_bytes().replace(b"\r", b"")))
    result = limitopt.import_drawing(sheet.path)
    assert polygon(result.model.slab).area == 25
    assert "damaged, and was repaired" in str(result.warnings)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    "text", ['// exported\n{"slab": {}}', '/* a\nb */ {"slab": {}}', '{"slab": {}, # mine\n"a": 1}']
)
def test_a_comment_in_json_is_named(tmp_path, text):
    (tmp_path / "slab.json").write_text(text)
    with pytest.raises(InputError, match=r"not valid JSON: .* JSON allows no comments"):
        limitopt.load(tmp_path / "slab.json")
