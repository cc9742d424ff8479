"""What `solve` proves of a design, and the time that a map gets."""

import pytest

import limitopt
from limitopt.analysis.design import confirmation
from limitopt.analysis.design.required import MapStoppedError

SPAN = ["free", "simple", "free", "simple"]
ONE_WAY = {"mx": "design", "my": 0}


def test_design_whose_unscaled_loads_govern_is_confirmed(rectangle):
    """The bottom steel is for the weight alone, which `solve` at first just fails to prove."""
    loads = [{"kind": "area", "value": 2, "scaled": False}, {"kind": "area", "value": -3}]
    model = rectangle(ONE_WAY | {"mx_top": "design"}, SPAN, a=5, b=2, loads=loads)
    design = limitopt.design(model, max_elements=400)
    assert design.confirmation.lower >= 1 and design.confirmation.model == design.model
    bottom, top = (each.value for each in design.capacities)
    assert 6.25 <= bottom <= 6.25 * 1.012 and 3.125 <= top <= 3.125 * 1.04


def test_failed_confirmation_is_not_called_converged(rectangle, monkeypatch):
    def fail(*_):
        raise limitopt.LimitoptError("the run ended before any bound was found")

    monkeypatch.setattr(confirmation, "solved", fail)
    design = limitopt.design(rectangle({"mx": {"design": True, "min": 1}, "my": 0}, SPAN))
    assert design.confirmation is None and design.stopped_by == "solver"


def test_map_shares_the_time_limit(cli, rectangle, rough, monkeypatch, tmp_path):
    model = rectangle({"mx": {"design": True, "min": 1}, "my": 0}, SPAN)
    with pytest.raises(MapStoppedError, match="time limit"):
        rough(model).map(time_limit=1e-9)

    limits = []

    def out_of_time(self, time_limit):
        limits.append(self.seconds + time_limit)
        raise MapStoppedError

    monkeypatch.setattr(limitopt.Design, "map", out_of_time)
    model.save(tmp_path / "a.toml")
    files = ["--map", tmp_path / "a.csv", "--out", tmp_path / "b.toml"]
    done = cli("design", tmp_path / "a.toml", "--time-limit", 1000, "--no-confirm", *files)
    assert done.status == 3 and "before it had a map" in done.err and limits[0] <= 1000
    assert (tmp_path / "b.toml").exists() and not (tmp_path / "a.csv").exists()
