"""Soil, yielding supports, rigid zones, moments and varying loads, as the output gives them."""

import meshio
import pytest

import limitopt
from limitopt import examples
from limitopt.output.plot.model import steel_regions
from limitopt.output.report.collapse import report_page
from limitopt.output.report.given import worked_section
from limitopt.output.report.tables import input_tables, steel_tables

STRIP = {"outline": [[0, 0], [3, 0], [3, 1], [0, 1]], "capacity": {"m": 1, "m_top": 1}}


def example(name):
    return limitopt.load(examples.path(name))


def legend(figure):
    return {text.get_text() for text in figure.legends[0].get_texts()}


@pytest.mark.parametrize(
    ("name", "row"),
    [
        ("tank-wall", "varying from (0, 0) to (0, 3.6) scaled 36 to 0 kN/m² 388.8 kN"),
        ("pad-footing", "soil 1 the whole slab 300"),
        ("pad-footing", "zone 1 (column) rigid"),
        ("pad-footing", "(1.5, 1.2), pressing down towards 0° scaled 180 kN·m"),
        ("bolted-end-plate", "24 × 24, pinned, tension up to 90000 N"),
        ("bolted-end-plate", "von Mises plate 15 mm thick, fy 355 MPa 19970"),
        ("bolted-end-plate", "355 × 15² / 4 19970 N·mm/mm"),
        ("masonry-panel", "the load over the opening passes to its edges"),
    ],
)
def test_the_tables_hold_every_key(name, row):
    plan = limitopt.check(example(name)).plan
    tables = input_tables(plan) + steel_tables(plan.model) + worked_section(plan.model)
    assert any(row in " ".join(" ".join(each).split()) for table in tables for each in table.rows)


def test_a_varying_load_is_not_said_to_be_all_over():
    keys = legend(limitopt.check(example("tank-wall")).plot())
    assert "water: 36 to 0 kN/m² from (0.00, 0.00) to (0.00, 3.60)" in keys


def test_a_rigid_zone_has_no_steel_and_no_moments_and_the_soil_carries_the_load(tmp_path):
    result = limitopt.solve(example("pad-footing"), 0.3, start_elements=10)
    plan = result.plan
    ((_, region),) = steel_regions(plan)
    assert region.area * plan.scale.length**2 == pytest.approx(3 * 2.4 - 0.4**2)
    assert "the slab bends, and soil 1 gives way too" in result.summary()
    result.vtu(tmp_path / "a.vtu")
    data = meshio.read(tmp_path / "a.vtu").point_data
    rigid = data["rigid"] > 0
    assert rigid.any() and not data["utilisation"][rigid].any() and data["utilisation"].max() > 0.99
    assert data["soil_pressure"].max() == pytest.approx(300, rel=1e-3)


@pytest.mark.parametrize(("tension", "stays_whole"), [(0.5, True), (2, False)])
def test_the_verdict_says_whether_the_bolts_or_the_slab_give_way(tension, stays_whole):
    walls = [{"line": [[0, 0], [0, 1]], "tension": tension}, {"line": [[1, 0], [1, 1]]}]
    load = {"kind": "line", "line": [[3, 0], [3, 1]], "value": 1}
    model = limitopt.Model(
        slab=STRIP, walls=walls, loads=[load], yield_lines=[{"line": [[1, 0], [1, 1]]}]
    )
    result = limitopt.solve(model, method="pattern")
    assert result.upper == pytest.approx(min(tension, 1) / 2)
    assert ("what gives way is wall 1." in result.summary()) is stays_whole
    assert ("wall that gives way" in legend(result.plot())) is stays_whole
    if stays_whole:
        page = report_page(result)
        assert "from the given yield lines" in page and "wall 1 yields" in page
        assert "tension up to 0.5" in page and "Convergence" not in page
