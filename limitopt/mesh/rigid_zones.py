"""The ways in which rigid zones can move."""

import numpy as np
from scipy.linalg import null_space
from scipy.sparse import csr_array, hstack

from limitopt.base.arrays import Floats, Ints
from limitopt.base.graphs import connected_groups
from limitopt.geometry.resultants import affine
from limitopt.geometry.support_kinds import HELD
from limitopt.mesh.tagging import MeshedSlab

# Supports that are this near to lying on one line let a zone turn about it.
_IN_LINE = 1e-10


def rigid_bodies(slab: MeshedSlab) -> Ints:
    """Return each triangle's rigid body (T,), or −1. Rigid triangles join along their edges."""
    body = connected_groups(len(slab.mesh), *slab.mesh.edge_triangles[slab.is_locked].T)
    return np.where(slab.is_rigid, body, -1)


def _cluster_modes(slab: MeshedSlab, body: Ints, triangles: Ints) -> tuple[Ints, Floats]:
    """Return the movable vertices of bodies that touch at corners, and their admissible modes."""
    mesh, bodies = slab.mesh, np.unique(body[triangles])

    def planes(of: Ints, terms: Floats) -> Floats:
        """Return rows that apply the terms to the three coefficients of each body's plane."""
        own = (of[:, None] == bodies)[..., None] * terms[:, None]
        return np.asarray(own.reshape(len(of), 3 * len(bodies)))

    pairs = np.column_stack([mesh.triangles[triangles].ravel(), np.repeat(body[triangles], 3)])
    vertex, owner = np.unique(pairs, axis=0).T
    values = planes(owner, affine(mesh.points[vertex] - mesh.points[vertex].mean(axis=0)))
    is_first, is_held = np.append(True, np.diff(vertex) > 0), slab.vertex_hold[vertex] == HELD
    beside = body[mesh.edge_triangles[:, 0]]
    clamped = slab.is_locked & mesh.is_boundary & np.isin(beside, bodies)
    conditions = [
        np.zeros((1, values.shape[1])),
        np.diff(values, axis=0)[~is_first[1:]],
        values[is_held],
        planes(beside[clamped], affine(mesh.edge_normals[clamped]) * [0, 1, 1]),
    ]
    free = null_space(np.linalg.qr(np.vstack(conditions), mode="r"), _IN_LINE)
    moving = is_first & ~is_held
    return vertex[moving], np.linalg.qr(values[moving] @ free)[0]


def rigid_modes(slab: MeshedSlab) -> csr_array:
    """Return orthonormal deflections (V, modes) of the rigid zones that firm supports allow."""
    mesh, rigid = slab.mesh, np.flatnonzero(slab.is_rigid)
    found = [csr_array((len(mesh.points), 0))]
    if not len(rigid):
        return found[0]
    body = rigid_bodies(slab)
    links = mesh.sides[np.repeat(slab.is_rigid, 3)]
    cluster = connected_groups(len(mesh.points), *links.T)[mesh.triangles[rigid, 0]]
    for each in np.unique(cluster):
        vertices, modes = _cluster_modes(slab, body, rigid[cluster == each])
        whole = np.zeros((len(mesh.points), modes.shape[1]))
        whole[vertices] = modes
        found.append(csr_array(whole))
    return csr_array(hstack(found))


def rigid_footprints(slab: MeshedSlab) -> Ints:
    """Return the indices in `slab.pinned` of the footprints that lie wholly in rigid zones."""
    bending = np.bincount(slab.pinned_index, ~slab.is_rigid[slab.on_pinned])
    return np.flatnonzero(bending == 0)


def one_way_limits(slab: MeshedSlab, modes: csr_array) -> Floats:
    """Return combinations (rows, modes) of the modes that supports keep at or below zero."""
    mesh, chosen = slab.mesh, rigid_footprints(slab)
    on = np.flatnonzero(slab.on_pinned)
    shares = np.repeat(mesh.areas[on] / slab.pinned_areas[slab.pinned_index] / 3, 3)
    places = np.repeat(slab.pinned_index, 3), mesh.triangles[on].ravel()
    means = csr_array((shares, places), shape=(len(slab.pinned), len(mesh.points)))[chosen]
    moving = np.unique(modes.nonzero()[0])
    values = np.vstack([modes[moving].toarray(), (means @ modes).toarray()])
    values[np.abs(values).max(axis=1, initial=0.0) < _IN_LINE**1.5] = 0.0
    limits = np.vstack([slab.limits.vertices[moving], slab.pinned_limits[chosen]])
    cannot_rise, cannot_sink = np.isinf(limits).T
    return np.vstack([values[cannot_sink], -values[cannot_rise]])
