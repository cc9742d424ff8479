"""The upper bound: the work equation of an admissible mechanism."""

from dataclasses import dataclass, replace

import numpy as np

from limitopt.base.arrays import Floats, dot
from limitopt.base.errors import VerificationError
from limitopt.geometry.plan import FIXED, GREATEST, LEAST, SCALED
from limitopt.geometry.resultants import affine
from limitopt.mesh.fields import Mechanism
from limitopt.mesh.rigid_zones import rigid_bodies
from limitopt.mesh.tagging import MeshedSlab, Places
from limitopt.verification.polynomials import (
    elevation,
    gradient,
    lattice,
    line_derivative,
    mean_product,
    on_edges,
    on_sides,
)

# A pinned footprint's mean deflection is a sum, so it is zero only to rounding error.
_ROUNDING = 1e-12
# Unscaled loads may take nearly all the dissipation, so their difference is rounded up.
_ROUNDED_UP = 1e-14
# A rigid zone is plane to this share of its own deflection, or of that under the loads.
_PLANE = 1e-9
# A mechanism that dissipates less than this, per unit of deflection and of the least capacity,
# meets no resistance but the solver's noise.
_NO_STRENGTH = 1e-6
# No section can need much more moment than the whole load times the slab's length, spread over
# its narrowest part. Counting over this many times that would only magnify rounding errors.
_MOST_NEEDED = 300.0


@dataclass(frozen=True, eq=False)
class UpperBound:
    """A mechanism that has been checked, with the terms of its work equation."""

    mechanism: Mechanism
    factor: float
    deflections: Places  # control values
    curvatures: Floats  # (T, n, 3)
    rotations: Floats  # (E, degree), sagging positive, zero where nothing resists
    rib_curvatures: Floats  # (R, degree − 1)
    joint_rotations: Floats  # (J,)
    in_triangles: Floats  # (T,) dissipation, and so on
    in_hinges: Floats  # (E,)
    in_ribs: Floats  # (R,)
    in_joints: Floats  # (J,)
    in_supports: Places  # in soil, walls and columns that yield
    work: Floats  # (2,) of the FIXED and the SCALED loads

    @property
    def dissipation(self) -> float:
        parts = (self.in_triangles, self.in_hinges, self.in_ribs, self.in_joints)
        return float(sum(part.sum() for part in (*parts, *self.in_supports)))


def _hinge_dissipation(rotations: Floats, capacities: Floats) -> Floats:
    """The mean over control values (n, k), which by convexity is never below the true mean."""
    spent = np.maximum(capacities[:, :1] * rotations, -capacities[:, 1:] * rotations)
    return np.asarray(spent.sum(axis=1) / max(rotations.shape[1], 1))


def pinned_means(slab: MeshedSlab, values: Floats) -> Floats:
    """The mean of the triangles' values (T,) over each pinned footprint."""
    totals = np.bincount(slab.pinned_index, (slab.mesh.areas * values)[slab.on_pinned])
    return np.asarray(totals / slab.pinned_areas)


def _admissible_deflections(mechanism: Mechanism) -> Places:
    slab, w = mechanism.slab, mechanism.deflection
    mesh = slab.mesh
    if not np.isfinite(w).all():
        raise VerificationError("the mechanism is not finite")
    sides = on_sides(mechanism.degree, w)
    edges, facing = on_edges(mesh, sides)
    vertices = np.zeros(len(mesh.points))
    vertices[mesh.sides[:, 0]] = sides[:, 0]
    if (edges != facing)[~mesh.is_boundary].any() or (
        vertices[mesh.sides[:, 0]] != sides[:, 0]
    ).any():
        raise VerificationError("the mechanism is torn: its deflection is not continuous")
    for values, limits, allowance in [
        (w, slab.limits.triangles, 0.0),
        (edges, slab.limits.edges, 0.0),
        (vertices, slab.limits.vertices, 0.0),
        (pinned_means(slab, w.mean(axis=1)), slab.pinned_limits, _ROUNDING * np.abs(w).max()),
    ]:
        sinks, rises = (values[np.isinf(limits[:, side])] for side in (GREATEST, LEAST))
        if (sinks > allowance).any() or (rises < -allowance).any():
            raise VerificationError("the mechanism moves through a support")
    deflections = Places(w, edges, vertices)
    if slab.is_rigid.any():
        _check_rigid_zones(mechanism, _deflection_under_load(slab, deflections))
    return deflections


