"""Envelopes over every arrangement, against the three-moment equation for continuous beams."""

from itertools import product

import numpy as np
import pytest

import limitopt
from limitopt.output.summary import given_loads

DEAD, IMPOSED, WIDTH = 2.0, 10.0, 0.5


def continuous_strip(spans, capacity=200, **rest):
    """Its sides are lines of symmetry, so it bends as a beam does."""
    xs = np.append(0, np.cumsum(spans)).tolist()
    keys = {
        "gridlines": {"x": xs},
        "slab": {
            "outline": [(0, 0), (xs[-1], 0), (xs[-1], WIDTH), (0, WIDTH)],
            "edges": ["symmetry", "free", "symmetry", "free"],
            "capacity": {"m": capacity, "m_top": capacity},
        },
        "walls": [{"line": [(x, 0), (x, WIDTH)]} for x in xs],
        "loads": [
            {"kind": "area", "value": DEAD, "scaled": False, "case": "G"},
            {"kind": "area", "value": IMPOSED, "pattern": True, "case": "Q"},
        ],
    }
    return limitopt.Model(**keys | rest)


def beam(spans, loads):
    """Return the reactions, the moments at many points, and the shear forces at the supports."""
    spans, inner = np.array(spans, dtype=float), len(spans) - 1
    matrix = np.diag(2 * (spans[:-1] + spans[1:]))
    matrix += np.diag(spans[1:inner], 1) + np.diag(spans[1:inner], -1)
    terms = loads * spans**3 / 4
    ends = np.pad(np.linalg.solve(matrix, -terms[:-1] - terms[1:]), 1)
    left = loads * spans / 2 + np.diff(ends) / spans
    right = loads * spans - left
    x = np.linspace(0, 1, 201)[:, None] * spans
    moments = ends[:-1] + left * x - loads * x**2 / 2
    return np.append(left, 0) + np.append(0, right), moments, np.append(left, right)


def over_all_arrangements(spans, factors):
    found = [
        beam(spans, g * DEAD + q * IMPOSED * np.array(loaded))
        for g, q in factors
        for loaded in product([0, 1], repeat=len(spans))
    ]
    return [np.array(each) for each in zip(*found, strict=True)]


@pytest.mark.parametrize(
    ("spans", "factors"),
    [((6, 6, 6), [(1, 1)]), ((4, 7, 3, 6, 5), [(1.35, 1.05), (0.9, 1.5)])],
)
def test_the_envelope_of_a_continuous_strip(spans, factors):
    combinations = [{"name": f"{g}", "factors": {"G": g, "Q": q}} for g, q in factors]
    model = continuous_strip(spans, combinations=combinations)
    applied = limitopt.solve(model, until_decided=True, applied=True).applied
    reactions, moments, shears = over_all_arrangements(spans, factors)
    ranges = np.array([reactions.min(axis=0), reactions.max(axis=0)]).T
    assert applied.in_full
    found = [(each.least, each.greatest) for each in applied.reactions]
    assert found == pytest.approx(WIDTH * ranges, abs=1e-3 * ranges.max())
    for reaction, expected in zip(applied.reactions, ranges, strict=True):
        middle = reaction.per_length[4]
        assert (middle.least, middle.greatest) == pytest.approx(expected, abs=0.01 * ranges.max())
    assert applied.peaks.mx == pytest.approx((moments.min(), moments.max()), rel=0.01)
    assert applied.peaks.shear == pytest.approx(np.abs(shears).max(), rel=0.01)


def test_a_rigid_column_takes_the_moment_of_one_loaded_span():
    """The end span is propped, and the middle one clamped: wL²/8 against wL²/12."""
    columns = [{"at": (x, WIDTH / 2), "size": (0.02, WIDTH), "joint": "rigid"} for x in (6, 12)]
    walls = [{"line": [(x, 0), (x, WIDTH)]} for x in (0, 18)]
    model = continuous_strip((6, 6, 6), walls=walls, columns=columns)
    result = limitopt.solve(model, until_decided=True, applied=True)
    first, second = result.applied.reactions[2:]
    full = DEAD + IMPOSED
    expected = WIDTH * 36 * np.array([DEAD / 12 - full / 8, full / 12 - DEAD / 8])
    assert first.moment_x == pytest.approx(expected, rel=0.01)
    assert second.moment_x == pytest.approx(-expected[::-1], rel=0.01)
    assert first.least == pytest.approx(WIDTH * DEAD * 6 * (5 / 8 + 1 / 2), rel=0.01)


def test_a_symmetric_floor_that_yields_has_a_symmetric_envelope(monkeypatch):
    """Little top steel sends more load to the end of the loaded span than elastic theory does."""
    # As on a large floor, only the worst arrangement and all bays loaded are solved.
    monkeypatch.setattr("limitopt.analysis.completion._FURTHER_TRIANGLES", 0)
    monkeypatch.setattr("limitopt.adaptive.applied._MOST_TRIANGLES", 200)
    model = continuous_strip((6, 6, 6))
    model = model.replace(slab=model.slab.replace(capacity={"m": 50, "m_top": 15}))
    reactions = limitopt.solve(model, 0.02, applied=True).applied.reactions
    ranges = np.array([(each.least, each.greatest) for each in reactions])
    assert ranges == pytest.approx(ranges[::-1], rel=2e-3)
    assert ranges[0, 1] == pytest.approx(WIDTH * ((DEAD + IMPOSED) * 3 - 15 / 6), rel=0.01)


