"""Runs that end otherwise than with a narrow bracket, and the options that steer a run."""

import json
import signal
import subprocess
import sys
from dataclasses import replace

import pytest

import limitopt
from benchmarks.hard_slabs import NO_TOP, slab
from limitopt.adaptive import candidates
from limitopt.base.text import bounds_text
from limitopt.bounds.solver import SolveError

FOX = 42.851
STRIP = ["free", "simple", "free", "simple"]


def area(value, **rest):
    return {"kind": "area", "value": value, **rest}


@pytest.fixture
def run(cli, tmp_path):
    def call(model, *arguments):
        model.save(tmp_path / "model.toml")
        return cli("solve", tmp_path / "model.toml", *arguments)

    return call


@pytest.mark.parametrize(
    "model",
    [
        slab(["free", "free", "free", "clamped"], NO_TOP),
        slab("free", NO_TOP, columns=[{"at": at} for at in [(0.2, 0.1), (0.9, 0.2), (0.4, 0.8)]]),
        slab("free", walls=[{"line": [(x, 0), (x, 1)], "resting": True} for x in (0.1, 0.3)]),
        slab(STRIP, {"mx": 0, "my": 1}),
    ],
    ids=["cantilever", "overhangs", "tips over", "steel runs the wrong way"],
)
def test_a_slab_without_strength_carries_nothing(run, model):
    outcome = run(model, "--json")
    assert outcome.status == 0
    assert (outcome.json["lower"], outcome.json["upper"], outcome.json["converged"]) == (0, 0, True)
    assert limitopt.solve(model).mechanism.deflection.max() > 0


def test_a_weak_slab_is_not_mistaken_for_one_without_strength():
    result = limitopt.solve(slab(["free", "free", "free", "clamped"], {"m": 1, "m_top": 1e-4}))
    assert result.converged
    assert result.lower <= 2e-4 <= result.upper * (1 + 1e-9)


def test_unscaled_loads_stay_as_given():
    result = limitopt.solve(slab(STRIP, loads=[area(3, scaled=False), area(2)]))
    assert result.converged
    assert result.lower <= 2.5 <= result.upper


@pytest.mark.parametrize("scaled", [1, -1], ids=["adding", "relieving"])
def test_unscaled_loads_that_exceed_the_strength(run, scaled):
    model = slab(STRIP, loads=[area(10, scaled=False), area(scaled)])
    found = run(model, "--json").json
    assert (found["lower"], found["overloaded"]) == (0, True)
    assert found["unscaled_factor"]["lower"] <= 0.8 <= found["unscaled_factor"]["upper"] < 0.81
    assert "unscaled loads alone exceed the strength" in run(model).out
    assert limitopt.solve(model, method="rigid").overloaded


def test_unscaled_loads_not_shown_to_be_carried_give_no_positive_lower_bound(run):
    model = slab("clamped", loads=[area(FOX, scaled=False), area(-1)])
    outcome = run(model, "--max-elements", 100)
    assert outcome.status == 3
    assert "Collapse factor: 0 to" in outcome.out
    assert "not shown to carry the unscaled loads" in outcome.out
    assert "Reactions at the lower bound" not in outcome.out


def test_the_governing_combination_is_named():
    model = slab(
        STRIP,
        loads=[area(1, case="G"), area(1, case="Q")],
        combinations=[
            {"name": "light", "factors": {"G": 1}},
            {"name": "heavy", "factors": {"G": 1.5, "q": 2.5}},
        ],
    )
    result = limitopt.solve(model)
    assert result.combination == "heavy"
    assert result.lower <= 2 <= result.upper < 2.03
    assert result.combinations["light"].lower <= 8 <= result.combinations["light"].upper
    assert "governs" in result.summary()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(("--max-elements", 100), "element limit"), (("--time-limit", 0.001), "time limit")],
)
def test_a_limit_leaves_a_valid_bracket(run, arguments, cause):
    outcome = run(slab("clamped"), "--json", *arguments)
    found = outcome.json
    assert (outcome.status, found["converged"], found["stopped_by"]) == (3, False, cause)
    assert found["lower"] <= FOX <= found["upper"]
    assert found["elements"] <= 100


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_leaves_a_valid_bracket(tmp_path):
    slab("clamped").save(tmp_path / "model.toml")
    command = [sys.executable, "-m", "limitopt", "solve", "model.toml", "--gap", "0.001%", "--json"]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background job inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "triangles" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
    found = json.loads(out)
    assert (process.returncode, found["stopped_by"]) == (3, "interrupted")
    assert 40 < found["lower"] <= FOX <= found["upper"]
    assert "Traceback" not in err


