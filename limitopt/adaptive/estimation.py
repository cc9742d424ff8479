"""Estimate the error of each bound, with an indicator on its own mesh."""

import numpy as np

from limitopt.base.arrays import Floats, dot, pairing
from limitopt.bounds.lower import Multipliers
from limitopt.mesh.locating import locate
from limitopt.mesh.tagging import ByEntity
from limitopt.mesh.triangles import Mesh
from limitopt.model.criteria import DOUBLE_TWIST
from limitopt.verification.mechanism import UpperBound
from limitopt.verification.moments import LowerBound
from limitopt.verification.polynomials import basis, lattice, line_basis

# The centres of equal parts of a triangle, and of an edge.
_IN_TRIANGLE = (3 * lattice(3) + 1 / 3) / 4
_ON_EDGE = (np.arange(4) + 0.5) / 4
# Bays that are nearly as weak as the weakest have small multipliers; this power brings them out.
_FLATTENING = 0.4
# A field that is constant loses nothing at its control values, but may still need a finer mesh.
_DISSIPATION_WEIGHT = 0.02


def shares(values: Floats) -> Floats:
    """Return the values as shares of their sum, with negative ones taken as zero."""
    values = np.maximum(values, 0.0)
    return values / max(float(values.sum()), 1e-300)


def _sampled(mesh: Mesh, degree: int, values: Floats, points: Floats) -> Floats:
    """Evaluate a field with control values (T, n, k) at points (..., 2)."""
    triangle, at = locate(mesh, points.reshape(-1, 2))
    found = np.einsum("pn,pnk->pk", basis(degree, at), values[triangle])
    return np.asarray(found.reshape(*points.shape[:-1], values.shape[-1]))


def _gap_in_triangles(upper: UpperBound, lower: LowerBound) -> Floats:
    """Return each triangle's (T,) dissipation less the work of the moments and soil pressure.

    Both are taken at the same points: their difference is far smaller than an error of quadrature.
    """
    slab, field, degree = upper.mechanism.slab, lower.field, upper.mechanism.degree
    points, excess = _IN_TRIANGLE @ slab.mesh.points[slab.mesh.triangles], np.zeros(len(slab.mesh))
    if degree > 1:
        curvatures = basis(degree - 2, _IN_TRIANGLE) @ upper.curvatures
        moments = _sampled(field.slab.mesh, field.degree, field.moments, points)
        excess -= (moments * curvatures).mean(axis=1) @ DOUBLE_TWIST
        for index in np.unique(slab.criterion):
            here = slab.criterion == index
            excess[here] += slab.plan.criteria[index].dissipation(curvatures[here]).mean(axis=1)
    if upper.in_supports.triangles.any():
        pressures = lower.reactions.triangles[..., None] * ~field.slab.on_pinned[:, None, None]
        pressures = _sampled(field.slab.mesh, field.degree - 2, pressures, points)[..., 0]
        w = upper.mechanism.deflection @ basis(degree, _IN_TRIANGLE).T
        excess += upper.in_supports.triangles / slab.mesh.areas - (pressures * w).mean(axis=1)
    return np.asarray(slab.mesh.areas * excess)


def _gap_in_hinges(upper: UpperBound, lower: LowerBound) -> Floats:
    """Return each edge's (E,) hinge dissipation less the work of the normal moment."""
    slab, field = upper.mechanism.slab, lower.field
    mesh, (sagging, hogging) = slab.mesh, slab.hinge_capacities.T[..., None]
    points = line_basis(1, _ON_EDGE) @ mesh.points[mesh.edges]
    moments = _sampled(field.slab.mesh, field.degree, field.moments, points)
    across = dot(moments, pairing(mesh.edge_normals, mesh.edge_normals)[:, None])
    turns = upper.rotations @ line_basis(upper.mechanism.degree - 1, _ON_EDGE).T
    excess = np.maximum((sagging - across) * turns, -(hogging + across) * turns)
    return np.asarray(mesh.lengths * excess.mean(axis=1))


def gap_by_triangle(mesh: Mesh, gaps: ByEntity) -> Floats:
    """Return each triangle's gap (T,), with its share of those of its edges and vertices."""
    total = gaps.triangles.copy()
    np.add.at(total, mesh.edge_triangles, gaps.edges[:, None] / 2)
    shares = gaps.vertices / np.bincount(mesh.triangles.ravel())
    return np.asarray(total + shares[mesh.triangles].sum(axis=1))


def mechanism_errors(upper: UpperBound, lower: LowerBound | None) -> Floats:
    """Return each triangle's (T,) share of the dissipation in excess of the moments' work.

    Summed over the slab, that excess is the gap between the bounds. Without a field, the whole
    dissipation is used.
    """
    mesh = upper.mechanism.slab.mesh
    triangles: Floats = upper.in_triangles + upper.in_supports.triangles
    edges = upper.in_hinges
    if lower:
        triangles, edges = _gap_in_triangles(upper, lower), _gap_in_hinges(upper, lower)
    gaps = ByEntity(np.maximum(triangles, 0.0), np.maximum(edges, 0.0), np.zeros(len(mesh.points)))
    # Ribs and supports that yield leave no trace in the slab, so size counts a little too.
    return shares(gap_by_triangle(mesh, gaps)) + 1e-3 * shares(mesh.areas)


def field_errors(multipliers: Multipliers) -> Floats:
    """Return each triangle's (T,) share of the field's error indicator.

    It measures what the field loses by being held to the criterion at its control values.
    """
    errors = shares(multipliers.loss) + _DISSIPATION_WEIGHT * shares(multipliers.dissipation)
    return shares(errors**_FLATTENING)
