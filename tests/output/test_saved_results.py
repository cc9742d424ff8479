"""A saved result verifies, and one that was changed does not."""

import json

import numpy as np
import pytest


@pytest.fixture
def verify_changed(cli, saved, tmp_path):
    """Verify the saved result after `change(arrays, header)`."""

    def call(change):
        with np.load(saved[1], allow_pickle=False) as file:
            arrays = dict(file)
        header = json.loads(arrays.pop("header").tobytes())
        change(arrays, header)
        text = np.frombuffer(json.dumps(header).encode(), np.uint8)
        np.savez(tmp_path / "changed.npz", header=text, **arrays)
        return cli("verify", tmp_path / "changed.npz", "--json")

    return call


def assert_fails(outcome, words):
    assert (outcome.status, outcome.out) == (1, "")
    assert "changed.npz does not verify: " in outcome.err
    assert words in outcome.err


def test_an_unchanged_result_verifies(verify_changed, saved):
    found = verify_changed(lambda *_: None).json
    assert (found["lower"], found["upper"]) == pytest.approx((saved[0].lower, saved[0].upper))


def test_verify_needs_no_solver(python, saved):
    code = """
import sys
from limitopt.cli import run
status = run(sys.argv[1:])
print(status, sorted({"cvxpy", "clarabel"} & set(sys.modules)))
"""
    assert python(code, "verify", saved[1]).stdout.endswith("\n0 []\n")


def nudged(values):
    values.flat[np.argmax(values)] *= 1.01
    return values


@pytest.mark.parametrize(
    ("key", "change", "words"),
    [
        ("main.upper.deflection", nudged, "mechanism"),
        ("main.upper.deflection", lambda w: 0.9 * w, "unit work"),
        ("main.upper.deflection", lambda w: w + 0.1, "moves through a support"),
        ("main.upper.deflection", lambda w: w * np.nan, "not finite"),
        ("main.upper.deflection", lambda w: w[1:], "does not fit the mesh"),
        ("main.lower.moments", nudged, "not in equilibrium"),
        ("main.lower.rib_moments", np.zeros_like, "not in equilibrium"),
        ("unscaled.lower.moments", np.zeros_like, "not in equilibrium"),
        ("main.upper.points", lambda points: 0.99 * points, "does not fit the slab"),
        ("main.lower.triangles", lambda corners: corners[1:], "mesh"),
        ("main.lower.triangles", lambda corners: corners[:, ::-1], "inside out"),
        ("main.lower.triangles", lambda corners: corners - 1, "points outside the mesh"),
    ],
)
def test_changed_fields_fail(verify_changed, key, change, words):
    def apply(arrays, _):
        arrays[f"0.{key}"] = change(arrays[f"0.{key}"])

    assert_fails(verify_changed(apply), words)


def test_changed_squares_fail(verify_changed):
    def apply(arrays, _):
        square = {"triangle": [0], "face": [1], "basis": [0], "vectors": [[[3, 3]] * 3]}
        for part, values in square.items():
            arrays[f"0.main.lower.squares_{part}"] = np.array(values)

    assert_fails(verify_changed(apply), "exceeds the capacity")


@pytest.mark.parametrize(
    ("keys", "change", "words"),
    [
        (["lower"], lambda x: 1.001 * x, "lower bound is stated as"),
        (["upper"], lambda x: 0.999 * x, "upper bound is stated as"),
        (["cases", 0, "main", "upper", "factor"], lambda x: 0.999 * x, "upper bound is stated"),
        (["cases", 0, "main", "lower", "factor"], lambda x: 1.001 * x, "not in equilibrium"),
        (["cases", 0, "unscaled"], lambda _: None, "no proof that the unscaled loads"),
        (["cases"], lambda _: [], "not those of the model's combinations"),
        (["model", "slab", "capacity", "m"], lambda x: 0.99 * x, "upper bound is stated"),
        (["model", "slab", "edges"], lambda _: "clamped", "upper bound is stated"),
        (["model", "loads", 1, "value"], lambda x: 2 * x, "unit work"),
        (["model", "slab", "outline", 2], lambda _: [6.1, 4], "does not fit the slab"),
        (["force"], lambda x: 1e6 * x, "scale is not that of its model"),
    ],
)
def test_a_changed_model_or_bound_fails(verify_changed, keys, change, words):
    def apply(_, table):
        for key in keys[:-1]:
            table = table[key]
        table[keys[-1]] = change(table[keys[-1]])

    assert_fails(verify_changed(apply), words)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("far", "kind"), [(1e99, np.float64), (1e4, np.float16)])
def test_far_guides_fail_without_overflow(verify_changed, far, kind):
    guides = np.array([[[-far, 0], [far, far]]], kind)
    assert_fails(verify_changed(lambda arrays, _: arrays.update(guides=guides)), "far off the slab")


def test_pickles_are_not_loaded(verify_changed):
    outcome = verify_changed(lambda arrays, _: arrays.update(guides=np.array([{}])))
    assert outcome.status == 2
    assert "not plain numbers" in outcome.err


def test_a_later_format_asks_for_an_upgrade(verify_changed):
    outcome = verify_changed(lambda _, header: header.update(format=4))
    assert outcome.status == 2
    assert "has format 4, but this limitopt reads up to 3" in outcome.err


def test_a_file_cut_short_is_called_damaged(cli, saved, write):
    outcome = cli("verify", write(saved[1].read_bytes()[:-100], "short.npz"))
    assert outcome.status == 2
    assert "is damaged" in outcome.err
