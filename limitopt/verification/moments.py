"""The lower bound: equilibrium and yield of a moment field, at every point of the slab."""

from dataclasses import dataclass

import numpy as np

from limitopt.base.arrays import Floats, dot, pairing
from limitopt.base.errors import VerificationError
from limitopt.geometry.plan import SCALED, UNSCALED, Plan
from limitopt.geometry.support_kinds import GREATEST, LEAST
from limitopt.mesh.entities import ByEntity, Loads
from limitopt.mesh.fields import MomentField
from limitopt.mesh.tagging import MeshedSlab
from limitopt.model.criteria import BOTTOM, TOP, Criterion, Metal, principal
from limitopt.verification.mechanism import pinned_means
from limitopt.verification.polynomials import (
    basis,
    elevation,
    gradient,
    interpolation,
    lattice,
    line_derivative,
    line_elevation,
    on_edges,
    on_sides,
)

# Neither residual may exceed this.
TOLERANCE = 1e-6
# A capacity below this share of the lightest load is measured as if it were that much.
_NEGLIGIBLE = 1e-2
# Out-of-balance forces are measured against no more than this many times the least capacity,
# lest a heavy load on a strong part hide those on a weak one.
_MOST_LOAD = 1e4
# Only a lever needs more moment than this many times the load, spread over the narrowest part.
_MOST_NEEDED = 300.0


@dataclass(frozen=True, eq=False)
class LowerBound:
    """Holds a moment field with its reactions and its residuals of equilibrium and yield."""

    field: MomentField
    # Upward pressures, line loads and forces from the supports, as control values.
    reactions: ByEntity
    normal_moments: Floats  # (E, degree + 1)
    # The out-of-balance forces and moments summed over the slab, as a share of the load.
    equilibrium_residual: float
    # The most by which a moment exceeds its capacity, as a share of that capacity.
    yield_residual: float

    @property
    def factor(self) -> float:
        return self.field.factor


def _at(field: MomentField, loads: Loads) -> Loads:
    """Return the loads at the field's factor, as control values of the degrees that balance."""
    degree = field.degree
    if degree < field.slab.least_lower_degree:
        raise VerificationError("the moment field's degree is too low to balance a varying load")
    pressures, lines, forces, couples = (
        load[..., UNSCALED] + field.factor * load[..., SCALED] for load in loads
    )
    return Loads(
        pressures @ elevation(1, degree - 2).T if degree > 2 else pressures[:, :1],
        line_elevation(lines, degree - 1),
        forces[:, 0],
        line_elevation(couples, degree),
    )


def loads_left_for_supports(field: MomentField) -> ByEntity:
    """Return the loads that the moments leave for the supports, as control values."""
    slab, degree = field.slab, field.degree
    mesh, ribs, loads = slab.mesh, slab.ribs, _at(field, slab.span_loads)
    tensors = field.moments[..., [[0, 2], [2, 1]]]
    slopes = gradient(mesh, degree, tensors)
    shears = np.einsum("tnijj->tni", slopes)
    pressures = loads.triangles + np.einsum("tnii->tn", gradient(mesh, degree - 1, shears))

    n, t = mesh.side_normals, mesh.side_tangents
    twists = np.einsum("skij,si,sj->sk", on_sides(degree, tensors), n, t)
    kirchhoff = dot(on_sides(degree - 1, shears), n[:, None])
    kirchhoff += line_derivative(twists, mesh.lengths[mesh.side_edge])
    lines = loads.edges - sum(on_edges(mesh, kirchhoff))
    forces = loads.vertices.copy()
    np.add.at(forces, mesh.sides, twists[:, [0, -1]] * np.array([-1.0, 1.0]))

    lengths = mesh.lengths[ribs.edge]
    rib_shears = line_derivative(field.rib_moments, lengths)
    carried = -line_derivative(rib_shears, lengths)
    forwards = ribs.ends[:, :1] == mesh.edges[ribs.edge, :1]
    np.subtract.at(lines, ribs.edge, np.where(forwards, carried, carried[:, ::-1]))
    np.add.at(forces, ribs.ends, rib_shears[:, [0, -1]] * np.array([1.0, -1.0]))
    return ByEntity(pressures, lines, forces)


