"""A row holds for the worst arrangement of its patterned loads, and says which it covers."""

import limitopt
from limitopt import Move
from limitopt.analysis.sweep import job
from limitopt.results.collapse import Collapse
from limitopt.results.sweep_rows import EVERY_ARRANGEMENT, TRIED_ARRANGEMENTS

AXLE = {"name": "axle", "kind": "line", "line": [[2.5, 0], [2.5, 2]], "value": 10}
ALONG = Move(loads="axle", path=[(0, 1), (5, 1)], step=2.5)
# The axle stands off the slab, and then on the wall.
IDLE = Move(loads="axle", path=[(-1, 1), (5, 1)], step=6)


def overhang(*loads):
    """A span of 5 that rests at its end, so a load on the overhang of 3 may tip it."""
    slab = {
        "outline": [[0, 0], [8, 0], [8, 2], [0, 2]],
        "edges": ["free", "free", "free", "resting"],
        "capacity": {"m": 60, "m_top": 60},
    }
    return limitopt.Model(
        gridlines={"x": [0, 5], "y": [0, 2]},
        slab=slab,
        walls=[{"line": [[5, 0], [5, 2]]}],
        loads=[*loads, AXLE],
    )


def area(value, **keys):
    return {"kind": "area", "value": value, "scaled": False, **keys}


def test_unscaled_loads_on_one_bay_bring_down_every_row(sweep):
    # The overhang's moment is 6 × 4.5, and the span's only 1 × 12.5.
    result = sweep(overhang(area(1), area(5, pattern=True)), move=ALONG)
    assert [(row.upper, row.status) for row in result.rows] == [(0, "converged")] * 3


def test_unscaled_loads_that_cancel_out_on_all_bays_still_count(sweep):
    result = sweep(overhang(area(-5), area(5, pattern=True)), move=IDLE)
    assert [row.upper for row in result.rows] == [0, 0]
    assert limitopt.solve(result.worst.model, 0.2).upper < 1


def test_scaled_loads_that_cancel_out_on_all_bays_have_a_factor(sweep):
    # Uplift on the span alone, of 5 × 12.5, lifts the weight's 10 × (12.5 − 4.5).
    model = overhang(area(10), area(-5, scaled=True), area(5, scaled=True, pattern=True))
    result = sweep(model, move=IDLE, refine=False)
    for row in (*result.rows, limitopt.solve(result.worst.model, 0.2)):
        assert 0 < row.lower <= 80 / 62.5 <= row.upper * (1 + 1e-6)


def test_rows_say_which_arrangements_they_cover(sweep, monkeypatch):
    model = overhang(area(5), area(1, pattern=True))
    move = IDLE.replace(path=[(-1, 1), (2.5, 1)])
    result = sweep(model, move=move, refine=False)
    assert [row.status for row in result.rows] == ["unloaded", "converged"]
    assert all(EVERY_ARRANGEMENT in row.note for row in result.rows)
    assert "not tried" not in result.summary()

    monkeypatch.setattr(Collapse, "lower_every_arrangement", None)
    result = sweep(model, move=move, refine=False)
    for row in result.rows:
        assert TRIED_ARRANGEMENTS in row.note and EVERY_ARRANGEMENT not in row.note
    assert "patterned loads that was not tried may be worse: 2." in result.summary()


def test_older_rows_with_patterned_loads_are_solved_again_once(sweep, monkeypatch, tmp_path):
    options = {"move": IDLE, "out": tmp_path / "a.csv", "refine": False}
    model = overhang(area(5), area(1, pattern=True))
    with monkeypatch.context() as patch:
        patch.setattr(job, "_with_coverage", lambda outcome: outcome)
        sweep(model, **options)
    assert [sweep(model, **options).resumed for _ in range(2)] == [0, 2]
