"""Fields built to slip through the checks, each claiming more than the slab carries."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.hard_slabs import NO_TOP, slab
from limitopt.adaptive.proof import Proof
from limitopt.base.errors import VerificationError
from limitopt.geometry.layout import lay_out
from limitopt.mesh.fields import Mechanism, MomentField, SumOfSquares, exponents
from limitopt.mesh.tagging import tag
from limitopt.mesh.triangles import Mesh
from limitopt.verification.mechanism import check_mechanism
from limitopt.verification.moments import check_field

SPAN_X = ["free", "simple", "free", "simple"]
NONE = np.zeros(0, dtype=int)


def in_strips(model, xs):
    """A unit square, cut across its span at these places."""
    points = np.array([(x - 0.5, y) for x in xs for y in (-0.5, 0.5)])
    first = 2 * np.arange(len(xs) - 1)[:, None]
    return tag(
        lay_out(model),
        Mesh(points, np.vstack([first + np.array(corners) for corners in [(0, 2, 3), (0, 3, 1)]])),
    )


def beam_field(meshed, factor, lowered=0.0):
    """mx = factor·x(1 − x)/2 in the model's units, less `lowered` (T,)."""
    x = meshed.mesh.points[meshed.mesh.triangles][..., 0] + 0.5
    a, b = np.array([np.repeat(np.arange(3), powers) for powers in exponents(2)]).T
    moments = np.zeros((len(x), 6, 3))
    moments[..., 0] = factor * ((x[:, a] + x[:, b]) / 2 - x[:, a] * x[:, b]) / 2 - np.c_[lowered]
    squares = SumOfSquares(NONE, NONE, NONE, np.zeros((0, 3, 2)))
    return MomentField(
        meshed, 2, factor, moments / meshed.plan.scale.force, np.zeros((0, 4)), squares
    )


@pytest.mark.parametrize("top", [0, 1, 1e6, 1e12])
@pytest.mark.parametrize("across", [0, 1, 1e12])
def test_an_excess_is_measured_against_the_bars_that_it_exceeds(top, across):
    meshed = in_strips(slab(SPAN_X, {"mx": 1, "my": across, "m_top": top}), [0, 0.5, 1])
    assert check_field(beam_field(meshed, 8)).yield_residual < 1e-12
    with pytest.raises(VerificationError, match="exceeds the capacity"):
        check_field(beam_field(meshed, 8.0001))


def test_a_face_without_steel_is_not_measured_against_a_huge_capacity():
    uplift = [{"kind": "area", "value": -1}]
    field = beam_field(in_strips(slab(SPAN_X, {"m": 1e12}, loads=uplift), [0, 0.5, 1]), 8)
    with pytest.raises(VerificationError, match="exceeds the capacity"):
        check_field(replace(field, moments=-field.moments))


def test_many_small_steps_in_the_moment_add_up():
    count = 2000
    meshed = in_strips(slab(SPAN_X), np.linspace(0, 1, count + 1))
    strip = np.arange(count)
    lowered = np.tile(9e-7 * np.minimum(strip, strip[::-1]), 2)
    assert check_field(beam_field(meshed, 8)).factor == 8
    with pytest.raises(VerificationError, match="equilibrium"):
        check_field(beam_field(meshed, 8 * (1 + lowered.max()), lowered))


@pytest.mark.parametrize("first", ["simple", "resting"])
def test_a_load_on_a_support_hides_no_lack_of_equilibrium(first):
    loads = [{"kind": "area", "value": 1}, {"kind": "line", "line": [(0, 0), (0, 1)], "value": 1e9}]
    field = beam_field(in_strips(slab([*SPAN_X[:3], first], loads=loads), [0, 0.5, 1]), 8)
    assert check_field(field).factor == 8
    with pytest.raises(VerificationError, match="equilibrium"):
        check_field(replace(field, factor=8.001))


def test_an_unloaded_part_that_swings_freely_does_not_pass_for_no_strength():
    patch = {"kind": "area", "value": 1, "outline": [(0, 0), (0.5, 0), (0.5, 1), (0, 1)]}
    wall = {"line": [(0.5, 0), (0.5, 1)]}
    model = slab(["free", "free", "free", "simple"], NO_TOP, walls=[wall], loads=[patch])
    meshed = in_strips(model, [0, 0.25, 0.5, 1])
    w = np.repeat([0, 4, 0, 1e8], 2)[meshed.mesh.triangles]
    assert check_mechanism(Mechanism(meshed, 1, w)).factor == pytest.approx(32)


def test_a_factor_within_the_residuals_of_the_unscaled_loads_is_no_bound():
    loads = [{"kind": "area", "value": 1}, {"kind": "area", "value": 8, "scaled": False}]
    field = beam_field(in_strips(slab(SPAN_X, loads=loads), [0, 0.5, 1]), 8)
    assert Proof().improved(None, check_field(replace(field, factor=1e-6))).lower == 0


@pytest.mark.parametrize("tilt", [0.0, 2.0**20, 2.0**50])
def test_a_huge_tilt_that_does_no_work_does_not_pass_a_hinge_off_as_rounding(tilt):
    """The load and the two columns lie on one line, about which the slab can tilt freely."""
    columns = [{"at": (0, 0)}, {"at": (1, 0)}]
    model = slab("free", columns=columns, loads=[{"kind": "point", "at": (0.5, 0), "value": 1}])
    meshed = in_strips(model, [0, 0.5, 1])
    w = np.repeat([0.0, 1.0, 0.0], 2) + np.tile([0.0, tilt], 3)
    bound = check_mechanism(Mechanism(meshed, 1, w[meshed.mesh.triangles]))
    assert bound.factor >= 4 * (1 - 1e-12)


@pytest.mark.parametrize("m", [1.0, 1e6, 1e15])
def test_a_slight_hinge_in_a_huge_capacity_counts_in_full(m):
    """The strong half turns a millionth as much as the weak one."""
    half = {"outline": [(0.5, 0), (1, 0), (1, 1), (0.5, 1)], "capacity": {"m": m}}
    meshed = in_strips(slab(SPAN_X, NO_TOP, zones=[half]), [0, 0.5, 0.75, 1])
    kink = 1e-6
    w = np.repeat([0, 1, 0.5 + kink, 0], 2) / (0.5 + kink / 4)
    dissipation = (4 - 4 * kink) + 8 * kink * m
    bound = check_mechanism(Mechanism(meshed, 1, w[meshed.mesh.triangles]))
    assert bound.factor == pytest.approx(dissipation / (0.5 + kink / 4), rel=1e-8)