def _taken_by_supports(slab: MeshedSlab, left: ByEntity, factor: float) -> ByEntity:
    """Return the part of the loads `left` that the supports can take within their limits."""

    pressures, lines, forces = (
        np.clip(values.T, limits[:, LEAST], limits[:, GREATEST]).T
        for values, limits in zip(left, slab.limits, strict=True)
    )
    preload = slab.pinned_loads @ [1.0, factor]
    least, greatest = slab.pinned_limits.T / slab.pinned_areas - preload
    means = np.clip(pinned_means(slab, left.triangles.mean(axis=1)), least, greatest)
    pressures[slab.on_pinned] = means[slab.pinned_index, None]
    return ByEntity(pressures, lines, forces)


def _squares(field: MomentField, face: int) -> Floats:
    """Return the control values (T, n, 3) of the sum of one face's squares."""
    squares, degree = field.squares, field.degree
    chosen, points = squares.face == face, lattice(degree)
    v = np.einsum("pi,kia->kpa", points, squares.vectors[chosen])
    g = basis(degree - 2, points).T[squares.basis[chosen]]
    samples = np.zeros_like(field.moments)
    np.add.at(
        samples, squares.triangle[chosen], g[..., None] * v[..., [0, 1, 0]] * v[..., [0, 1, 1]]
    )
    return np.asarray(interpolation(degree) @ samples)


def least_measure(slab: MeshedSlab, factor: float) -> float:
    """Return the capacity against which a face without steel is measured."""
    least = max(slab.plan.least_capacity, _NEGLIGIBLE * slab.lightest_load_at(factor))
    return max(min(least, slab.load_at(factor)), 1e-100)


def excess_share(criterion: Criterion, bottom: Floats, top: Floats, least: float) -> Floats:
    """Return the share by which a capacity is exceeded, on the worse face and in any direction.

    The two faces may see different moments. A capacity is measured as no less than `least`.
    """
    if isinstance(criterion, Metal):
        return criterion.excess(bottom) / max(criterion.moment, least)
    shares = []
    for steel, moments in [(criterion.sagging, bottom), (criterion.hogging, -top)]:
        capacities, axes = np.linalg.eigh(steel[[[0, 2], [2, 1]]])
        a, b = axes.T / np.sqrt(np.maximum(capacities, least))[:, None]
        relative = (moments - steel) @ np.stack([pairing(a, a), pairing(b, b), pairing(a, b)]).T
        shares.append(principal(relative)[0])
    return np.maximum(*shares)


def counted_plan(field: MomentField) -> Plan:
    """Return the plan with no capacity far above the field's moments, which is on the safe side.

    Counting more would only magnify rounding errors.
    """
    plan, greatest = field.slab.plan, np.abs(np.append(field.moments, field.rib_moments)).max()
    load = max(field.slab.load_at(field.factor), plan.least_capacity)
    return plan.capped(max(_MOST_NEEDED * load / plan.narrowest, 2 * greatest))


def yield_excess(field: MomentField, normal_moments: Floats, least: float) -> float:
    """Return the most by which any moment exceeds its capacity, as a share of that capacity."""
    # Control values inside a convex criterion put every point inside it.
    slab, plan = field.slab, counted_plan(field)
    # Taking squares out of the spare capacity can only make a point less safe on that face.
    towards_bottom = field.moments + _squares(field, BOTTOM)
    towards_top = field.moments - _squares(field, TOP)
    worst = 0.0
    for index in np.unique(slab.criterion[~slab.is_rigid]):
        here, criterion = (slab.criterion == index) & ~slab.is_rigid, plan.criteria[index]
        bottom = (field.moments if isinstance(criterion, Metal) else towards_bottom)[here]
        worst = max(worst, excess_share(criterion, bottom, towards_top[here], least).max())
    limited = np.isfinite(slab.hogging_limit)
    sagging, hogging = plan.rib_capacities[slab.ribs.rib].T
    for moments, capacities in [
        (-normal_moments[limited], slab.hogging_limit[limited]),
        (field.rib_moments, sagging),
        (-field.rib_moments, hogging),
    ]:
        excess = (moments.max(axis=1) - capacities) / np.maximum(capacities, least)
        worst = excess.max(initial=worst)
    return float(worst)


