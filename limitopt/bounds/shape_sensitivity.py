"""How the upper-bound programme changes, to first order, as the nodes move."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from limitopt.base.arrays import Floats, Ints, dot, norm, pairing, turn_right
from limitopt.bounds import bernstein
from limitopt.bounds.bernstein import linear_means, scaled_rows, sparse
from limitopt.bounds.kinematics import Kinematics
from limitopt.geometry.support_kinds import finite_strengths
from limitopt.mesh.tagging import MeshedSlab


class ShapeSensitivity(NamedTuple):
    """Holds derivatives with respect to moves of the nodes that each lie between −1 and 1."""

    moves: csr_array  # to the x and y of every node
    curvatures: csr_array
    rotations: csr_array
    rib_slopes: csr_array
    pinned_means: csr_array
    work: Floats  # (2, moves)
    resistance: Floats  # dissipation gained as hinges turn, and as yielding supports stretch


def allowed_moves(slab: MeshedSlab, reach: Floats) -> csr_array:
    """Return the matrix (2V, M) from moves between −1 and 1 to each node's shift in x and y.

    A free node has two moves, and one on a line of the plan slides along it. The plan's points and
    rigid zones stay. Each move is at most `reach` (V,) in barycentric terms, and so goes further
    along thin triangles than across them.
    """
    mesh, count = slab.mesh, len(slab.mesh.points)
    metric = np.zeros((count, 2, 2))
    np.add.at(metric, mesh.triangles, np.einsum("tki,tkj->tij", *[mesh.gradients] * 2)[:, None])
    axes = np.linalg.eigh(metric)[1].transpose(0, 2, 1)
    lined = np.flatnonzero(slab.segment >= 0)
    ends = slab.plan.points[slab.plan.segments[slab.segment[lined]]]
    along = ends[:, 1] - ends[:, 0]
    axes[mesh.edges[lined], 0] = (along / norm(along)[:, None])[:, None]
    usable = np.ones((count, 2), dtype=bool) & (reach > 0)[:, None]
    usable[mesh.edges[lined], 1] = False
    usable[slab.vertex] = usable[mesh.triangles[slab.is_rigid]] = False
    rates = np.abs(np.einsum("tki,tcai->tcak", mesh.gradients, axes[mesh.triangles])).max(axis=-1)
    steepest = np.zeros((count, 2))
    np.maximum.at(steepest, mesh.triangles, rates)
    node, axis = np.nonzero(usable)
    steps = axes[node, axis] * (reach[node] / steepest[node, axis])[:, None]
    rows = 2 * node[:, None] + np.arange(2)
    return sparse(steps, rows, np.arange(len(node))[:, None], (2 * count, len(node)))


def shape_sensitivity(kinematics: Kinematics, w: Floats, moves: csr_array) -> ShapeSensitivity:
    """Linearise about the deflection `w`, whose control values travel with the nodes."""
    slab, degree = kinematics.slab, kinematics.degree
    mesh, count = slab.mesh, len(slab.mesh)

    def of_nodes(values: Floats, nodes: Ints, rows: Ints, height: int) -> csr_array:
        columns = 2 * nodes[..., None] + np.arange(2)
        by_node = sparse(values, rows[..., None, None], columns, (height, moves.shape[0]))
        return csr_array(by_node @ moves)

    def stretch(a: Floats, b: Floats, g: Floats) -> Floats:
        """Return aᵀ(tr G − G − Gᵀ)b per unit move of each corner, for the moves' gradient G."""
        a, b = a[..., None, :], b[..., None, :]
        return dot(a, b)[..., None] * g - a * dot(g, b)[..., None] - b * dot(g, a)[..., None]

    gradients = mesh.gradients[:, None]
    curvatures = nothing = csr_array((0, moves.shape[1]))
    if degree > 1:
        xx, yy, xy = (kinematics.curvatures @ w).reshape(3, count, -1)
        by_x, by_y = np.stack([xx, xy], axis=-1), np.stack([xy, yy], axis=-1)
        gx, gy = gradients[..., :1], gradients[..., 1:]
        by_x, by_y = by_x[:, :, None], by_y[:, :, None]
        changes = [
            xx[..., None, None] * gradients - 2 * gx * by_x,
            yy[..., None, None] * gradients - 2 * gy * by_y,
            xy[..., None, None] * gradients - gx * by_y - gy * by_x,
        ]
        rows = np.arange(xx.size).reshape(xx.shape)
        curvatures = csr_array(
            vstack([of_nodes(each, mesh.triangles[:, None], rows, xx.size) for each in changes])
        )

    slopes = np.column_stack([each @ w for each in kinematics.slopes])
    slopes = slopes[bernstein.side_points(mesh, degree - 1)]
    normals = turn_right(mesh.side_vectors)[:, None] / degree
    rotations = of_nodes(
        stretch(normals, slopes, np.repeat(gradients, 3, axis=0)),
        np.repeat(mesh.triangles, 3, axis=0)[:, None],
        bernstein.along_edges(mesh, degree - 1),
        degree * len(mesh.edges),
    )

    # Relative changes of areas and lengths, and the turn of each edge.
    edges, tangents = np.arange(len(mesh.edges)), -turn_right(mesh.edge_normals)
    apart = np.array([-1.0, 1.0])[:, None] / mesh.lengths[:, None, None]
    area_change = of_nodes(mesh.gradients, mesh.triangles, np.arange(count), count)
    length_change = of_nodes(apart * tangents[:, None], mesh.edges, edges, len(edges))
    edge_rotation = of_nodes(-apart * mesh.edge_normals[:, None], mesh.edges, edges, len(edges))

    values = kinematics.spread @ w
    on_triangles = values[kinematics.on_triangles].mean(axis=1)
    turns = (kinematics.rotations @ w).reshape(-1, degree)
    loads, along = slab.span_loads, apart * tangents[:, None]

    def under_moved_corners(load: Floats, weights: Floats, nodes: Ints, slopes: Floats) -> Floats:
        """Return the work (moves, 2) gained as corners move to where the load is greater."""
        by_node = np.zeros((len(mesh.points), 2, 2))
        rise = np.einsum("nki,nkc->nic", slopes, load - load[:, :1])
        np.add.at(by_node, nodes, weights[..., None, None] * rise[:, None])
        return np.asarray(moves.T @ by_node.reshape(-1, 2))

    weights = -degree * turns @ linear_means(degree - 1, 2)
    work = rotations.T @ kinematics.couples
    work += under_moved_corners(loads.couples, weights, mesh.edges, along)
    in_supports = np.zeros(moves.shape[1])
    for kind, nodes, slopes_of, growth in [
        (0, mesh.triangles, mesh.gradients, area_change),
        (1, mesh.edges, along, length_change),
    ]:
        own, sizes = values[kinematics.on_entities[kind]], slab.sizes[kind][:, None]
        weights = sizes * (own @ linear_means(degree, nodes.shape[1]))
        work += growth.T @ np.einsum("nk,nkc->nc", weights, loads[kind])
        work += under_moved_corners(loads[kind], weights, nodes, slopes_of)
        travel = np.column_stack([np.maximum(sign * own, 0).mean(axis=1) for sign in (1, -1)])
        in_supports += growth.T @ dot(sizes * travel, finite_strengths(slab.limits[kind]))

    amounts = np.column_stack([np.maximum(sign * turns, 0).sum(axis=1) for sign in (1, -1)])
    rates = 2 * dot(slab.hinge_tensors, pairing(mesh.edge_normals, tangents)[:, None])
    rib_slopes = pinned_means = nothing
    if slab.plan.rib_runs:
        under_ribs = length_change[np.repeat(slab.ribs.edge, degree)]
        rib_slopes = scaled_rows(-(kinematics.rib_slopes @ w), under_ribs)
    if slab.on_pinned.any():
        pinned_means = kinematics.pinned_shares @ scaled_rows(on_triangles, area_change)
        work += pinned_means.T @ kinematics.moving_footprint_loads
    return ShapeSensitivity(
        moves=moves,
        curvatures=curvatures,
        rotations=rotations,
        rib_slopes=rib_slopes,
        pinned_means=pinned_means,
        work=work.T,
        resistance=edge_rotation.T @ dot(amounts, rates) + in_supports,
    )