def _check_rigid_zones(mechanism: Mechanism, under_load: float) -> None:
    """The control values of a plane are its values on the lattice."""
    slab, w = mechanism.slab, mechanism.deflection
    mesh, body = slab.mesh, rigid_bodies(slab)
    for each in np.unique(body[slab.is_rigid]):
        points = (lattice(mechanism.degree) @ mesh.points[mesh.triangles[body == each]]).reshape(
            -1, 2
        )
        terms, values = affine(points - points.mean(axis=0)), w[body == each].ravel()
        plane = np.linalg.lstsq(terms, values, rcond=None)[0]
        clamped = mesh.is_boundary & slab.is_hinge & (body[mesh.edge_triangles[:, 0]] == each)
        tilts = mesh.edge_normals[clamped] @ plane[1:] * np.ptp(points, axis=0).max()
        size = max(np.abs(values).max(), under_load)
        if np.abs(np.append(terms @ plane - values, tilts)).max() > _PLANE * size:
            raise VerificationError("the mechanism bends a rigid zone")


def _footprint_moves(slab: MeshedSlab, w: Floats) -> Floats:
    """The mean deflection of each pinned footprint, without the rounding in one that stays."""
    means = pinned_means(slab, w.mean(axis=1))
    is_stopped = np.isinf(slab.pinned_limits).any(axis=1)
    return np.where(is_stopped & (np.abs(means) <= _ROUNDING * np.abs(w).max()), 0.0, means)


def _support_dissipation(slab: MeshedSlab, deflections: Places) -> Places:
    """The most work of a reaction within its limits, at control values as for a hinge."""

    def spent(w: Floats, limits: Floats) -> Floats:
        reactions = np.where(w > 0, limits[:, GREATEST, None], limits[:, LEAST, None])
        return np.asarray((np.where(w == 0, 0.0, reactions) * w).mean(axis=1))

    w, limits = deflections.triangles, slab.limits
    pressures = spent(w, limits.triangles)
    in_footprints = spent(_footprint_moves(slab, w)[:, None], slab.pinned_limits)
    pressures[slab.on_pinned] = (in_footprints / slab.pinned_areas)[slab.pinned_index]
    return Places(
        slab.mesh.areas * pressures,
        slab.mesh.lengths * spent(deflections.edges, limits.edges),
        spent(deflections.vertices[:, None], limits.vertices),
    )


def _slopes_outwards(slab: MeshedSlab, deflections: Places) -> Floats:
    """(E, degree) the slopes out of the sides of each edge, summed."""
    mesh, degree = slab.mesh, deflections.edges.shape[1] - 1
    slopes = on_sides(degree - 1, gradient(mesh, degree, deflections.triangles))
    one, other = on_edges(mesh, dot(slopes, mesh.side_normals[:, None]))
    return one + other


def load_work(slab: MeshedSlab, deflections: Places) -> Floats:
    """(2,) the work of the slab's FIXED and SCALED loads."""
    mesh, loads = slab.mesh, slab.span_loads
    spread = [
        (mesh.areas, deflections.triangles, loads.triangles),
        (mesh.lengths, deflections.edges, loads.edges),
    ]
    if loads.couples.any():
        spread.append((mesh.lengths, -_slopes_outwards(slab, deflections), loads.couples))
    work = deflections.vertices @ loads.vertices[:, 0]
    work += (slab.pinned_areas * _footprint_moves(slab, deflections.triangles)) @ slab.pinned_loads
    for column in (FIXED, SCALED):
        for sizes, w, load in spread:
            work[column] += sizes @ mean_product(w, load[..., column], load.shape[1])
    return np.asarray(work)


def _deflection_under_load(slab: MeshedSlab, deflections: Places) -> float:
    """The largest. An unloaded part that swings freely says nothing of the slab's strength."""
    loads, moves = slab.span_loads, list(deflections)
    if loads.couples.any():
        # A moment per length works on a slope times a length, as a force does on a deflection.
        moves.append(_slopes_outwards(slab, deflections) * slab.mesh.lengths[:, None])
    pairs = zip(moves, loads, strict=False)
    return float(max(np.abs(w[load.any(axis=(1, 2))]).max(initial=0.0) for w, load in pairs))


