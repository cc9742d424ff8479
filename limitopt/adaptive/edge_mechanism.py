"""Build local edge mechanisms: slivers, which refinement would approach but never reach.

A force or line load on a free edge without top steel breaks off a sliver, whose resistance falls to
zero with its width. A moment along an edge turns one as soon as it reaches the slab's capacity.
"""

from collections.abc import Iterator

import numpy as np

from limitopt.base.arrays import Floats, dot, norm, pairing, turn_right
from limitopt.base.errors import InputError, VerificationError
from limitopt.geometry.plan import ON_LINE, SCALED, UNSCALED, Plan
from limitopt.geometry.support_kinds import UNSUPPORTED
from limitopt.mesh.fields import Mechanism
from limitopt.mesh.generation import triangulate
from limitopt.mesh.splitting import refine_uniformly, split_edges
from limitopt.mesh.tagging import ByEntity, MeshedSlab, tag
from limitopt.mesh.triangles import Mesh
from limitopt.verification.mechanism import UpperBound, check_mechanism, load_work

# The depth of a sliver on a straight edge: just enough to keep its inner node off the edge.
_THINNEST = 5 * ON_LINE
_MOST_TRIES = 20
# A sliver under a moment: its share of the edge that it is cut from, and its depth.
_SHORT, _SHALLOW = 1e-2, 100 * ON_LINE


def _loaded_tips(slab: MeshedSlab) -> Iterator[tuple[int, Floats]]:
    """Yield each free-edge node where a local mechanism could form, and its inward direction."""
    mesh, count = slab.mesh, len(slab.mesh.points)
    loads = ByEntity(*(load.max(axis=1) for load in slab.loads[:3]))
    free = np.flatnonzero(~slab.is_hinge & (slab.edge_hold == UNSUPPORTED))
    bare = slab.plan.lacks_top[slab.criterion[mesh.edge_triangles[free, 0]]]
    free = free[bare & ~slab.is_rigid[mesh.edge_triangles[free, 0]]]
    tangents = mesh.side_tangents[mesh.edge_sides[free, 0]]
    inwards, turn = np.zeros((count, 2)), np.zeros((count, 2))
    np.add.at(inwards, mesh.edges[free], -turn_right(tangents)[:, None])
    np.add.at(turn, mesh.edges[free], tangents[:, None] * np.array([[1.0], [-1.0]]))
    loaded = loads.vertices[:, SCALED] > 0
    loaded[mesh.edges[free[loads.edges[free, SCALED] > 0]]] = True
    # A corner that juts out breaks off under any load.
    juts = (turn * inwards).sum(axis=1) > 1e-6
    under = np.isin(np.arange(count), mesh.triangles[loads.triangles[:, SCALED] > 0])
    under[mesh.edges[loads.edges[:, SCALED] > 0]] = True
    unheld = (np.bincount(mesh.edges[free].ravel(), minlength=count) == 2) & (
        slab.vertex_hold == UNSUPPORTED
    )
    tips = np.flatnonzero(unheld & (loaded | (juts & under)))
    # Where a free edge meets an edge of symmetry at an acute angle, the whole slab juts out.
    mirrored = np.flatnonzero(mesh.is_boundary & slab.is_hinge & (slab.edge_hold == UNSUPPORTED))
    for tip, other in np.vstack([mesh.edges[mirrored], mesh.edges[mirrored, ::-1]]).tolist():
        along = mesh.points[other] - mesh.points[tip]
        if under[tip] and slab.vertex_hold[tip] == UNSUPPORTED and turn[tip] @ along > 0:
            yield tip, along / norm(along)
    # A re-entrant corner resists, and a round opening has enough of them to use up the tries.
    is_reentrant = (turn * inwards).sum(axis=1) < -1e-6
    for tip in tips[np.argsort(is_reentrant[tips], kind="stable")][:_MOST_TRIES]:
        yield int(tip), inwards[tip] / norm(inwards[tip])


