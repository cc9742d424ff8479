"""Designs for patterned loads, whose worst arrangement need not be a usual one."""

import pytest

import limitopt
from limitopt import Model, NoDesignError
from limitopt.adaptive.design import coverage
from limitopt.adaptive.placements import PlacementSearch
from limitopt.analysis.design import confirmation
from limitopt.analysis.design.refusal import solved
from limitopt.base.errors import VerificationError

DESIGNED = {"m": "design", "m_top": "design"}
QUICK = {"gap": 0.05, "max_elements": 1}
PATTERNED = {"kind": "area", "pattern": True}
UNSCALED = {"kind": "area", "scaled": False}


def box(left, right, bottom=0, top=2):
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


def wall(x, **keys):
    return {"line": [[x, 0], [x, 2]], **keys}


def see_saw(*loads):
    """Return a span of 4 with cantilevers of 3, which 80 / 9 on one cantilever would tip."""
    return Model(
        gridlines={"x": [0, 4], "y": [0, 2]},
        slab={"outline": box(-3, 7), "capacity": DESIGNED},
        walls=[wall(0, resting=True), wall(4, resting=True)],
        loads=[UNSCALED | {"value": 2}, *loads],
    )


def lever(**keys):
    """Return a span of 2 with two cantilevers, and a line load of 5 in each of five bays.

    Those at 0.5 and 1 act downwards, and the others upwards. So the worst arrangement leaves out
    the fourth bay alone, and needs mx = 2.5 + 1.25 + 2.5. No usual one needs more than 5.
    """
    places = [(-0.5, -5), (0.5, 5), (1, 5), (1.5, -5), (2.5, -5)]
    loads = [{"kind": "line", **wall(x), "value": v, "pattern": True} | keys for x, v in places]
    return Model(
        gridlines={"x": [-1, 0, 0.75, 1.25, 2, 3], "y": [0, 2]},
        slab={"outline": box(-1, 3), "capacity": {"mx": "design", "my": 1, "m_top": 20}},
        walls=[wall(0), wall(2)],
        loads=[*loads, {"kind": "line", **wall(1), "value": -0.001}],
    )


def mx(design):
    return design.capacities[0].value


@pytest.fixture
def rough_solve(monkeypatch):
    def roughly(model, run):
        return solved(model, run, gap=0.05, max_elements=200)

    monkeypatch.setattr(confirmation, "solved", roughly)


@pytest.mark.parametrize(
    ("loads", "fate"),
    [
        ([PATTERNED | {"value": 12}], "at most 0.7407"),
        ([PATTERNED | UNSCALED | {"value": 12}, PATTERNED | {"value": 1}], "unscaled loads alone"),
    ],
)
def test_a_slab_that_tips_has_no_design(loads, fate):
    with pytest.raises(NoDesignError, match=f"no design exists: .*{fate}") as refusal:
        limitopt.design(see_saw(*loads), **QUICK)
    assert refusal.value.proved and "under the arrangement '" in str(refusal.value)
    assert "tips over as a rigid body, which more steel would not prevent" in str(refusal.value)


def test_uplift_is_designed_for_with_no_bay_loaded(rough):
    design = rough(
        Model(
            gridlines={"x": [0, 5], "y": [0, 2]},
            slab={"outline": box(0, 5), "edges": ["free", "simple"] * 2, "capacity": DESIGNED},
            loads=[PATTERNED | {"value": 5}, {"kind": "area", "value": -3}],
        )
    )
    values = [each.value for each in design.capacities]
    assert values == pytest.approx([2 * 25 / 8, 3 * 25 / 8], rel=1e-3)
    assert design.every_arrangement and "on or off the whole of its one bay" in design.summary()


def test_the_search_finds_an_arrangement_that_is_not_usual(tmp_path):
    design = limitopt.design(lever(), confirm=False, **QUICK)
    assert mx(design) == pytest.approx(6.25, rel=2e-3)
    assert design.to_dict()["every_arrangement"] is False
    tried = f"the {design.arrangements_tried} arrangements of the patterned load that were tried"
    assert tried in design.summary() and "not proved for every arrangement" in design.summary()
    design.report(tmp_path / "design.html")
    assert f"this schedule in {tried}" in (tmp_path / "design.html").read_text()


def test_the_unscaled_loads_alone_are_searched_too():
    """The scaled load relieves the span, and does no work on a mechanism in which that sags."""
    model = lever(scaled=False)
    model = model.replace(loads=[*model.loads[:-1], model.loads[-1].replace(value=-3)])
    assert mx(limitopt.design(model, confirm=False, **QUICK)) == pytest.approx(6.25, rel=2e-3)


def test_an_arrangement_that_only_solve_finds_is_added(monkeypatch, rough_solve):
    monkeypatch.setattr(coverage, "_plans_to_search", lambda _: ())
    design = limitopt.design(lever(), **QUICK)
    assert 6.24 <= mx(design) <= 6.33 and design.confirmation.upper >= 1


def test_a_mechanism_against_a_designed_arrangement_is_a_contradiction(monkeypatch, rectangle):
    def of_weaker_slab(model, run):
        slab = model.slab.replace(capacity={"m": 1e-3})
        return solved(model.replace(slab=slab), run, gap=0.2)

    monkeypatch.setattr(confirmation, "solved", of_weaker_slab)
    with pytest.raises(VerificationError, match="contradicts"):
        limitopt.design(rectangle({"m": "design", "m_top": 1}), **QUICK)


def test_a_search_that_is_stopped_claims_only_the_arrangements_tried(monkeypatch):
    monkeypatch.setattr(PlacementSearch, "finish", lambda _, run: run.cancelled.set())
    design = limitopt.design(lever(), **QUICK)
    assert mx(design) < 5.1 and not design.converged and design.every_arrangement is False
    assert "holds only for the arrangements tried" in design.summary()
    assert "safe" not in design.summary()
