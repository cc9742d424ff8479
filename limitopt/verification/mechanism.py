"""The upper bound: the work equation of an admissible mechanism."""

from dataclasses import dataclass, replace

import numpy as np

from limitopt.base.arrays import Floats, dot
from limitopt.base.errors import VerificationError
from limitopt.geometry.plan import FIXED, HELD, RESTING, SCALED
from limitopt.mesh.fields import Mechanism
from limitopt.mesh.tagging import MeshedSlab, Places
from limitopt.verification.polynomials import (
    elevation,
    gradient,
    line_derivative,
    on_edges,
    on_sides,
)

# A pinned footprint's mean deflection is a sum, so it is zero only to rounding error.
_ROUNDING = 1e-12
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
    work: Floats  # (2,) of the FIXED and the SCALED loads

    @property
    def dissipation(self) -> float:
        parts = (self.in_triangles, self.in_hinges, self.in_ribs, self.in_joints)
        return float(sum(part.sum() for part in parts))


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
    for values, hold, allowance in [
        (w, slab.triangle_hold, 0.0),
        (edges, slab.edge_hold, 0.0),
        (vertices, slab.vertex_hold, 0.0),
        (
            pinned_means(slab, w.mean(axis=1)),
            slab.support_hold[slab.pinned],
            _ROUNDING * np.abs(w).max(),
        ),
    ]:
        if (np.abs(values[hold == HELD]) > allowance).any() or (
            values[hold == RESTING] > allowance
        ).any():
            raise VerificationError("the mechanism moves through a support")
    return Places(w, edges, vertices)


def load_work(slab: MeshedSlab, deflections: Places) -> Floats:
    """(2,) the work of the slab's FIXED and SCALED loads."""
    mesh, loads, means = slab.mesh, slab.span_loads, deflections.triangles.mean(axis=1)
    rising = pinned_means(slab, means)
    rising *= rising < -_ROUNDING * np.abs(deflections.triangles).max()
    return np.asarray(
        (mesh.areas * means) @ loads.triangles
        + (mesh.lengths * deflections.edges.mean(axis=1)) @ loads.edges
        + deflections.vertices @ loads.vertices
        + (slab.pinned_areas * rising) @ slab.pinned_loads
    )


def _deflection_under_load(slab: MeshedSlab, deflections: Places) -> float:
    """The largest. An unloaded part that swings freely says nothing of the slab's strength."""
    pairs = zip(deflections, slab.span_loads, strict=True)
    return float(max(np.abs(w[loads.any(axis=1)]).max(initial=0.0) for w, loads in pairs))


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
        # The mean over control values bounds the integral, the closer the higher their degree.
        finer = elevation(degree - 2, 3 * (degree - 2))
        for index in np.unique(slab.criterion):
            here = slab.criterion == index
            spent = plan.criteria[index].dissipation(finer @ curvatures[here])
            in_triangles[here] = mesh.areas[here] * spent.mean(axis=1)

    one, other = on_edges(mesh, dot(on_sides(degree - 1, slopes), mesh.side_normals[:, None]))
    rotations = (one + other) * slab.is_hinge[:, None]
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
    if dissipation < _NO_STRENGTH * plan.least_capacity * _deflection_under_load(slab, deflections):
        dissipation = 0.0
    return UpperBound(
        mechanism,
        float((dissipation - work[FIXED]) / work[SCALED]),
        deflections,
        curvatures,
        rotations,
        rib_curvatures,
        joint_rotations,
        in_triangles,
        in_hinges,
        in_ribs,
        in_joints,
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
    return bound


def most_needed(slab: MeshedSlab, factor: float) -> float:
    """More capacity than this cannot help to carry the factor."""
    return _MOST_NEEDED * max(slab.load_at(factor), slab.plan.least_capacity) / slab.plan.narrowest
