"""Spacings that are chosen together, and bars that count for all that they give."""

import math

import pytest

import limitopt
from limitopt import Model
from limitopt.adaptive.design import search
from limitopt.base.errors import VerificationError
from limitopt.bounds import threads

CONCRETE = {"thickness": "200 mm", "cover": "25 mm", "fc": "17 MPa", "fy": "435 MPa"}
SPAN = [[0, 0], [6, 0], [6, 2], [0, 2]]
QUICK = {"gap": 0.02, "confirm": False, "max_elements": 1}


def moment(diameter, spacing):
    """Return the moment of the outermost bars."""
    pull = 435 * math.pi * diameter**2 / 4 / spacing
    return pull * (175 - diameter / 2 - pull / 34) / 1e3


def strip(capacity, needed, edges="simple", **parts):
    """Return a one-way strip whose sagging and hogging moments must add up to `needed`."""
    slab = {"outline": SPAN, "edges": ["free", edges] * 2, "capacity": capacity}
    loads = [{"kind": "area", "value": needed / 4.5}]
    return Model(concrete=CONCRETE, slab=slab, loads=loads, **parts)


def spacings(design):
    return [each.bars.spacing for each in design.capacities if each.bars]


@pytest.fixture(scope="module")
def roof():
    """Return a slab that takes 776 kg, with my at 75 mm, if each spacing is rounded alone."""
    return Model(
        concrete=CONCRETE,
        slab={
            "outline": [[0, 0], [8, 0], [9.5, 3.5], [6, 6.5], [0, 5]],
            "edges": ["simple", "simple", "free", "free", "clamped"],
            "capacity": dict.fromkeys(["mx", "my", "m_top"], "10 @ design"),
        },
        openings=[{"outline": [[2, 1.5], [3.5, 1.5], [3.5, 2.7], [2, 2.7]], "loaded": True}],
        columns=[{"at": [5.9, 6.1], "diameter": "300 mm"}],
        zones=[
            {
                "over": "columns",
                "size": [2.4, 2.4],
                "add": True,
                "capacity": {"m_top": "12 @ design"},
            }
        ],
        loads=[{"kind": "area", "value": 1.35 * 8 + 1.5 * 3}],
    )


@pytest.fixture(scope="module")
def designed_roof(roof):
    return limitopt.design(roof, **QUICK)


def test_bars_take_a_wider_spacing_where_others_make_up_for_it(designed_roof):
    """With mx at 150 mm and my at 100 mm the roof is adequate, at 707 kg."""
    assert designed_roof.mass <= 707.5 and spacings(designed_roof)[1] == 100
    assert [each.limit for each in designed_roof.capacities[:3]] == [None, None, "min"]
    assert limitopt.solve(designed_roof.model, gap=0.03).lower >= 0.97


def test_the_outer_layer_counts_with_its_own_depth(rough):
    design = rough(strip({"m": "12 @ design", "m_top": 10}, 0.99 * moment(12, 150)))
    assert spacings(design) == [150]


def test_bars_that_may_be_added_in_a_zone_do_not_weaken_the_slab(rough):
    end = [[0, 0], [0.5, 0], [0.5, 2], [0, 2]]
    zone = {"outline": end, "add": True, "capacity": {"mx": "12 @ design", "my": 0}}
    capacity = {"mx": "10 @ design", "my": 10, "m_top": 10}
    design = rough(strip(capacity, 0.99 * moment(10, 75), zones=[zone]))
    assert spacings(design) == [75, 300]
    assert design.capacities[1].limit == "min"


def test_a_designed_moment_takes_only_what_the_built_bars_leave(rough):
    top = {"design": True, "weight": 1.2}
    capacity = {"mx": "12 @ design", "my": 10, "mx_top": top, "my_top": 10}
    design = rough(strip(capacity, moment(12, 150) + 1, "clamped"))
    assert spacings(design) == [150]
    assert design.capacities[1].value == pytest.approx(1, rel=0.05)


def test_the_map_curtails_bars_whose_spacing_was_fixed(designed_roof):
    my = designed_roof.map().capacities["my"]
    assert my.max() <= designed_roof.capacities[1].value and my.min() < my.max() / 2


def test_spacings_whose_fields_fail_the_recheck_are_not_taken(roof, monkeypatch):
    def reject(*_):
        raise VerificationError("the field exceeds the capacities")

    def progress(_):
        monkeypatch.setattr(search, "recheck", reject)

    assert spacings(limitopt.design(roof, progress=progress, **QUICK))[1] == 75


def test_ctrl_c_while_the_spacings_are_fixed_keeps_a_safe_design(roof, monkeypatch):
    def interrupt(*_, **__):
        monkeypatch.undo()
        raise KeyboardInterrupt

    def redesigned(*arguments, real=search.Search.redesigned):
        monkeypatch.setattr(threads, "wait", interrupt)
        return real(*arguments)

    monkeypatch.setattr(search.Search, "redesigned", redesigned)
    design = limitopt.design(roof, gap=0.1)
    assert design.stopped_by == "interrupted" and spacings(design)[1] == 75
