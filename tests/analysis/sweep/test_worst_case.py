"""A knife-edge load on a strip collapses it at mx·L / (x·(L − x)), which is least at x = 2."""

import pytest
import shapely

import limitopt
from limitopt import Move
from limitopt.analysis.sweep.routes import AreaRoute, PathRoute

KNIFE = {"kind": "line", "line": [[9, 0], [9, 1]], "value": 1, "name": "axle", "case": "V"}
PATH = Move(loads="axle", path=[(0.5, 0.5), (2.5, 0.5)], step=2)


def test_the_worst_position_is_found_between_the_steps_and_resumes(sweep, strip, threads, tmp_path):
    model, out = strip.replace(loads=[KNIFE]), tmp_path / "a.csv"
    coarse = sweep(model, move=PATH, out=out, refine=False)
    assert (coarse.worst.values["x"], coarse.refined) == (2.5, ())
    result = sweep(model, move=PATH, out=out)
    assert (result.cases, result.resumed, result.rows) == (2, 2, coarse.rows)
    assert result.worst.values["x"] == 2 and result.worst.upper == pytest.approx(2, rel=1e-4)
    assert result.worst.model.loads[0].line == ((2, 0), (2, 1))
    assert "A position between those that were tried may be worse" in result.summary()
    assert "axle: 1 kN/m, case V" in {t.get_text() for t in result.plot().legends[0].get_texts()}

    solved, table = threads.submitted, out.read_text()
    assert solved == 2 + len(result.to_dict()["refined"]) == table.count("\n") - 1
    for refine in (True, False):
        assert sweep(model, move=PATH, out=out, refine=refine).worst == result.worst
    assert (threads.submitted, out.read_text()) == (solved, table)
    out.write_text("".join(table.splitlines(True)[i] for i in (0, -1)))
    with pytest.raises(limitopt.InputError, match="have changed"):
        sweep(model.replace(title="Another"), move=PATH, out=out)


def test_positions_between_the_steps_stay_on_the_route():
    path = PathRoute(((0, 0), (1, 0), (1, 1)), 1, turn=False)
    assert [p[:2] for p in path.around({"distance": 1}, 0.5)] == [(0.5, 0), (1, 0.5)]
    assert [p.distance for p in path.around({"distance": 2}, 0.25)] == [1.75]
    area = AreaRoute(shapely.box(0, 0, 4, 1), 2)
    assert [p[:2] for p in area.around({"x": 0, "y": 1}, 0.5)] == [(1, 1), (0, 0.5)]


def test_the_model_of_a_case_that_its_unscaled_loads_govern_can_be_solved(sweep, strip):
    weight = KNIFE | {"line": [[11, 0], [11, 1]], "value": 3, "scaled": False}
    move = Move(loads="axle", path=[(1, 0.5), (1.1, 0.5)], step=1)
    result = sweep(strip.replace(loads=[KNIFE, weight]), move=move)
    assert result.worst is result.rows[0] and result.worst.upper == 0 and not result.refined
    assert "the factor is on the unscaled loads" in result.worst.model.notes
    assert limitopt.solve(result.worst.model, 0.2).upper == pytest.approx(2 / 3, rel=1e-4)


def test_the_command_writes_the_worst_model_and_its_report(
    cli, strip, threads, monkeypatch, tmp_path
):
    real = limitopt.sweep
    monkeypatch.setattr(limitopt, "sweep", lambda *a, **k: real(*a, **k, executor=threads))
    hole = {"circle": {"centre": [2, 0.5], "radius": 0.2, "sides": 6}}
    model = strip.replace(openings=[hole], slab=strip.slab.replace(capacity={"m": 2, "m_top": 2}))
    model.save(path := tmp_path / "a.toml")
    worst, report = tmp_path / "worst.toml", tmp_path / "worst.html"
    command = ["sweep", path, "--vary", "loads.1.value=1,3", "--method", "rigid", "--gap", "20%"]
    assert cli(*command, "--worst", path).status == 2
    outcome = cli(*command, "--worst", worst, "--report", report)
    assert outcome.status == 0 and "a polygon of 6 sides" in outcome.out
    assert limitopt.load(worst) == model.replace(loads=[model.loads[0].replace(value=3)])
    page = report.read_text(encoding="utf-8")
    assert (
        "the worst of the 2 cases of a sweep: loads.1.value = 3" in page and "Work equation" in page
    )
