"""Where no scaled load acts, the unscaled ones still do. The strip fails at a moment of 2."""

import pytest

from limitopt import Move
from limitopt.adaptive.proof import Proof
from limitopt.analysis.sweep import job
from limitopt.results.sweep_rows import Outcome


def knife(x, value, **keys):
    return {"kind": "line", "line": [[x, 0], [x, 1]], "value": value, "case": "crane", **keys}


def crane(strip, weight, reach=2, **parts):
    """The weight is at midspan when the scaled load is `reach` to the left of it."""
    loads = [knife(2, weight, scaled=False), knife(2 - reach, 0.1), *parts.pop("loads", [])]
    path = [(2 - reach / 2, 0.5), (3.7 - reach / 2, 0.5)]
    return strip.replace(loads=loads, **parts), Move(loads="crane", path=path, step=2)


@pytest.mark.parametrize("method", ["bracket", "rigid"])
@pytest.mark.parametrize("reach", [2, 3], ids=["on a support", "off the slab"])
def test_unscaled_loads_alone_make_the_worst_position(sweep, strip, reach, method):
    model, move = crane(strip, 3, reach)
    result = sweep(model, move=move, method=method, refine=False)
    fallen, standing = result.rows
    assert result.worst is fallen and fallen.upper == 0 < standing.upper
    assert "Collapse factor there: 0\nNote: the unscaled loads alone exceed" in result.summary()


def test_unscaled_loads_that_are_carried_leave_the_position_unloaded(sweep, strip):
    model, move = crane(strip, 1.9)
    result = sweep(model, move=move)
    assert [row.status for row in result.rows] == ["unloaded", "converged"] and result.converged


@pytest.mark.parametrize("reach", [2, 3])
@pytest.mark.parametrize(("factor", "governing"), [(1.5, "lift"), (1.2, "snow")])
def test_combination_without_scaled_loads_still_counts(sweep, strip, reach, factor, governing):
    combinations = [
        {"name": "lift", "factors": {"crane": factor}},
        {"name": "snow", "factors": {"snow": 1}},
    ]
    snow = strip.loads[0].replace(case="snow")
    model, move = crane(strip, 1.5, reach, loads=[snow], combinations=combinations)
    row = sweep(model, move=move, refine=False).rows[0]
    assert row.combination == governing
    assert row.lower <= (governing == "snow") <= row.upper * (1 + 1e-6) < 1.3


def test_undecided_unscaled_loads_give_no_lower_bound(sweep, strip, monkeypatch, tmp_path):
    monkeypatch.setattr("limitopt.adaptive.cases.unscaled_proof", lambda *_: Proof(stop="solver"))
    model, move = crane(strip, 1, 3)
    result = sweep(model, move=move.replace(path=[(0.5, 0.5), (0.6, 0.5)]), out=tmp_path / "a.csv")
    assert (result.worst.lower, result.worst.upper, result.worst.status) == (0, None, "wide")
    assert not result.converged and "not shown to carry" in result.summary()
    assert "at least 0" in result.plot().axes[0].get_title("left")


def test_older_unchecked_rows_are_solved_again(sweep, strip, monkeypatch, tmp_path):
    model, move = crane(strip, 3)
    with monkeypatch.context() as patch:
        older = Outcome(status="unloaded", note="the scaled loads stand wholly on supports")
        patch.setattr(job, "_solved", lambda *_: [older])
        assert sweep(model, move=move, refine=False, out=tmp_path / "a.csv").worst is None
    assert sweep(model, move=move, refine=False, out=tmp_path / "a.csv").worst.upper == 0


def test_a_tie_for_the_worst_position_is_stated(sweep, strip):
    move = Move(loads="crane", path=[(1, 0.5), (3, 0.5)], step=2)
    text = sweep(strip.replace(loads=[knife(0, 1)]), move=move, refine=False).summary()
    assert "overlap the worst one's may be worse: 1." in text
