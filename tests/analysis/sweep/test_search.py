"""The worst position is found wherever the steps fall. Strips are checked by beam theory."""

import pytest

import limitopt
from limitopt import Move
from limitopt.analysis.sweep import run, scouting, search
from limitopt.analysis.sweep.cases import Cases
from limitopt.analysis.sweep.influence import Influence
from limitopt.analysis.sweep.routes import PathRoute, Position
from limitopt.analysis.sweep.scouting import scouted
from limitopt.analysis.sweep.spans import Spans
from limitopt.analysis.sweep.stands import Stands
from limitopt.analysis.sweep.tasks import perform
from limitopt.analysis.sweep.travel import Travel


def box(left, right, width=1):
    return [[left, 0], [right, 0], [right, width], [left, width]]


def beam(length, walls, *loads, end="simple", width=1, m=2, **parts):
    edges = ["free", end, "free", "simple"]
    return limitopt.Model(
        slab={"outline": box(0, length, width), "edges": edges, "capacity": {"m": m, "m_top": m}},
        walls=[{"line": [[x, 0], [x, width]]} for x in walls],
        loads=loads,
        **parts,
    )


def knife(x, value=1, **keys):
    return {"kind": "line", "line": [[x, 0], [x, 1]], "value": value, "case": "V", **keys}


def along(first, last, **keys):
    return Move(loads="V", path=[(first, 0.5), (last, 0.5)], **keys)


def found(model, move):
    """Return the cases that the search adds, worst first, without solving any in full."""
    cases = Cases(model, {}, move, {"method": "bracket", "time_limit": 300})
    chosen, failures = scouted(cases, [], lambda jobs: [(k, perform(jobs[k])) for k in jobs])
    assert not failures
    return chosen


@pytest.fixture(autouse=True)
def shortest_search(monkeypatch):
    """Only the worst place is followed up, with no halving, which is quicker and no easier."""
    monkeypatch.setattr(scouting, "_DESCENTS", 1)
    monkeypatch.setattr(run, "SHARES", ())


@pytest.fixture
def ten_spans():
    wheel = {"kind": "point", "at": [19.5, 0], "value": 60, "case": "V"}
    zone = {"outline": box(18.5, 20.5, 3), "capacity": {"m": 8, "m_top": 8}}
    loads = {"kind": "area", "value": 5}, wheel
    return beam(30, range(3, 30, 3), *loads, width=3, m=30, zones=[zone])


def test_every_span_has_starts_though_the_default_steps_are_all_on_supports(ten_spans):
    travel = Travel(ten_spans, Move(loads="V", area="slab"))
    assert {each.x % 3 for each in travel.positions} == {0}
    starts = {each[:2] for each in Spans(Stands(travel)).starts()}
    assert starts >= {(1.5 + 3 * span, y) for span in range(10) for y in (0, 1.5, 3)}


def test_the_weak_span_is_found_between_steps_that_are_on_supports(sweep, ten_spans):
    move = Move(loads="V", path=[(15, 0), (21, 0)], step=6)
    result = sweep(ten_spans, move=move, gap=0.1)
    assert min(row.lower for row in result.rows) > 1.8
    assert result.worst.lower <= 0.676 and result.worst.upper < 0.7
    assert "The worst is that of the positions tried" in result.summary()


def test_the_tip_of_a_cantilever_is_found_exactly():
    worst = found(beam(4.237, [3], knife(0), end="free"), along(-1, 7))[0]
    assert worst.values["x"] == pytest.approx(4.237, abs=1e-9)


def test_a_patch_stops_flush_with_the_tip():
    patch = {"kind": "area", "outline": box(0, 0.7), "value": 1, "case": "V"}
    worst = found(beam(4.237, [2], patch, end="free"), along(2, 7))[0]
    assert worst.values["x"] == pytest.approx(4.237 - 0.35, abs=1e-9)


def test_a_turned_group_has_its_heavy_axle_and_its_resultant_about_midspan():
    # The resultant is 0.4 from the heavy axle, which then stands 0.2 from midspan.
    model = beam(6, [], knife(0, 1), knife(1.6, 3))
    worst = found(model, along(6, 0, turn=True))[0]
    assert worst.values["x"] == pytest.approx(2.8 + 0.8, abs=0.13)


def test_moving_unscaled_loads_are_searched_by_themselves(sweep):
    # The weight breaks the span only near its middle, where the scaled load relieves it.
    model = beam(4, [], knife(0, 2.05, scaled=False), knife(0, -1))
    result = sweep(model, move=along(0, 4, step=4))
    assert [row.status for row in result.rows] == ["unloaded"] * 2 and result.worst.upper == 0


def test_a_mechanism_proposes_the_place_where_it_sinks_most():
    model = beam(4, [], {"kind": "area", "value": 10}, knife(0))
    stands = Stands(travel := Travel(model, along(0, 4)))
    own = stands.nearest(Position(0.5, 0.5, 0.5))
    bound = limitopt.solve(travel.at(stands.positions[own])[0].scaled, 0.2)._upper_bound
    proposed = Influence(stands, travel.loads).worse_stand(bound, own)
    assert stands.positions[proposed].x == pytest.approx(2, abs=0.1)


def test_without_refinement_steps_that_miss_a_span_are_named(sweep):
    model = beam(4, [2], knife(0))
    missing = sweep(model, move=along(0, 4, step=2), refine=False)
    assert "miss whole spans, or their middles, as at x = 1, y = 0.5" in missing.warnings[0]
    assert Spans(Stands(Travel(model, along(0, 4, step=1)))).missed_by_steps() is None


def test_a_search_that_fails_is_not_taken_for_complete(sweep, monkeypatch):
    monkeypatch.setattr(search, "upper_bound", lambda *_: None)
    result = sweep(beam(4, [], knife(0)), move=along(0, 4, step=4))
    assert not result.converged and "could not solve" in result.warnings[0]
    assert "could not solve every position" in result.summary()


def test_halving_goes_on_from_a_position_off_the_steps():
    path = PathRoute(((0, 0), (4, 0)), 2, turn=False)
    assert [each.x for each in path.around({"distance": 1.3}, 0.5)] == [0.3, 2.3]