def test_failed_solves_keep_the_best_bracket(monkeypatch):
    real = candidates.best_field

    def only_coarse(meshed, degree, solver):
        if len(meshed.mesh) > 70:
            raise SolveError("no luck")
        return real(meshed, degree, solver)

    monkeypatch.setattr(candidates, "best_field", only_coarse)
    result = limitopt.solve(slab("clamped"), 0.045, upper_degree=1, move_nodes=False)
    assert result.stopped_by == "solver"
    assert 41 < result.lower <= FOX <= result.upper


def test_a_field_that_does_not_verify_is_never_reported(monkeypatch):
    real = candidates.best_field

    def boastful(meshed, degree, solver):
        field, indicator = real(meshed, degree, solver)
        return replace(field, factor=1.01 * field.factor), indicator

    monkeypatch.setattr(candidates, "best_field", boastful)
    assert limitopt.solve(slab("clamped"), max_elements=80).lower == 0


def test_the_solver_and_degrees_can_be_chosen(run):
    degrees = ("--upper-degree", 1, "--lower-degree", 4, "--max-elements", 60, "--fixed-nodes")
    assert 41 < (found := run(slab("clamped"), "--json", *degrees).json)["lower"] <= FOX
    assert found["upper"] > 46
    by_highs = run(slab("simple"), "--method", "rigid", "--solver", "scipy", "--json").json
    assert by_highs["upper"] == pytest.approx(24, rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--solver", "clarable"), "did you mean 'clarabel'"),
        (("--solver", "scipy"), "cannot take this kind of programme"),
        (("--lower-degree", 1), "from 2 to 8"),
        (("--gap", "0.5"), "per cent sign"),
        (("--gap", "0%"), "the gap must be"),
        (("--method", "riged"), "did you mean 'rigid'"),
        (("--time-limit", "nan"), "time limit"),
    ],
)
def test_bad_options_are_refused(run, arguments, words):
    outcome = run(slab("clamped"), *arguments)
    assert outcome.status == 2
    assert words in outcome.err


def test_the_summary_speaks_to_an_engineer(run):
    outcome = run(slab(STRIP, NO_TOP, loads=[area(2)]))
    assert outcome.status == 0
    for words in [
        "3.999",
        "7.999",
        "kN/m²",
        "edge 2",
        "total load",
        "Residuals",
        "no top steel",
        "not shear, punching, deflection or ductility",
    ]:
        assert words in outcome.out
    assert "triangles" in outcome.err


def test_reactions_go_to_the_right_supports():
    loads = [{"kind": "line", "line": [(0.25, 0), (0.25, 1)], "value": 1}]
    statics = limitopt.solve(slab(STRIP, loads=loads)).statics
    shares = {each.support: each.force / statics.total_load for each in statics.reactions}
    assert shares == pytest.approx({"edge 2": 0.25, "edge 4": 0.75}, abs=1e-6)


def test_printed_bounds_are_rounded_outwards():
    assert bounds_text(1.23459, 1.30001) == "1.2345 to 1.3001"
    assert bounds_text(1.23459, 1.30001, -1) == "-1.3001 to -1.2345"


def test_a_section_gives_its_capacity_and_warns_when_heavy():
    def strip(diameter):
        section = {"diameter": diameter, "spacing": 0.1, "depth": 0.15, "fy": "435 MPa", "fc": 20e3}
        return limitopt.solve(slab(STRIP, {"m": section}))

    # 10 mm bars at 100 mm pull 341.65 kN/m, on a lever arm of 150 − 8.54 mm.
    light = strip("10 mm")
    assert light.lower <= 8 * 48.3295 <= light.upper * (1 + 1e-5)
    assert not light.warnings
    assert "ductile" in strip(0.016).warnings[0]
