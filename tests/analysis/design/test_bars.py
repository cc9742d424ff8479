"""Spacings that can be built, against a one-way strip worked by hand."""

import math

import pytest

import limitopt
from limitopt import InputError, Model, NoDesignError

CONCRETE = {"thickness": "200 mm", "cover": "25 mm", "fc": "20 MPa", "fy": "435 MPa"}
OUTLINE = [[0, 0], [6, 0], [6, 2], [0, 2]]


def strip(mx, pressure=10, zones=(), **limits):
    """It needs 4.5 times the pressure."""
    capacity = {"mx": mx, "my": 10, "m_top": 10}
    return Model(
        concrete=CONCRETE | limits,
        slab={"outline": OUTLINE, "edges": ["free", "simple"] * 2, "capacity": capacity},
        zones=zones,
        loads=[{"kind": "area", "value": f"{pressure} kPa"}],
    )


def moment(*spacings):
    """Of 12 mm bars."""
    pull = sum(435 * math.pi * 36 / each for each in spacings)
    return pull * (169 - pull / 40) / 1e3


def test_the_widest_step_that_is_strong_enough(tmp_path):
    assert moment(200) < 45 < moment(175)
    design = limitopt.design(strip("12 @ Design"), gap=0.1)
    assert design.model == strip("12 @ 175")
    assert design.confirmation.lower == pytest.approx(moment(175) / 45, rel=0.01)
    bars = design.to_dict()["capacities"][0]["bars"]
    assert (bars["spacing"], bars["area"]) == pytest.approx((175, 646.3), rel=1e-4)
    assert design.mass == bars["mass"] == pytest.approx(646.3e-6 * 12 * 7850, rel=1e-4)
    design.report(tmp_path / "strip.html")
    for text in (design.summary(), (tmp_path / "strip.html").read_text("utf-8")):
        assert all(words in text for words in ["12 @ 175", "646 mm²/m", "60.9 kg"])


@pytest.mark.parametrize(
    ("limits", "spacing", "limit"),
    [({"spacing_step": "20 mm"}, 160, None), ({"max_spacing": 0.16}, 150, "min")],
)
def test_the_step_and_the_limits(limits, spacing, limit):
    model = strip({"diameter": 0.012, "spacing": "design"}, **limits)
    (found,) = limitopt.design(model, gap=0.1, confirm=False).capacities
    assert (found.bars.spacing, found.limit) == (spacing, limit)


def test_added_bars_are_designed_with_those_under_them():
    # Taken apart, bars at 125 mm would seem to do.
    assert moment(150, 125) < 4.5 * 24.5 < min(moment(150) + moment(125), moment(150, 100))
    zone = {"outline": OUTLINE, "add": True, "capacity": {"mx": "12 @ design", "my": 0}}
    design = limitopt.design(strip("12 @ 150", 24.5, [zone]), gap=0.1, confirm=False)
    assert design.capacities[0].bars.text == "12 @ 100"
    assert any("x/d" in each for each in design.warnings)


def test_bars_that_are_too_small():
    with pytest.raises(NoDesignError, match="take larger bars") as refusal:
        limitopt.design(strip("6 @ design"), gap=0.1)
    assert refusal.value.proved


def test_mistakes():
    with pytest.raises(InputError, match="slab mx has no spacing from 110 to 120 mm"):
        limitopt.design(strip("12 @ design", min_spacing="110 mm", max_spacing="120 mm"))
    with pytest.raises(InputError, match="run `limitopt design`"):
        limitopt.solve(strip("12 @ design"))
