"""How a mechanism bends the slab and its ribs, and what that dissipates."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from limitopt.base.arrays import Floats, dot
from limitopt.geometry.plan import SCALED, Plan
from limitopt.mesh.fields import Mechanism
from limitopt.mesh.tagging import ByEntity, MeshedSlab
from limitopt.verification.polynomials import (
    elevation,
    gradient,
    line_derivative,
    on_edges,
    on_sides,
)

# A sum of a few terms is exact to this share of them.
ROUNDING_ERROR = 1e-14
# No triangle is allowed the rounding errors of one that is flatter than this.
_FLATTEST = 1e-4
# Nor those of a part that moves more than this many times as far as the loads move.
_MOST_TRAVEL = 1e3
_CAP_STEP = 100.0


class Bending(NamedTuple):
    """Holds one array for each kind of place where a slab can bend."""

    triangles: Floats
    hinges: Floats
    ribs: Floats
    joints: Floats


def slopes_outwards(slab: MeshedSlab, deflections: ByEntity) -> Floats:
    """Return the slopes (E, degree) out of the sides of each edge, summed."""
    mesh, degree = slab.mesh, deflections.edges.shape[1] - 1
    slopes = on_sides(degree - 1, gradient(mesh, degree, deflections.triangles))
    one, other = on_edges(mesh, dot(slopes, mesh.side_normals[:, None]))
    return one + other


def deformations(mechanism: Mechanism, deflections: ByEntity) -> Bending:
    """Return the curvatures of the triangles and ribs, and the turns of the hinges and joints."""
    slab, degree = mechanism.slab, mechanism.degree
    mesh, ribs = slab.mesh, slab.ribs
    curvatures: Floats = np.zeros((len(mesh), 0, 3))
    if degree > 1:
        slopes = gradient(mesh, degree, mechanism.deflection)
        curvatures = -gradient(mesh, degree - 1, slopes)[:, :, [0, 1, 0], [0, 1, 1]]
        curvatures[slab.is_rigid] = 0.0
    along, lengths = deflections.edges[ribs.edge], mesh.lengths[ribs.edge]
    along = np.where(ribs.ends[:, :1] == mesh.edges[ribs.edge, :1], along, along[:, ::-1])
    rib_slopes = line_derivative(along, lengths)
    before, after = ribs.joints.T
    return Bending(
        curvatures,
        slopes_outwards(slab, deflections) * (slab.is_hinge & ~slab.is_locked)[:, None],
        -line_derivative(rib_slopes, lengths),
        np.append(rib_slopes[:, -1], 0)[before] - np.append(rib_slopes[:, 0], 0)[after],
    )


def _hinge_dissipation(rotations: Floats, capacities: Floats) -> Floats:
    """Return the mean over control values (n, k), which by convexity bounds the true mean."""
    spent = np.maximum(capacities[:, :1] * rotations, -capacities[:, 1:] * rotations)
    return np.asarray(spent.sum(axis=1) / max(rotations.shape[1], 1))


def capped_dissipation(slab: MeshedSlab, bending: Bending, cap: float) -> Bending:
    """Return the dissipation of these deformations, with no capacity counted above the cap."""
    if (plan := slab.plan.capped(cap)) is not slab.plan:
        slab = replace(slab, plan=plan)
    mesh, ribs = slab.mesh, slab.ribs
    in_triangles, degree = np.zeros(len(mesh)), bending.hinges.shape[1]
    if degree > 1:
        # The mean over control values bounds the integral, the closer the higher their degree.
        finer = elevation(degree - 2, 3 * (degree - 2))
        for index in np.unique(slab.criterion):
            here = slab.criterion == index
            spent = plan.criteria[index].dissipation(finer @ bending.triangles[here])
            in_triangles[here] = mesh.areas[here] * spent.mean(axis=1)
    capacities = plan.rib_capacities[ribs.rib]
    return Bending(
        in_triangles,
        mesh.lengths * _hinge_dissipation(bending.hinges, slab.hinge_capacities),
        mesh.lengths[ribs.edge] * _hinge_dissipation(bending.ribs, capacities),
        _hinge_dissipation(bending.joints[:, None], capacities[ribs.joints.max(axis=1)]),
    )


def _rounding_errors(mechanism: Mechanism, bending: Bending, under_load: float) -> Bending:
    """Return what each place would dissipate, at unit capacity, through rounding errors alone."""
    slab, w = mechanism.slab, np.abs(mechanism.deflection)
    mesh, ribs = slab.mesh, slab.ribs
    # A part that is at rest has the errors of the mean deflection under the scaled loads.
    sizes = np.maximum(w.max(axis=1), min(w.max(), 1 / (slab.span_load(SCALED) or 1.0)))
    sizes = np.minimum(sizes, _MOST_TRAVEL * under_load)
    longest = mesh.lengths[mesh.side_edge].reshape(-1, 3).max(axis=1)
    heights = longest * np.maximum(mesh.shape_quality, _FLATTEST)
    slopes = ROUNDING_ERROR * mechanism.degree**2 * sizes / heights
    turns = slopes[mesh.edge_triangles].max(axis=1)
    turns += ROUNDING_ERROR * np.abs(bending.hinges).max(axis=1)
    in_ribs = turns[ribs.edge]
    in_joints = np.append(in_ribs, 0.0)[ribs.joints].max(axis=1)
    return Bending(longest * slopes, mesh.lengths * turns, in_ribs, in_joints)


def _given_capacities(plan: Plan) -> list[float]:
    """Return the capacities in rising order, even those that a tensor would round away."""
    found = set()

    def noted(capacity: float) -> float:
        found.add(float(capacity))
        return capacity

    plan.with_capacities(noted)
    return sorted(found - {0.0})


def full_dissipation(mechanism: Mechanism, bending: Bending, under_load: float) -> Bending:
    """Return the dissipation with every capacity in full, wherever more than rounding bends it.

    A cap on the capacities is raised in steps. The dissipation of a place is concave in that cap,
    so once a step adds only rounding errors to it, so would every later one.
    `under_load` is the largest deflection under a load.
    """
    slab, errors = mechanism.slab, _rounding_errors(mechanism, bending, under_load)
    capacities, error = _given_capacities(slab.plan) or [0.0], np.concatenate(errors)
    cap = capacities[0]
    spent = np.concatenate(capped_dissipation(slab, bending, cap))
    is_bent = spent > cap * error
    if not is_bent.any():
        return Bending(*map(np.zeros_like, errors))
    while cap < capacities[-1] and is_bent.any():
        cap *= _CAP_STEP
        raised = np.concatenate(capped_dissipation(slab, bending, cap))
        grows = raised - spent > cap * error
        spent, is_bent = np.where(is_bent, np.maximum(raised, spent), spent), is_bent & grows
    return Bending(*np.split(spent, np.cumsum([len(each) for each in errors[:-1]])))
