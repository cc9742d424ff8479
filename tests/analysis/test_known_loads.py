"""With the default options, each bracket is at most 1% wide and holds the known collapse load."""

import math

import pytest

import limitopt
from benchmarks.hard_slabs import HARD_SLABS, NO_TOP, SQUARE, slab
from limitopt import reference

UNEQUAL = {"m": 1, "m_top": 0.5}
STRIP = [(0, 0), (1, 0), (1, 0.3), (0, 0.3)]
PENTAGON = [(0, 0), (3, -1), (4, 2), (2, 1.8), (0, 3)]
CORNERS = [{"at": at} for at in SQUARE]
# A simply supported regular polygon carries 6m over its inner radius squared, at most.
POLYGON = 1 / math.cos(math.pi / 96) ** 2


def point(x, y):
    return [{"kind": "point", "at": (x, y), "value": 1}]


def disc(edges, capacity):
    return limitopt.Model(
        slab={"circle": {"radius": 1}, "edges": edges, "capacity": capacity},
        loads=[{"kind": "area", "value": 1}],
    )


def strip(left, right, capacity=UNEQUAL, **rest):
    return slab(["free", right, "free", left], capacity, STRIP, **rest)


def edge_ribs(sagging):
    return [{"line": (SQUARE[i - 1], SQUARE[i]), "sagging": sagging} for i in range(4)]


KNOWN = {
    "clamped square, weaker top": (slab("clamped", UNEQUAL), 21.4255 * 1.5),
    "simple square, no top": (slab("simple", NO_TOP), 21.4255),
    "four corner columns": (slab("free", columns=CORNERS), 8),
    "four corner columns and ribs": (slab("free", columns=CORNERS, ribs=edge_ribs(0.5)), 16),
    "point load anywhere": (slab("clamped", UNEQUAL, PENTAGON, loads=point(1, 0.7)), 3 * math.pi),
    "simple square, central load": (slab("simple", loads=point(0.5, 0.5)), 8),
    "pure twist": (slab("free", columns=CORNERS[:3], loads=point(0, 1)), 2),
    "simple strip": (strip("simple", "simple"), 8),
    "clamped strip": (strip("clamped", "clamped"), 12),
    "cantilever": (strip("clamped", "free"), 1),
    "simple circle": (disc("simple", UNEQUAL), (6, 6 * POLYGON)),
    "clamped circle": (disc("clamped", UNEQUAL), (9, 9 * POLYGON)),
    "affine rectangle": (
        slab(
            "simple", {"mx": 1, "my": 4, "mx_top": 1, "my_top": 4}, [(0, 0), (1, 0), (1, 2), (0, 2)]
        ),
        24,
    ),
    "quarter of the simple square": (slab(["simple", "symmetry", "symmetry", "simple"]), 24 / 4),
    "partial fixity": (strip(*[{"kind": "clamped", "hogging": 0.2}] * 2), 8 * 1.2),
    "two spans over a wall": (
        strip("simple", "simple", walls=[{"line": [(0.5, 0), (0.5, 0.3)]}]),
        2 * (1 + 1.5**0.5) ** 2 / 0.5**2,
    ),
    "weak zone at midspan": (
        strip(
            "simple",
            "simple",
            zones=[{"outline": [(0.4, -1), (0.6, -1), (0.6, 1), (0.4, 1)], "capacity": {"m": 0.5}}],
        ),
        4,
    ),
    "line load at midspan": (
        strip(
            "simple", "simple", loads=[{"kind": "line", "line": [(0.5, 0), (0.5, 0.3)], "value": 1}]
        ),
        4,
    ),
    "one-way steel": (strip("simple", "simple", {"mx": 1, "my": 0}), 8),
    "one-way steel, part loaded": (
        strip(
            "simple",
            "simple",
            {"mx": 1, "my": 0},
            loads=[{"kind": "line", "line": [(0.25, 0), (0.25, 0.11)], "value": 1}],
        ),
        16 / 3,
    ),
    "three layers at 60° are isotropic": (
        slab("simple", {"bars": [{"angle": a, "m": 2 / 3, "m_top": 2 / 3} for a in (10, 70, 130)]}),
        24,
    ),
    "rib clamped at both ends": (
        slab(
            ["free", "clamped", "free", "clamped"],
            {"mx": 1, "my": 1, "mx_top": 1, "my_top": 1},
            STRIP,
            ribs=[{"line": [(0, 0.15), (1, 0.15)], "sagging": 0.05, "hogging": 0.02}],
        ),
        8 * (0.6 + 0.07) / 0.3,
    ),
    # Half of the load stands on each footprint, as a uniform pressure, so the span is between their
    # centres and the overhangs relieve it: M = q·L·(L − 2·0.1)/8.
    "pinned footprints": (
        slab(
            ["symmetry", "free"] * 2,
            UNEQUAL,
            STRIP,
            columns=[{"at": (x, 0.15), "size": (0.1, 0.3)} for x in (0.05, 0.95)],
        ),
        8 / 0.8,
    ),
    "rigid footprints": (
        strip(
            "free",
            "free",
            columns=[{"at": (x, 0.15), "size": (0.1, 0.3), "joint": "rigid"} for x in (0.05, 0.95)],
        ),
        12 / 0.8**2,
    ),
    # The ends lift, so the slab bears on the footprints' inner faces, with 0.1 overhanging.
    "resting footprints": (
        strip(
            "free",
            "free",
            columns=[
                {"at": (x, 0.15), "size": (0.1, 0.3), "joint": "rigid", "resting": True}
                for x in (0.05, 0.95)
            ],
        ),
        1 / (0.8**2 / 8 - 0.1**2 / 2),
    ),
    # The far end lifts off, and the loaded span is simply supported.
    "a resting wall that is lifted": (
        strip(
            "simple",
            "free",
            walls=[{"line": [(0.5, 0), (0.5, 0.3)]}, {"line": [(1, 0), (1, 0.3)], "resting": True}],
            loads=[{"kind": "area", "outline": [(0, 0), (0.5, 0), (0.5, 1), (0, 1)], "value": 1}],
        ),
        32,
    ),
    # From a corner-lever mechanism that counts the work of lifting the load, and a moment field.
    "resting square": (slab("resting"), (22.17, 22.19)),
    "Tresca circle, simple": (disc("simple", {"criterion": "tresca", "m": 1}), (6, 6 * POLYGON)),
    "Tresca circle, clamped": (
        disc("clamped", {"criterion": "tresca", "m": 1}),
        (11.255, 11.265 * POLYGON),
    ),
    "von Mises circle": (
        disc("simple", {"criterion": "von-mises", "m": 1}),
        reference.exact_circle(edges="simple", criterion="von-mises").interval,
    ),
    **HARD_SLABS,
}


