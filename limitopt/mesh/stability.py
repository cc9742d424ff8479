"""Refuse a slab that has no collapse load to find."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from limitopt.base.errors import InputError
from limitopt.base.text import place
from limitopt.geometry.plan import HELD, RESTING, SCALED, UNSUPPORTED
from limitopt.mesh.tagging import MeshedSlab
from limitopt.model.shapes import SNAP


def check_supports(slab: MeshedSlab) -> None:
    """Each piece of the slab must be held against sinking and against tilting both ways."""
    mesh = slab.mesh
    one, other = mesh.edge_triangles.T
    graph = coo_array((np.ones(len(one)), (one, other)), shape=(len(mesh),) * 2)
    count, piece = connected_components(graph, directed=False)
    for index in range(count):
        here = piece == index
        corners = np.unique(mesh.triangles[here])
        points = [mesh.points[corners[slab.vertex_hold[corners] != UNSUPPORTED]]]
        for footprint in np.unique(slab.footprint[here & slab.on_pinned]):
            on = slab.footprint == footprint
            points.append(np.average(mesh.centroids[on], axis=0, weights=mesh.areas[on])[None])
        held = np.concatenate(points)
        name = "the slab"
        if count > 1:
            inside = slab.plan.scale.to_model(mesh.centroids[here][0])
            name = f"the separate piece of slab near {place(*inside)}"
        if not len(held):
            raise InputError(
                f"nothing supports {name}, so it moves as a rigid body: "
                "give it supported edges, walls or columns"
            )
        clamped = mesh.edge_normals[mesh.is_boundary & slab.is_hinge & here[one]]
        levers = np.vstack([held - held[0], clamped, np.zeros((1, 2))])
        weakest = np.linalg.svd(levers, full_matrices=False)[2][-1]
        if np.abs(levers @ weakest).max() < 3 * SNAP:
            advice = "add a support off that line, or clamp an edge"
            if (here & slab.on_pinned).any():
                advice += ', or give a column joint = "rigid" so that it takes moment'
            elif any(each.point is not None for each in slab.plan.supports):
                advice += ', or give a column a size and joint = "rigid" so that it takes moment'
            raise InputError(
                f"the supports of {name} lie on one line, so it can turn as a rigid body: {advice}"
            )


def can_move_loads(slab: MeshedSlab, column: int = SCALED) -> bool:
    """Whether any of these loads does not pass straight into a support."""
    pressures, lines, forces = (load[:, column] for load in slab.loads)
    holds = np.where(slab.on_pinned, slab.support_hold[slab.footprint], slab.triangle_hold)
    for footprint in np.unique(slab.footprint[slab.on_pinned]):
        if np.ptp(pressures[slab.footprint == footprint]):
            return True
    return any(
        ((load != 0) & (hold != HELD) & ((hold != RESTING) | (load < 0))).any()
        for load, hold in [(pressures, holds), (lines, slab.edge_hold), (forces, slab.vertex_hold)]
    )
