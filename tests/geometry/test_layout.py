"""One slab, drawn in different ways, is understood as the same slab."""

import numpy as np
import pytest

import limitopt

OUTLINE = np.array([[0, 0], [6, 0], [6, 4], [0, 4]], dtype=float)
EDGES = ["simple", "clamped", "free", "resting"]


def slab(outline=OUTLINE, edges=EDGES, **items):
    return limitopt.Model(
        slab={"outline": outline, "edges": edges, "capacity": {"m": 30, "m_top": 20}},
        **{"loads": [{"kind": "area", "value": 1}]} | items,
    )


def plan_of(model):
    return limitopt.check(model).plan


def held_sides(model):
    """Each supported piece of edge: its middle in unit scale, its hold and its fixity."""
    plan = plan_of(model)
    middles = plan.points[plan.segments].mean(axis=1).round(6)
    return {
        (*middles[segment], support.hold, plan.takes_moment[segment])
        for support in plan.supports
        for segment in support.segments
    }


@pytest.mark.parametrize(
    ("outline", "edges"),
    [
        (OUTLINE[::-1], ["free", "clamped", "simple", "resting"]),
        (OUTLINE[[0, 1, 2, 3, 0]], EDGES),
        (OUTLINE[[0, 1, 1, 2, 3]], ["simple", "free", *EDGES[1:]]),
        (np.insert(OUTLINE, 3, [2, 4], axis=0), ["simple", "clamped", "free", "free", "resting"]),
        (OUTLINE + np.array([512_345.678, 6_123_456.789]), EDGES),
        (OUTLINE * 1000, EDGES),
    ],
    ids=["clockwise", "closed", "repeated", "collinear", "survey", "millimetres"],
)
def test_each_support_stays_on_its_side(outline, edges):
    assert len(held_sides(slab())) == 3
    assert held_sides(slab(outline, edges)) == held_sides(slab())


@pytest.mark.parametrize("miss", [-4e-6, 4e-6])
def test_near_misses_are_snapped(miss):
    def model(by):
        walls = [{"line": [[3, by], [3, 2]]}, {"line": [[3 + by, 2], [6 + by, 2]]}]
        return slab(walls=walls, columns=[{"at": [1, 4 + by]}])

    exact, missed = plan_of(model(0)), plan_of(model(miss))
    assert missed.points == pytest.approx(exact.points, abs=1e-12)
    assert missed.segments.tolist() == exact.segments.tolist()
    assert missed.warnings == ()


def test_a_slab_without_supports():
    with pytest.raises(limitopt.InputError, match="nothing supports the slab"):
        limitopt.check(slab(edges="free"))


def test_a_slab_lost_in_the_rounding_of_its_coordinates():
    far = {"circle": {"centre": [1e23, 1e23], "radius": 3}, "capacity": {"m": 1}}
    with pytest.raises(limitopt.InputError, match="too small for its distance from the origin"):
        limitopt.check(slab().replace(slab=far))