def test_a_support_that_lifts_off_is_solved_and_saved(tmp_path):
    """With the long span alone loaded, the short one lifts off its end and is a cantilever."""
    walls = [{"line": [(x, 0), (x, WIDTH)], "resting": True} for x in (0, 8, 10)]
    result = limitopt.solve(continuous_strip((8, 2), walls=walls), until_decided=True, applied=True)
    far, _, near = result.applied.reactions
    assert near.least == pytest.approx(0, abs=1e-4)
    assert far.greatest == pytest.approx(WIDTH * ((DEAD + IMPOSED) * 4 - DEAD * 2 / 8), rel=1e-3)
    assert result._further_states[None]
    result.save(tmp_path / "result.npz")
    assert limitopt.verify(tmp_path / "result.npz").applied.reactions == result.applied.reactions


def test_the_loads_are_listed_in_full_whichever_arrangement_is_worst():
    walls = [{"line": [(x, 0), (x, WIDTH)]} for x in (0, 6)]
    result = limitopt.solve(continuous_strip((6, 2), walls=walls), 0.05)
    assert len(result.arrangements[0].bays) == 1
    assert given_loads(result.plan)[2][3] == "40.00 kN"


def test_an_envelope_with_lift_off_says_if_it_misses_arrangements(monkeypatch):
    monkeypatch.setattr("limitopt.adaptive.applied._MOST_TRIANGLES", 40)
    spans = (6, 1.5, 2)
    walls = [{"line": [(x, 0), (x, WIDTH)], "resting": True} for x in np.cumsum([0, *spans])]
    model = continuous_strip(spans, walls=walls)
    model = model.replace(slab=model.slab.replace(edges="free"))
    result = limitopt.solve(model, until_decided=True)
    whole = result.with_applied()
    assert "over every arrangement" in whole.summary()
    assert len(whole._further_states[None]) + len(whole._states) == 2 ** len(spans)
    monkeypatch.setattr("limitopt.analysis.completion._FURTHER_TRIANGLES", 0)
    monkeypatch.setattr("limitopt.analysis.completion._MOST_POINTED_TO", 1)
    assert "over only some of the arrangements" in result.with_applied().summary()


def test_a_span_that_yields_lifts_the_end_of_the_next_one(monkeypatch):
    """With its sagging hinge at 20, the loaded span of 5 needs this moment at its inner end."""
    monkeypatch.setattr("limitopt.adaptive.applied._MOST_TRIANGLES", 100)
    model = continuous_strip((5, 5))
    model = model.replace(slab=model.slab.replace(capacity={"m": 20, "m_top": 60}))
    full = DEAD + IMPOSED
    hogging = 5 * (full * 2.5 - np.sqrt(2 * full * 20))
    first, _, last = limitopt.solve(model, 0.05, applied=True).applied.reactions
    least = WIDTH * (DEAD * 2.5 - hogging / 5)
    assert (first.least, last.least) == pytest.approx((least, least), rel=0.1)


def test_without_elastic_extremes_every_arrangement_is_solved(monkeypatch):
    monkeypatch.setattr("limitopt.adaptive.applied._MOST_TRIANGLES", 40)
    monkeypatch.setattr("limitopt.results.applied.elastic_envelope", lambda _: None)
    applied = limitopt.solve(continuous_strip((6, 6)), until_decided=True, applied=True).applied
    assert applied.reactions[1].least == pytest.approx(WIDTH * 1.25 * DEAD * 6, rel=0.01)


def test_a_weak_joint_of_next_to_no_area_is_not_taken_as_elastic():
    """With the first span loaded, its cantilever hogs by 25·1 + 5/2 + 3, so R = 45 − 30.5/6."""
    weak = {"mx": 3, "mx_top": 3, "my": 300, "my_top": 300}
    model = limitopt.Model(
        gridlines={"x": [0, 6, 18, 24]},
        slab={
            "outline": [(0, 0), (24, 0), (24, 1), (0, 1)],
            "edges": ["free", "simple", "free", "simple"],
            "capacity": {"m": 300, "m_top": 300},
        },
        zones=[
            {"outline": [(x, 0), (x + 0.05, 0), (x + 0.05, 1), (x, 1)], "capacity": weak}
            for x in (6.975, 16.975)
        ],
        walls=[{"line": [(x, 0), (x, 1)]} for x in (6, 18)],
        loads=[
            {"kind": "area", "value": 5, "scaled": False},
            {"kind": "area", "value": 10, "pattern": True},
        ],
    )
    ends = limitopt.solve(model, 0.3, applied=True).applied.reactions[:2]
    assert [each.greatest for each in ends] == pytest.approx([45 - 30.5 / 6] * 2, rel=0.01)


def test_corners_that_lift_off_are_in_the_envelope():
    """Each resting edge pushes as a whole, so its force does not show that a part of it lifts."""

    def inner_wall(imposed):
        model = limitopt.Model(
            gridlines={"x": [0, 6, 12]},
            slab={
                "outline": [(0, 0), (12, 0), (12, 6), (0, 6)],
                "edges": "resting",
                "capacity": {"m": 200, "m_top": 200},
            },
            walls=[{"line": [(6, 0), (6, 6)]}],
            loads=[
                {"kind": "area", "value": 6, "scaled": False},
                {"kind": "area", "value": 10} | imposed,
            ],
        )
        return limitopt.solve(model, 0.9, applied=True).applied

    envelope = inner_wall({"pattern": True})
    one_bay = inner_wall({"outline": [(0, 0), (6, 0), (6, 6), (0, 6)]})
    assert envelope.peaks.mx.greatest == pytest.approx(one_bay.peaks.mx.greatest, rel=0.01)
    pulls = [min(at.least for at in each.reactions[-1].per_length) for each in (envelope, one_bay)]
    assert pulls[0] == pytest.approx(pulls[1], rel=0.15)