def _with_sliver(slab: MeshedSlab, tip: int, inwards: Floats) -> MeshedSlab:
    """Return a mesh in which this node can sink with little or no sagging."""
    mesh = slab.mesh
    spokes = (mesh.edges == tip).any(axis=1)
    reach = mesh.points[mesh.edges[spokes].sum(axis=1) - tip] - mesh.points[tip]
    depths = reach @ inwards
    if depths.min() > _THINNEST:
        # A corner hinges on one straight line.
        nodes = mesh.points[tip] + reach * (depths.min() / 2 / depths)[:, None]
        return split_edges(slab, spokes, nodes)[0]
    # Two slivers go between the edge and the mesh, whose node steps back along any inner line.
    lined = (slab.segment >= 0)[spokes] & ~mesh.is_boundary[spokes]
    back = (reach[lined] / depths[lined, None])[0] if lined.any() else inwards
    new = len(mesh.points)
    slivers = np.column_stack([mesh.edges[spokes & mesh.is_boundary], [new, new]])
    triangles = np.vstack([np.where(mesh.triangles == tip, new, mesh.triangles), slivers])
    points = np.vstack([mesh.points, mesh.points[tip] + _THINNEST * back])
    return tag(slab.plan, Mesh(points, triangles))


def _one_node_moving(slab: MeshedSlab, node: int, deflection: float) -> UpperBound | None:
    w = deflection * (np.arange(len(slab.mesh.points)) == node)
    unit = ByEntity(w[slab.mesh.triangles], w[slab.mesh.edges], w)
    work = load_work(slab, unit)[SCALED]
    return check_mechanism(Mechanism(slab, 1, unit.triangles / work)) if work > 0 else None


def _mechanism_at(slab: MeshedSlab, tip: int, inwards: Floats) -> UpperBound | None:
    try:
        return _one_node_moving(_with_sliver(slab, tip, inwards), tip, 1.0)
    except VerificationError:
        return None


def _turned_by_moment(slab: MeshedSlab) -> UpperBound | None:
    """Return the bound of a hinge just inside the edge where a scaled moment first yields it."""
    mesh, couples = slab.mesh, slab.loads.couples
    beside, signs = mesh.edge_triangles[:, 0], np.sign(couples[..., SCALED])
    if not (acts := (signs != 0) & ~slab.is_rigid[beside, None]).any():
        return None
    faces = np.array([[each.sagging, each.hogging] for each in slab.plan.criteria])
    across = pairing(mesh.edge_normals, mesh.edge_normals)[:, None]
    sagging, hogging = dot(faces[slab.criterion[beside]], across).T[..., None]
    spare = np.where(signs > 0, sagging, hogging) - signs * couples[..., UNSCALED]
    edges, ends = np.nonzero(acts)
    factors = spare[acts] / np.abs(couples[acts, SCALED])
    # Among equals the longest edge is best, since the ends of a sliver resist most.
    first = np.argmax(mesh.lengths[edges] * (factors <= factors.min() + 1e-9 * abs(factors.min())))
    edge, end = edges[first], ends[first]
    share, depth = (_SHORT, _SHALLOW) if factors[first] > 0 else (0.9, _THINNEST)
    near, far = mesh.points[mesh.edges[edge, [end, 1 - end]]]
    corners = [mesh.edges[edge, end], len(mesh.points)]
    try:
        marked = np.arange(len(mesh.edges)) == edge
        mesh = split_edges(slab, marked, (near + share * (far - near))[None])[0].mesh
        host = np.isin(mesh.triangles, corners).sum(axis=1) == 2
        inner = mesh.points[corners].mean(axis=0) - depth * slab.mesh.edge_normals[edge]
        new = len(mesh.points)
        thirds = np.column_stack([mesh.sides[np.repeat(host, 3)], [new] * 3])
        cut = Mesh(np.vstack([mesh.points, inner]), np.vstack([mesh.triangles[~host], thirds]))
        return _one_node_moving(tag(slab.plan, cut), new, signs[edge, end])
    except VerificationError:
        return None


def free_edge_mechanism(plan: Plan) -> UpperBound | None:
    """Return a verified sliver that meets no resistance, or else one that an edge moment turns.

    Return None if neither is found.
    """
    is_free = plan.is_boundary & ~plan.takes_moment & (plan.segment_hold == UNSUPPORTED)
    may_break = plan.lacks_top.any() and is_free.any()
    if not (may_break or plan.unit_loads.couples.nnz):
        return None
    # A long sliver resists least, so this mesh is coarse and has no fans under the loads.
    try:
        slab = refine_uniformly(tag(plan, triangulate(plan.with_loads(0 * plan.load_values), 10)))
    except (InputError, VerificationError):  # the outline of a user's mesh may be too intricate
        return None
    bounds = (_mechanism_at(slab, tip, inwards) for tip, inwards in _loaded_tips(slab))
    broken = next((each for each in bounds if each is not None and each.factor <= 0), None)
    return broken or _turned_by_moment(slab)
