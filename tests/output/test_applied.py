"""The state under the applied loads, against elastic plates and beams."""

import json

import numpy as np
import pytest

import limitopt
from limitopt.verification.reactions import Sharing

STEEL = {"criterion": "von-mises", "m": 1}
STRONG = {"m": 10, "m_top": 10}
PRESSURE = {"kind": "area", "value": 1}
TWO_SPANS = {"edges": ["symmetry", "simple"] * 2, "walls": [{"line": [[4, 0], [4, 1]]}]}


def solved(a, b, edges, capacity, loads=(PRESSURE,), gap=0.3, **parts):
    slab = {"outline": [[0, 0], [a, 0], [a, b], [0, b]], "edges": edges, "capacity": capacity}
    model = limitopt.Model(slab=slab, loads=loads, **parts)
    return limitopt.solve(model, gap, start_elements=16).with_applied()


def navier(a, b, ratio):
    """mx and my at the centre, mxy at a corner, and vx at the middle of the side x = 0."""
    m, n = np.meshgrid(np.arange(1, 2000, 2), np.arange(1, 400, 2))
    p, q = m * np.pi / a, n * np.pi / b
    w, sm, sn = 16 / (np.pi**2 * m * n * (p**2 + q**2) ** 2), (-1) ** (m // 2), (-1) ** (n // 2)
    terms = {
        "mx": (p**2 + ratio * q**2) * sm * sn,
        "my": (q**2 + ratio * p**2) * sm * sn,
        "mxy": (1 - ratio) * p * q,
        "vx": p * (p**2 + q**2) * sn,
        # Kirchhoff's reaction, averaged over the middle ninth of that side.
        "reaction": p * (p**2 + (2 - ratio) * q**2) * sn * np.sinc(n / 18),
    }
    return {name: (w * term).sum() for name, term in terms.items()}


@pytest.mark.parametrize(("b", "capacity", "ratio"), [(2, STEEL, 0.3), (3, STRONG, 0.2)])
def test_a_simply_supported_plate_matches_naviers_series(b, capacity, ratio):
    applied, exact = solved(2, b, "simple", capacity).applied, navier(2, b, ratio)
    assert applied.in_full and applied.to_dict()["poissons_ratio"] == ratio
    for name in ("mx", "my", "mxy", "vx"):
        assert getattr(applied.moments, name).max() == pytest.approx(exact[name], rel=0.01), name
    middle = applied.reactions[3].per_length[4]
    assert middle.at == pytest.approx((0, b / 2))
    assert middle.greatest == pytest.approx(exact["reaction"], rel=0.01)


def test_a_clamped_square_matches_its_series():
    """With ν = 0.3 the moments are 0.02291·q·a² at the centre and −0.05133·q·a² at mid-side."""
    moments = solved(1, 1, "clamped", STEEL).applied.moments
    assert (moments.mx.max(), moments.mx.min()) == pytest.approx((0.02291, -0.05133), rel=0.01)


def test_two_spans_share_their_load_as_a_beam_does_in_each_combination():
    left = PRESSURE | {"outline": [[0, 0], [4, 0], [4, 1], [0, 1]], "case": "left"}
    combinations = [{"name": name, "factors": {name: 1}} for name in ("both", "left")]
    loads = [PRESSURE | {"case": "both"}, left]
    result = solved(8, 1, capacity=STRONG, loads=loads, combinations=combinations, **TWO_SPANS)
    both = result.combinations["both"].applied.reactions
    assert [r.least / 8 for r in both] == pytest.approx([3 / 16, 3 / 16, 10 / 16], rel=1e-3)
    right, _, wall = result.applied.reactions
    assert (right.least, right.greatest) == pytest.approx((-4 / 16, 1.5), rel=2e-3)
    assert (right.least_in, right.greatest_in) == ("left", "both")
    assert [s.greatest for s in wall.per_length] == pytest.approx([5] * 9, rel=0.01)


def test_a_support_that_yields_passes_load_to_the_others():
    """The elastic moment over the wall is 2; held to 1, it leaves 2 − 1/4 on each end."""
    applied = solved(8, 1, capacity={"m": 10, "m_top": 1}, **TWO_SPANS).applied
    assert [r.least for r in applied.reactions] == pytest.approx([1.75, 1.75, 4.5], rel=2e-3)
    yielded = applied.moments.points[applied.moments.utilisation > 0.98]
    assert np.abs(yielded[:, 0] - 4).max() < 0.1


def test_a_rib_takes_its_share_by_the_stated_stiffness():
    """It is as stiff as 3 × 2 / 10 = 0.6 of slab, beside a strip 0.4 wide."""
    rib = {"line": [[0, 0.2], [8, 0.2]], "sagging": 2}
    loads = [PRESSURE | {"value": 0.1}]
    result = solved(8, 0.4, ["free", "simple"] * 2, STRONG, loads, ribs=[rib])
    assert result.applied.moments.ribs[0].moment.max() == pytest.approx(0.6 * 0.32, rel=0.01)
    assert "A rib is 3 times as stiff" in result.summary()


def test_a_lone_rigid_column_takes_the_moment_of_the_load():
    ribs = [{"line": [[0, 1], [4, 1]], "sagging": 9, "hogging": 9}]
    column = {"at": [1.5, 1], "size": [1, 1], "joint": "rigid"}
    (reaction,) = solved(4, 3, "free", STRONG, columns=[column], ribs=ribs).applied.reactions
    assert reaction.greatest == pytest.approx(12)
    assert [*reaction.moment_x, *reaction.moment_y] == pytest.approx([6] * 4, rel=1e-5)


@pytest.mark.parametrize(
    ("value", "adequate", "words"),
    [(1, True, "Adequate in bending"), (42.8, None, "Undecided at this"), (80, False, "Not adeq")],
)
def test_the_verdict_comes_first_and_a_reduced_state_says_so(value, adequate, words):
    """The clamped square collapses at 42.851."""
    result = solved(1, 1, "clamped", {"m": 1, "m_top": 1}, [PRESSURE | {"value": value}])
    assert result.to_dict()["adequate"] is adequate
    assert result.summary().startswith(words)
    assert result.applied.factor == pytest.approx(1 if adequate else 0.99 * result.lower)
    assert ("just under the lower bound" in result.summary()) is not bool(adequate)
    total = sum(each.least for each in result.applied.reactions)
    assert total == pytest.approx(value * result.applied.factor, rel=1e-5)


@pytest.fixture(scope="module")
def saved_in_full(tmp_path_factory):
    result = solved(8, 1, capacity=STRONG, **TWO_SPANS).with_yield_lines()
    path = tmp_path_factory.mktemp("applied") / "a.npz"
    result.save(path)
    return result, path


def test_a_saved_result_is_reported_in_full_with_no_solver(python, saved_in_full, tmp_path):
    result, path = saved_in_full
    again = limitopt.verify(path)
    assert again.applied.reactions == result.applied.reactions
    assert again.yield_lines == result.yield_lines is not None
    code = """
import sys
from limitopt.cli import run
print(run(sys.argv[1:]), sorted({"cvxpy", "clarabel"} & set(sys.modules)))
"""
    report = tmp_path / "a.html"
    assert python(code, "verify", path, "--report", report).stdout.endswith("\n0 []\n")
    page = report.read_text(encoding="utf-8")
    assert "Reactions under the applied loads" in page and "Work equation for" in page


@pytest.mark.parametrize(
    ("key", "words"), [("lower.moments", "not in equilibrium"), ("upper.deflection", "unit work")]
)
def test_the_additions_are_rechecked(saved_in_full, tmp_path, key, words):
    with np.load(saved_in_full[1]) as file:
        arrays = dict(file)
    arrays[f"0.added.{key}"] *= 0.99
    np.savez(tmp_path / "a.npz", **arrays)
    with pytest.raises(limitopt.VerificationError, match=words):
        limitopt.verify(tmp_path / "a.npz")


def test_the_command_gives_the_state_only_when_asked(cli, saved_in_full, tmp_path):
    saved_in_full[0].model.save(path := tmp_path / "a.toml")
    command = ["solve", path, "--gap", "20%", "--json"]
    assert json.loads(cli(*command).out)["applied"] is None
    wall = json.loads(cli(*command, "--applied").out)["applied"]["reactions"][2]
    assert wall["support"] == "wall 1"
    assert (wall["least"], wall["greatest"]) == pytest.approx((5, 5), rel=1e-3)
    assert cli(*command, "--applied", "--method", "rigid").status == 2


def test_a_strip_on_soil_matches_the_beam_on_an_elastic_bed():
    """Under a line load P, m = P / (4λ) and p = P·λ / 2 more, with λ = 1 / (√2·ℓ)."""
    loads = [PRESSURE | {"value": 2}, {"kind": "line", "line": [[0, 0], [0, 1]], "value": 0.5}]
    edges = ["symmetry", "free", "symmetry", "symmetry"]
    result = solved(6, 1, edges, {"m": 1, "m_top": 1}, loads, soil=[{"bearing": 9}])
    assert result.applied.moments.mx.max() == pytest.approx(2**0.5 / 4, rel=0.01)
    assert result.applied.reactions[0].pressure.greatest - 2 == pytest.approx(2**-1.5, rel=0.01)


def test_a_rigid_footing_lifts_as_a_triangle_of_pressure_says(monkeypatch):
    """A force 0.5 from the end of a strip bears on 1.5 of it, with a peak of 2·P / 1.5."""
    monkeypatch.setattr("limitopt.adaptive.applied._MOST_TRIANGLES", 200)
    zone = {"outline": [[0, 0], [3, 0], [3, 1], [0, 1]], "rigid": True}
    loads = [{"kind": "point", "at": [0.5, 0.5], "value": 1}]
    result = solved(3, 1, "free", STRONG, loads, zones=[zone], soil=[{"bearing": 10}])
    field = result.applied.moments
    # The triangles that the end of the contact crosses cannot follow its kink.
    clear = np.abs(field.points[:, 0] - 1.5) > 0.5
    exact = np.interp(field.points[clear, 0], (0, 1.5), (4 / 3, 0))
    assert field.soil_pressure[clear] == pytest.approx(exact, abs=0.01)
    assert field.is_rigid.all() and not field.utilisation.any() and not field.mx.any()
    assert "The slab stays whole, and what gives way is soil 1." in result.summary()
    keys = {text.get_text() for text in result.plot().legends[0].get_texts()}
    assert {"lifts", "soil that bears and gives way", "soil that does not bear"} <= keys
    assert not any("yield line" in key for key in keys)


def test_a_rigid_zone_does_not_bend():
    """Clamped ends with a rigid middle third have m = −7·q·L²/108, since ∫ m dx = 0 outside it."""
    zone = {"outline": [[1, 0], [2, 0], [2, 1], [1, 1]], "rigid": True}
    moments = solved(3, 1, ["symmetry", "clamped"] * 2, STRONG, zones=[zone]).applied.moments
    assert moments.mx.min() == pytest.approx(-7 / 12, rel=0.01)


def test_a_varying_pressure_and_an_end_moment_on_resting_edges():
    water = {"kind": "area", "value": [0, 6], "between": [[0, 0], [3, 0]]}
    moment = {"kind": "moment", "line": [[0, 0], [0, 1]], "value": -3}
    applied = solved(3, 1, ["symmetry", "resting"] * 2, STRONG, [water, moment]).applied
    assert [r.least for r in applied.reactions] == pytest.approx([6 - 1, 3 + 1], rel=1e-4)
    x = applied.moments.points[:, 0]
    assert applied.moments.mx == pytest.approx(-3 + 4 * x - x**3 / 3, abs=0.02)


def test_parts_of_reactions_go_to_one_way_supports_whatever_their_sign():
    """A reaction times a lever arm is negative on one side, but belongs to the same support."""
    result = solved(3, 1, ["symmetry", "resting"] * 2, STRONG)
    state = result._states[None]
    edges, vertices = state.reactions.edges.mean(axis=1), state.reactions.vertices
    for arm in (2, -2):
        taken = Sharing(state.field.slab).taken(state.reactions, arm * edges, arm * vertices)
        parts = taken * state.field.slab.plan.scale.force
        assert parts == pytest.approx([1.5 * arm] * 2, rel=1e-5)
