"""The rigid method, from an unstructured mesh."""

import numpy as np
import pytest

import limitopt
from benchmarks.hard_slabs import slab


def ends(pattern):
    return sorted(np.round([*line.start, *line.end], 2).tolist() for line in pattern.lines)


def test_the_simple_square_folds_on_its_diagonals():
    result = limitopt.solve(slab("simple"), method="rigid")
    assert result.lower is None
    assert 24 <= result.upper <= 24.024
    assert ends(result.pattern) == [[0, 0, 1, 1], [0, 1, 1, 0]]
    assert [len(region.outline) for region in result.pattern.regions] == [3] * 4


def test_the_rectangle_folds_as_a_roof():
    result = limitopt.solve(
        slab("simple", outline=[(0, 0), (1, 0), (1, 2), (0, 2)]), method="rigid"
    )
    assert result.upper <= 14.16
    assert len(result.pattern.lines) == 5
    ridge = max(result.pattern.lines, key=lambda line: line.rotation)
    assert (ridge.start[0], ridge.end[0]) == pytest.approx((0.5, 0.5), abs=0.01)
    assert ridge.length == pytest.approx(2 - 2 * 0.6514, abs=0.03)


def test_the_clamped_square_grows_corner_fans():
    result = limitopt.solve(slab("clamped"), method="rigid")
    assert 42.851 <= result.upper <= 43.2
    assert {line.kind for line in result.pattern.lines} == {"sagging", "hogging"}


def test_a_fixed_mesh_stays_well_on_the_unsafe_side():
    result = limitopt.solve(slab("simple"), method="rigid", move_nodes=False, start_elements=250)
    assert result.elements > 200
    assert result.upper > 1.05 * 24


def test_the_work_equation_adds_up_in_the_models_units(cli, tmp_path):
    model = slab(
        ["simple", "free", "simple", "clamped"],
        {"mx": 30, "my": 20, "mx_top": 25, "my_top": 10},
        [(10, 10), (16, 10), (16, 14), (10, 14)],
        ribs=[{"line": [(16, 10), (16, 14)], "sagging": 15}],
        loads=[
            {"kind": "area", "value": 4, "scaled": False},
            {"kind": "line", "line": [(11, 12), (16, 12)], "value": 5},
        ],
    )
    model.save(tmp_path / "bay.toml")
    found = cli("solve", tmp_path / "bay.toml", "--method", "rigid", "--gap", "5%", "--json").json
    pattern = found["pattern"]
    spent = 0
    for line in pattern["lines"]:
        dx, dy = np.subtract(line["end"], line["start"])
        mx, my = (30, 20) if line["kind"] == "sagging" else (25, 10)
        spent += (mx * dy**2 + my * dx**2) / np.hypot(dx, dy) * line["rotation"]
    assert pattern["rib_hinges"]
    spent += sum(hinge["capacity"] * hinge["rotation"] for hinge in pattern["rib_hinges"])
    assert pattern["unlisted"] < 0.006 * spent
    spent += pattern["unlisted"]
    fixed, scaled = (load["work"] for load in pattern["loads"])
    assert (spent - fixed) / scaled == pytest.approx(found["upper"], rel=1e-3)
    assert (pattern["dissipation"] - fixed) / scaled == pytest.approx(found["upper"], rel=1e-9)
    assert found["lower"] is None
