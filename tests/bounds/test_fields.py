"""The two programmes against verification, and verification against wrong fields."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from local_gaps import local_gaps

from benchmarks.hard_slabs import NO_TOP, slab
from benchmarks.literature.closed_forms import box
from limitopt.adaptive.estimation import gap_by_triangle
from limitopt.base.errors import VerificationError
from limitopt.bounds.kinematics import Kinematics
from limitopt.bounds.lower import best_field
from limitopt.bounds.shape_sensitivity import allowed_moves, shape_sensitivity
from limitopt.bounds.solver import Solver
from limitopt.bounds.upper import best_mechanism
from limitopt.mesh.splitting import refine_uniformly
from limitopt.mesh.start import starting_meshes
from limitopt.mesh.tagging import tag
from limitopt.mesh.triangles import Mesh
from limitopt.model.criteria import DOUBLE_TWIST, Johansen, Tresca, VonMises
from limitopt.verification.mechanism import check_mechanism
from limitopt.verification.moments import check_field
from limitopt.verification.polynomials import basis, lattice

EVERYTHING = slab(
    ["resting", {"kind": "clamped", "hogging": 0.3}, "free", "symmetry"],
    {"mx": 1, "my": 0.6, "mx_top": 0.5, "my_top": 0.3, "angle": 20},
    ribs=[
        {"line": [(0, 0.5), (1, 0.5)], "sagging": 0.3, "hogging": 0.1},
        {"line": [(0.2, 0), (0.7, 1)], "sagging": 0.2},
    ],
    columns=[
        {"at": (0.4, 0.85), "size": (0.15, 0.15)},
        {"at": (0.1, 0.8), "size": (0.1, 0.1), "joint": "rigid"},
        {"at": (0.8, 0.2), "size": (0.15, 0.15), "resting": True},
    ],
    zones=[
        {"outline": [(0.7, 0.7), (2, 0.7), (2, 2)], "capacity": {"criterion": "tresca", "m": 1}},
        {"outline": [(0, 0), (0.2, 0), (0, 0.3)], "capacity": {"criterion": "von-mises", "m": 1}},
    ],
    loads=[
        {"kind": "area", "value": 1},
        {"kind": "line", "line": [(0, 0.4), (1, 0.35)], "value": 1, "scaled": False},
        {"kind": "point", "at": (0.85, 1), "value": 0.1},
    ],
)
# Every kind of varying load, moment, rigid zone and support that yields.
YIELDING = slab(
    ["resting", "free", "free", "symmetry"],
    {"mx": 0.2, "my": 0.15, "mx_top": 0.15, "my_top": 0.1},
    openings=[{"outline": box(0.1, 0.1, 0.3, 0.25), "loaded": True}],
    zones=[
        {"outline": box(0.4, 0.4, 0.6, 0.6), "rigid": True},
        {"outline": box(0, 0.8, 0.15, 1), "rigid": True},
    ],
    soil=[{"outline": box(0.5, -1, 2, 0.5), "bearing": 2}],
    walls=[{"line": [(0, 0.7), (1, 0.7)], "tension": 0.1, "compression": 0.4}],
    columns=[
        {"at": (1, 1), "tension": 0.05, "compression": 0.6},
        {"at": (0.4, 0.6), "tension": 0.2, "compression": 0.1},
        {"at": (0.5, 0.85), "size": (0.1, 0.1), "resting": True, "compression": 0.2},
    ],
    loads=[
        {"kind": "area", "value": [2, 0.5], "between": [(0, 0), (0.1, 0.95)]},
        {"kind": "area", "value": 0.3, "scaled": False},
        {"kind": "line", "line": [(0, 0.3), (0.7, 0.3), (0.9, 0.6)], "value": [1, -0.5]},
        {"kind": "moment", "line": [(1, 0), (1, 1)], "value": [0.05, -0.02]},
        {"kind": "moment", "at": (0.5, 0.5), "angle": 30, "value": 0.1},
    ],
)
FREE_EDGE = slab(["simple", "simple", "free", "simple"], NO_TOP)


def meshed(model):
    return starting_meshes(model, 30)[None]


@pytest.fixture(
    scope="module",
    params=[EVERYTHING, YIELDING, FREE_EDGE],
    ids=["everything", "yielding", "free edge"],
)
def field(request):
    start = meshed(request.param)
    return best_field(start, start.least_lower_degree, Solver(degenerate=True))[0]


@pytest.mark.parametrize("degree", [1, 2, 4])
def test_local_gaps_are_not_negative_and_sum_to_the_gap(field, degree):
    lower = check_field(field)
    upper = check_mechanism(best_mechanism(field.slab, degree, Solver()))
    gaps = local_gaps(upper, lower)
    assert min(part.min() for part in gaps) > -1e-8 * upper.factor
    total = gap_by_triangle(field.slab.mesh, gaps).sum()
    assert total == pytest.approx(upper.factor - lower.factor, abs=1e-6 * upper.factor)
    assert total > 0.01 * upper.factor


@pytest.mark.parametrize("degree", [2, 3, 4])
def test_a_verified_field_is_safe_between_its_control_points(degree):
    field = check_field(best_field(meshed(FREE_EDGE), degree, Solver(degenerate=True))[0]).field
    criterion = field.slab.plan.criteria[0]
    assert criterion.excess(field.moments).max() > 1e-3, "the squares should be needed here"
    assert criterion.excess(basis(degree, lattice(40)) @ field.moments).max() < 1e-6


def test_a_field_fails_at_a_higher_factor(field):
    with pytest.raises(VerificationError, match="equilibrium"):
        check_field(replace(field, factor=field.factor * 1.0001))


def test_a_field_fails_if_any_kind_of_control_value_changes(field):
    random = np.random.default_rng(1)
    for index in random.integers(field.moments.size, size=25):
        moments = field.moments.copy()
        moments.reshape(-1)[index] += 1e-2
        with pytest.raises(VerificationError):
            check_field(replace(field, moments=moments))


def test_a_balanced_field_fails_beyond_the_capacity():
    field = best_field(meshed(slab("clamped")), 2, Solver())[0]
    with pytest.raises(VerificationError, match="exceeds the capacity"):
        check_field(replace(field, factor=field.factor * 1.0001, moments=field.moments * 1.0001))


def test_a_rib_fails_with_a_moment_at_its_free_end():
    model = slab("simple", ribs=[{"line": [(0, 0.5), (1, 0.5)], "sagging": 1, "hogging": 1}])
    field = best_field(meshed(model), 2, Solver())[0]
    with pytest.raises(VerificationError, match="equilibrium"):
        check_field(replace(field, rib_moments=field.rib_moments - 0.01))


def test_a_mechanism_fails_if_torn_or_through_a_support():
    mechanism = best_mechanism(meshed(slab("simple")), 2, Solver())
    torn = mechanism.deflection.copy()
    torn[torn.min(axis=1).argmax(), 1] *= 1 + 1e-9
    with pytest.raises(VerificationError, match="torn"):
        check_mechanism(replace(mechanism, deflection=torn))
    with pytest.raises(VerificationError, match="through a support"):
        check_mechanism(replace(mechanism, deflection=mechanism.deflection + 1e-9))


@pytest.mark.parametrize("degree", [1, 3])
@pytest.mark.parametrize("model", [EVERYTHING, YIELDING], ids=["everything", "yielding"])
def test_shape_sensitivity_is_the_derivative_of_the_programme(model, degree):
    start, random = refine_uniformly(meshed(model)), np.random.default_rng(2)
    before = Kinematics(start, degree)
    w = random.normal(size=before.count)
    change = shape_sensitivity(
        before, w, allowed_moves(start, np.full(len(start.mesh.points), 1e-6))
    )
    amounts = random.uniform(-1, 1, change.moves.shape[1])
    points = start.mesh.points + (change.moves @ amounts).reshape(-1, 2)
    after = Kinematics(tag(start.plan, Mesh(points, start.mesh.triangles)), degree)
    names = ["rotations", "pinned_means", "work"] + ["rib_slopes"] * bool(model.ribs)
    for name in names + ["curvatures"] * (degree > 1):
        actual = getattr(after, name) @ w - getattr(before, name) @ w
        assert np.abs(actual).max() > 0
        assert np.abs(getattr(change, name) @ amounts - actual).max() < 1e-4 * np.abs(actual).max()


def test_shape_sensitivity_follows_the_dissipation_of_supports():
    isotropic = YIELDING.replace(slab=YIELDING.slab.replace(capacity={"m": 1, "m_top": 1}))
    start, random = meshed(isotropic), np.random.default_rng(4)
    before = Kinematics(start, 2)
    w = random.normal(size=before.count)
    moves = allowed_moves(start, np.full(len(start.mesh.points), 1e-6))
    amounts = random.uniform(-1, 1, moves.shape[1])
    points = start.mesh.points + (moves @ amounts).reshape(-1, 2)
    after = Kinematics(tag(start.plan, Mesh(points, start.mesh.triangles)), 2)
    travel = np.maximum(np.outer(before.spread @ w, [1, -1]), 0)
    actual = ((after.support_strengths - before.support_strengths) * travel).sum()
    promised = shape_sensitivity(before, w, moves).resistance @ amounts
    assert promised == pytest.approx(actual, rel=1e-3, abs=0)


def test_a_mechanism_fails_if_it_bends_a_rigid_zone():
    bending = YIELDING.replace(
        zones=[z.replace(rigid=False, capacity={"m": 0.01}) for z in YIELDING.zones],
        loads=YIELDING.loads[:1],
    )
    found = best_mechanism(meshed(bending), 2, Solver())
    rigid = meshed(bending.replace(zones=YIELDING.zones)).plan
    with pytest.raises(VerificationError, match="bends a rigid zone"):
        check_mechanism(replace(found, slab=tag(rigid, found.slab.mesh)))


@pytest.mark.parametrize("role", ["soil", "wall", "column"])
def test_a_field_fails_on_weaker_supports(role):
    start = meshed(YIELDING)
    field, plan = best_field(start, 3, Solver(degenerate=True))[0], start.plan
    shares = [
        [0.99 if type(each).__name__.lower().startswith(role) else 1.0] for each in plan.supports
    ]
    weaker = replace(start, plan=plan.with_limits(plan.support_limits[:-1] * shares))
    check_field(field)
    with pytest.raises(VerificationError, match="equilibrium"):
        check_field(replace(field, slab=weaker))


SKEW = [(10, 1.0), (65, 0.4)]


@pytest.mark.parametrize(
    "criterion",
    [
        Johansen(SKEW, [(0, 0.3), (90, 0.7)]),
        Johansen(SKEW, []),
        Johansen([(30, 1.0)], [(30, 0.5)]),
        VonMises(1.3),
        Tresca(1.3),
    ],
)
def test_dissipation_is_the_most_work_of_a_safe_moment(criterion):
    for curvature in np.random.default_rng(3).normal(size=(6, 3)):
        moment = cp.Variable(3)
        rows = [cone.offset + cone.matrix @ moment for cone in criterion.yield_cones()]
        safe = [y[0] >= (cp.norm(y[1:]) if y.size > 1 else 0) for y in rows]
        safe += [row @ moment == 0 for row in criterion.idle_moments()]
        most = cp.Problem(cp.Maximize(curvature * DOUBLE_TWIST @ moment), safe).solve()
        rows = [cone.matrix @ curvature for cone in criterion.dissipation_cones()]
        assert criterion.dissipation(curvature) == pytest.approx(most, abs=1e-6)
        assert max(np.linalg.norm(y[1:]) - y[0] for y in rows) == pytest.approx(most, abs=1e-6)
        assert criterion.excess(moment.value) == pytest.approx(0, abs=1e-6)