@pytest.mark.parametrize("name", KNOWN)
def test_the_bracket_holds_the_known_load(name):
    model, known = KNOWN[name]
    least, most = known if isinstance(known, tuple) else (known, known)
    result = limitopt.solve(model)
    assert result.converged
    assert result.gap <= 0.01
    assert result.lower <= most
    assert result.upper >= least * (1 - 1e-12)
    statics = result.statics
    assert statics.total_reaction == pytest.approx(statics.total_load, rel=1e-6)


@pytest.mark.parametrize(
    "name",
    [
        "four corner columns and ribs",
        "rib clamped at both ends",
        "partial fixity",
        "one-way steel",
        "pinned footprints",
        "resting footprints",
        "a resting wall that is lifted",
        "three layers at 60° are isotropic",
        "weak zone at midspan",
    ],
)
def test_the_rigid_method_finds_straight_mechanisms(name):
    model, exact = KNOWN[name]
    result = limitopt.solve(model, method="rigid")
    assert exact * (1 - 1e-9) <= result.upper <= exact * 1.003
    pattern = result.pattern
    assert pattern.dissipation / pattern.work(scaled=True) == pytest.approx(result.upper, rel=1e-9)


def test_a_metal_hinge_has_the_plane_strain_capacity():
    for criterion, capacity in [("tresca", 1), ("von-mises", 2 / 3**0.5)]:
        model = slab("simple", {"criterion": criterion, "m": 1})
        assert limitopt.solve(model, method="rigid").upper == pytest.approx(24 * capacity, rel=1e-3)