def _no_resistance(slab: MeshedSlab, deflections: Places) -> float:
    return _NO_STRENGTH * slab.plan.least_capacity * _deflection_under_load(slab, deflections)


def work_equation(mechanism: Mechanism, most: float = np.inf) -> UpperBound:
    """With no capacity counted as more than `most`. Raises VerificationError if inadmissible."""
    slab, degree = mechanism.slab, mechanism.degree
    if slab.plan.capacities.max() > most:
        slab = replace(slab, plan=slab.plan.capped(most))
    mesh, plan, ribs = slab.mesh, slab.plan, slab.ribs
    deflections = _admissible_deflections(mechanism)
    work = load_work(slab, deflections)
    if not abs(work[SCALED] - 1) < 1e-9:
        raise VerificationError("the scaled loads do not do unit work on the mechanism")

    slopes = gradient(mesh, degree, mechanism.deflection)
    curvatures: Floats = np.zeros((len(mesh), 0, 3))
    in_triangles = np.zeros(len(mesh))
    if degree > 1:
        curvatures = -gradient(mesh, degree - 1, slopes)[:, :, [0, 1, 0], [0, 1, 1]]
        curvatures[slab.is_rigid] = 0.0
        # The mean over control values bounds the integral, the closer the higher their degree.
        finer = elevation(degree - 2, 3 * (degree - 2))
        for index in np.unique(slab.criterion):
            here = slab.criterion == index
            spent = plan.criteria[index].dissipation(finer @ curvatures[here])
            in_triangles[here] = mesh.areas[here] * spent.mean(axis=1)

    rotations = _slopes_outwards(slab, deflections) * (slab.is_hinge & ~slab.is_locked)[:, None]
    in_hinges = mesh.lengths * _hinge_dissipation(rotations, slab.hinge_capacities)

    along = deflections.edges[ribs.edge]
    along = np.where(ribs.ends[:, :1] == mesh.edges[ribs.edge, :1], along, along[:, ::-1])
    lengths, capacities = mesh.lengths[ribs.edge], plan.rib_capacities[ribs.rib]
    rib_slopes = line_derivative(along, lengths)
    rib_curvatures = -line_derivative(rib_slopes, lengths)
    before, after = ribs.joints.T
    joint_rotations = (
        np.append(rib_slopes[:, -1], 0)[before] - np.append(rib_slopes[:, 0], 0)[after]
    )
    in_ribs = lengths * _hinge_dissipation(rib_curvatures, capacities)
    in_joints = _hinge_dissipation(joint_rotations[:, None], capacities[np.maximum(before, after)])

    dissipation = in_triangles.sum() + in_hinges.sum() + in_ribs.sum() + in_joints.sum()
    in_supports = _support_dissipation(slab, deflections)
    dissipation += sum(part.sum() for part in in_supports)
    if dissipation < _no_resistance(slab, deflections):
        dissipation = 0.0
    return UpperBound(
        mechanism,
        float((dissipation - work[FIXED] + _ROUNDED_UP * abs(work[FIXED])) / work[SCALED]),
        deflections,
        curvatures,
        rotations,
        rib_curvatures,
        joint_rotations,
        in_triangles,
        in_hinges,
        in_ribs,
        in_joints,
        in_supports,
        work,
    )


def check_mechanism(mechanism: Mechanism) -> UpperBound:
    """Raises VerificationError unless the mechanism proves an upper bound."""
    slab, bound, most = (
        mechanism.slab,
        work_equation(mechanism),
        mechanism.slab.plan.capacities.max(),
    )
    # Each bound limits the load, and with it the capacity that the next one need count.
    while (needed := most_needed(slab, bound.factor)) < most / 2:
        bound, most = work_equation(mechanism, needed), needed
    # Nor does a sliver that lifts next to no unscaled load meet any resistance.
    if bound.work[FIXED] < 0 and bound.factor < _no_resistance(slab, bound.deflections):
        return replace(bound, factor=0.0)
    return bound


def most_needed(slab: MeshedSlab, factor: float) -> float:
    """More capacity than this cannot help to carry the factor."""
    return _MOST_NEEDED * max(slab.load_at(factor), slab.plan.least_capacity) / slab.plan.narrowest