def moment_steps(field: MomentField, one: Floats, other: Floats) -> float:
    """Return the summed steps in the bending moment across edges and rib joints, as a force.

    `one` and `other` are the moments on either side of each edge, which may differ only by an
    applied moment. A step is a couple. It counts as the force that has that moment over the slab's
    width, or over the length of its own edge if that is less, since a mechanism may be that small.
    """
    slab = field.slab
    mesh, ends = slab.mesh, field.rib_moments[:, [0, -1]]
    applied = _at(field, slab.loads).couples
    steps = np.abs(one - other - applied).mean(axis=1) * np.maximum(
        mesh.lengths / slab.plan.width, 1.0
    )
    steps[mesh.is_boundary & slab.is_hinge] = 0.0
    # What each end of each piece must equal: nothing, its neighbour, or itself if clamped.
    before, after = slab.ribs.joints.T
    wanted = np.zeros((len(ends) + 1, 2))
    wanted[before, 1] = np.where(after < 0, ends[before, 1], ends[after, 0])
    wanted[after, 0] = ends[after, 0]
    levers = np.minimum(mesh.lengths[slab.ribs.edge], slab.plan.width)
    return float(steps.sum() + np.abs(ends - wanted[:-1]).sum(axis=1) @ (1 / levers))


def edge_moments(field: MomentField) -> tuple[Floats, Floats]:
    """Return the bending moments (E, degree + 1) across each edge, on either side of it."""
    mesh = field.slab.mesh
    across = pairing(mesh.side_normals, mesh.side_normals)[:, None]
    return on_edges(mesh, dot(on_sides(field.degree, field.moments), across))


def unbalanced(slab: MeshedSlab, left: ByEntity, factor: float) -> ByEntity:
    """Return the sizes of what neither the moments nor the supports take of the loads."""
    taken = _taken_by_supports(slab, left, factor)
    return ByEntity(*(np.abs(a - b) for a, b in zip(left, taken, strict=True)))


def summed_force(slab: MeshedSlab, loads: ByEntity) -> float:
    """Return the total of these pressures, line loads and forces, given as control values."""
    mesh, (pressures, lines, forces) = slab.mesh, loads
    spread = mesh.areas @ pressures.mean(axis=1) + mesh.lengths @ lines.mean(axis=1)
    return float(spread + forces.sum())


def measuring_load(slab: MeshedSlab, factor: float) -> float:
    """Return the load against which out-of-balance forces are measured."""
    return max(min(slab.load_at(factor), _MOST_LOAD * least_measure(slab, factor)), 1e-100)


def check_finite(field: MomentField) -> None:
    """Raise VerificationError if the field has a number that no slab could have."""
    numbers = (field.moments, field.rib_moments, field.squares.vectors, np.array(field.factor))
    if not all((np.abs(each) < 1e100).all() for each in numbers):
        raise VerificationError("the moment field is not finite")


def measure_field(field: MomentField) -> LowerBound:
    """Return the field's residuals and reactions, without comparing them with the tolerance."""
    slab, factor = field.slab, field.factor
    check_finite(field)
    left, (one, other) = loads_left_for_supports(field), edge_moments(field)
    lost = summed_force(slab, unbalanced(slab, left, factor)) + moment_steps(field, one, other)
    direct = _at(field, Loads(*map(np.subtract, slab.loads, slab.span_loads)))
    reactions = ByEntity(*map(np.add, _taken_by_supports(slab, left, factor), direct[:3]))
    excess = yield_excess(field, one, least_measure(slab, factor))
    return LowerBound(field, reactions, one, lost / measuring_load(slab, factor), excess)


def check_residuals(equilibrium_residual: float, yield_residual: float) -> None:
    """Raise VerificationError if either residual is over the tolerance."""
    for residual, fault in [
        (equilibrium_residual, "is not in equilibrium with the loads"),
        (yield_residual, "exceeds the capacity"),
    ]:
        if not residual <= TOLERANCE:
            raise VerificationError(
                f"the moment field {fault}: residual {residual:.1e}, over {TOLERANCE:.0e}"
            )


def check_field(field: MomentField) -> LowerBound:
    """Return the lower bound that the field proves, or raise VerificationError."""
    bound = measure_field(field)
    check_residuals(bound.equilibrium_residual, bound.yield_residual)
    return bound
