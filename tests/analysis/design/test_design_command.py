"""The command, and what is refused."""

import csv

import pytest

import limitopt
from limitopt import examples

SPAN = ["free", "simple", "free", "simple"]
ONE_WAY = {"mx": "design", "my": 0}


def test_writes_a_model_that_solve_confirms(cli, rectangle, monkeypatch, tmp_path):
    monkeypatch.setattr("limitopt.analysis.design.required._MORE_TRIANGLES", 40)
    given, out = tmp_path / "given.toml", tmp_path / "out.toml"
    rectangle(ONE_WAY, SPAN, a=2, title="$x^$ strip").save(given)
    plot, picture, rows = (tmp_path / name for name in ("a.svg", "b.png", "c.csv"))
    done = cli(
        "design", given, "--out", out, "--json", "--plot", plot, "--map", picture, "--map", rows
    )
    assert done.status == 0 and "least steel" in done.err
    (mx,) = done.json["capacities"]
    assert (mx["item"], mx["key"], mx["value"]) == ("slab", "mx", pytest.approx(0.5, rel=0.01))
    assert cli("solve", out, "--json").json["lower"] == done.json["confirmation"]["lower"] >= 1
    assert plot.stat().st_size and picture.stat().st_size
    with open(rows) as file:
        assert max(float(row["mx"]) for row in csv.DictReader(file)) <= mx["value"]


def test_a_limit_gives_a_safe_design_and_status_3(cli, rectangle, tmp_path):
    rectangle({"mx": {"design": "botom"}, "my": 0}, SPAN).save(tmp_path / "a.toml")
    done = cli("design", tmp_path / "a.toml", "--max-elements", 1, "--no-confirm")
    assert done.status == 3 and "slab mx" in done.out and "less steel may do" in done.out
    assert "slab mx is tied to nothing" in done.err


def test_limits_that_are_too_low_are_proved_so(cli, rectangle, tmp_path):
    model = rectangle({"mx": {"design": True, "max": 0.1}, "my": 0}, SPAN)
    with pytest.raises(limitopt.NoDesignError, match=r"at most 0\.80") as caught:
        limitopt.design(model)
    assert caught.value.proved
    model.save(tmp_path / "a.toml")
    done = cli("design", tmp_path / "a.toml", "--out", tmp_path / "b.toml")
    assert done.status == 1 and "no design within the limits exists" in done.err
    assert not (tmp_path / "b.toml").exists()


def test_without_a_maximum_nothing_is_claimed(rectangle):
    cantilever = rectangle({"m": "design"}, ["free", "free", "free", "clamped"])
    with pytest.raises(limitopt.NoDesignError, match="no design was found") as caught:
        limitopt.design(cantilever)
    assert not caught.value.proved


def test_refines_until_a_tight_limit_is_met(rectangle):
    tight = {"design": "steel", "max": 1 / 42.2}
    design = limitopt.design(rectangle({"m": tight, "m_top": tight}, "clamped"), 0.5, confirm=False)
    assert 1 / 42.851 <= design.capacities[0].value <= 1 / 42.2


def test_a_covered_slab_gets_its_minimum(rectangle, rough):
    zone = {"outline": [[-1, -1], [2, -1], [2, 2], [-1, 2]], "capacity": ONE_WAY}
    design = rough(rectangle({"m": {"design": True, "min": 3}}, SPAN, zones=[zone]))
    assert [each.value for each in design.capacities] == pytest.approx([3, 1 / 8], rel=0.002)
    assert "slab m lies nowhere" in design.warnings[0]


@pytest.mark.parametrize(
    ("capacity", "arguments", "words"),
    [
        ({"m": 1}, [], "has nothing to design"),
        (
            {"m": {"design": "a", "min": 4}, "m_top": {"design": "a", "ratio": 0.5, "max": 1}},
            [],
            "no value of 'a' meets the min and max of slab m and slab m_top",
        ),
        (ONE_WAY, ["--out", "a.toml"], "is the input file"),
        (ONE_WAY, ["--out", "missing/b.toml"], "does not exist"),
        (ONE_WAY, ["--map", "b.txt"], "must end in"),
        (ONE_WAY, ["--map", "b.png", "--plot", "b.png"], "both --plot and --map"),
        ({"m": 1}, ["--map", "b.png"], "has no map to draw"),
        (ONE_WAY, ["--time-limit", "0"], "time limit"),
    ],
)
def test_bad_input(cli, rectangle, tmp_path, monkeypatch, capacity, arguments, words):
    monkeypatch.chdir(tmp_path)
    rectangle(capacity).save("a.toml")
    done = cli("design", "a.toml", *arguments)
    assert done.status == 2 and words in done.err and "least steel" not in done.err


def test_the_example_saves_steel(rough):
    assert examples.command("design-two-bays") == "design"
    design = rough(limitopt.load(examples.path("design-two-bays")))
    assert design.saving > 0 and design.model.ribs[0].hogging < design.model.ribs[0].sagging <= 120
