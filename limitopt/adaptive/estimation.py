"""Error estimation: one indicator for each bound, on its own mesh."""

from functools import partial

import numpy as np

from limitopt.base.arrays import Floats, dot, pairing
from limitopt.bounds.lower import Multipliers
from limitopt.mesh.locating import locate
from limitopt.mesh.tagging import Places
from limitopt.mesh.triangles import Mesh
from limitopt.model.criteria import DOUBLE_TWIST
from limitopt.verification.gap import gap_by_triangle
from limitopt.verification.mechanism import UpperBound
from limitopt.verification.moments import LowerBound
from limitopt.verification.polynomials import basis, lattice, line_basis

# The centres of equal parts of a triangle, and of an edge.
_IN_TRIANGLE = (3 * lattice(3) + 1 / 3) / 4
_ON_EDGE = (np.arange(4) + 0.5) / 4
# Bays that are nearly as weak as the weakest have small multipliers; this power brings them out.
_FLATTENING = 0.4
# A field that is constant loses nothing at its control values, but may still need a finer mesh.
_WHERE_NONE_SHOWS = 0.02


def shares(values: Floats) -> Floats:
    values = np.maximum(values, 0.0)
    return values / max(float(values.sum()), 1e-300)


def _sampled(mesh: Mesh, degree: int, values: Floats, points: Floats) -> Floats:
    """A field with control values (T, n, k), at points (..., 2)."""
    triangle, at = locate(mesh, points.reshape(-1, 2))
    found = np.einsum("pn,pnk->pk", basis(degree, at), values[triangle])
    return np.asarray(found.reshape(*points.shape[:-1], values.shape[-1]))


def _work_of(lower: LowerBound, upper: UpperBound) -> tuple[Floats, Floats]:
    """The work of the moments and the soil's pressure in each triangle, and on each edge."""
    field, mesh, degree = lower.field, upper.mechanism.slab.mesh, upper.mechanism.degree
    moments_at = partial(_sampled, field.slab.mesh, field.degree, field.moments)
    in_triangles, on_edges = np.zeros(len(mesh)), np.zeros(len(mesh.edges))
    moves = upper.mechanism.deflection.any(axis=1)
    points = _IN_TRIANGLE @ mesh.points[mesh.triangles[moves]]
    if degree > 1:
        curvatures = basis(degree - 2, _IN_TRIANGLE) @ upper.curvatures[moves]
        in_triangles[moves] = (moments_at(points) * curvatures).mean(axis=1) @ DOUBLE_TWIST
    if upper.in_supports.triangles.any():
        pressures = lower.reactions.triangles[..., None] * ~field.slab.on_pinned[:, None, None]
        pressures = _sampled(field.slab.mesh, field.degree - 2, pressures, points)[..., 0]
        w = upper.mechanism.deflection[moves] @ basis(degree, _IN_TRIANGLE).T
        in_triangles[moves] += (pressures * w).mean(axis=1)
    turns = upper.rotations.any(axis=1)
    moments = moments_at(line_basis(1, _ON_EDGE) @ mesh.points[mesh.edges[turns]])
    across = pairing(mesh.edge_normals[turns], mesh.edge_normals[turns])[:, None]
    rotations = upper.rotations[turns] @ line_basis(degree - 1, _ON_EDGE).T
    on_edges[turns] = (dot(moments, across) * rotations).mean(axis=1)
    return mesh.areas * in_triangles, mesh.lengths * on_edges


def mechanism_errors(upper: UpperBound, lower: LowerBound | None) -> Floats:
    """(T,) where the mechanism dissipates more than the moments do work on it, in shares.

    Summed over the slab, that is the gap between the bounds. Without a field it is the dissipation.
    """
    mesh = upper.mechanism.slab.mesh
    in_triangles, on_edges = _work_of(lower, upper) if lower else (0.0, 0.0)
    triangles = upper.in_triangles + upper.in_supports.triangles - in_triangles
    edges = upper.in_hinges - on_edges
    gaps = Places(np.maximum(triangles, 0.0), np.maximum(edges, 0.0), np.zeros(len(mesh.points)))
    # Ribs and supports that yield leave no trace in the slab, so size counts a little too.
    return shares(gap_by_triangle(mesh, gaps)) + 1e-3 * shares(mesh.areas)


def field_errors(multipliers: Multipliers) -> Floats:
    """(T,) what the field loses by being held at its control values, in shares."""
    errors = shares(multipliers.loss) + _WHERE_NONE_SHOWS * shares(multipliers.dissipation)
    return shares(errors**_FLATTENING)
