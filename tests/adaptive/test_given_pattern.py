"""The work equation of the user's own yield lines."""

import pytest
from pytest import approx

import limitopt
from benchmarks.literature.closed_forms import CANTILEVER, SIMPLE, across, box, closed_forms, strip

UNIFORM = {"kind": "area", "value": 1}


def roof(left=(0.5, 0.5), right=(1.5, 0.5), edges="simple"):
    lines = [[(0, 0), left, (0, 1)], [(2, 0), right, (2, 1)], [left, right]]
    return limitopt.Model(
        slab={"outline": box(0, 0, 2, 1), "edges": edges, "capacity": {"m": 1, "m_top": 1}},
        loads=[UNIFORM],
        yield_lines=[{"line": line} for line in lines],
    )


def given(model, *lines):
    model = model.replace(yield_lines=[{"line": line} for line in lines]) if lines else model
    return limitopt.solve(model, method="pattern")


def test_a_roof_has_the_load_of_the_hand_calculation(tmp_path):
    result = given(roof())
    assert result.upper == approx(14.4, rel=1e-9) and result.lower is None
    assert len(result.pattern.lines) == 5
    result.save(tmp_path / "roof.npz")
    assert limitopt.verify(tmp_path / "roof.npz").upper == approx(14.4, rel=1e-9)


def test_clamped_edges_hinge_without_lines_of_their_own():
    assert given(roof(edges="clamped")).upper == approx(28.8, rel=1e-9)


def test_rounded_coordinates_still_make_a_mechanism():
    assert given(roof(right=(1.5, 0.5002))).upper == approx(14.4, rel=5e-3)


def test_a_poor_pattern_is_not_improved():
    # A hinge at a of a simple span L gives 2m / (a·(L − a)).
    assert given(strip(SIMPLE, UNIFORM), across(0.5)).upper == approx(4 / (0.5 * 2.5), rel=1e-9)


def test_the_best_of_several_motions_counts():
    assert given(strip(CANTILEVER, UNIFORM), across(1)).upper == approx(2 * 1.5 / 9, rel=1e-6)


def test_a_pattern_on_soil_finds_where_it_lifts():
    exact = closed_forms()["firm-soil"]
    assert 1 - 1e-9 <= given(exact.model, across(1.5)).upper / exact.load < 1.005


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (roof(right=(1.5, 0.7)), "cannot move and stay plane"),
        (roof().replace(yield_lines=[{"line": [(0, 0), (1, 0.5)]}]), "cannot move and stay plane"),
        (roof().replace(yield_lines=[]), r"no \[\[yield_lines\]\]"),
        (roof().replace(yield_lines=[{"line": [(5, 0), (6, 1)]}]), "yield line 1 is off the slab"),
        (
            strip("clamped", UNIFORM | {"outline": box(2, 0, 3, 1)}).replace(
                yield_lines=[{"line": [(0, 0), (1, 1), (0, 1), (1, 0), (1, 1)]}]
            ),
            "scaled loads do no work",
        ),
    ],
)
def test_what_is_no_mechanism_is_refused_with_its_cause(model, message):
    with pytest.raises(limitopt.InputError, match=message):
        given(model)
