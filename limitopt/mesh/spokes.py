"""Give the point forces of a mesh finer fans, by splitting its edges."""

import numpy as np

from limitopt.base.arrays import Bools, Ints
from limitopt.base.limits import MAX_TRIANGLES
from limitopt.geometry.plan import YIELDING
from limitopt.mesh.splitting import SHORTEST_EDGE, split_edges, spoke_lengths, steel_at_vertices
from limitopt.mesh.tagging import MeshedSlab
from limitopt.mesh.triangles import Mesh

# The widest angle, in radians, that a starting mesh has at a point force.
_WIDEST_SPOKE = 0.4
_ZOOM = 0.25


def _spokes(mesh: Mesh, is_centre: Bools) -> tuple[Bools, Ints, Ints]:
    """The edges from these vertices that are long enough to cut, with their centres and tips."""
    ends = is_centre[mesh.edges]
    spokes = ends.any(axis=1) & (mesh.lengths > 10 * SHORTEST_EDGE)
    centre, tip = np.where(ends[:, :1], mesh.edges, mesh.edges[:, ::-1])[spokes].T
    return spokes, centre, tip


def _cut_round(
    slab: MeshedSlab, spokes: Bools, centre: Ints, tip: Ints, share: float
) -> MeshedSlab:
    """Cut each centre's spokes at one radius, since a mechanism there is round."""
    points = slab.mesh.points
    lengths = spoke_lengths(steel_at_vertices(slab)[centre], points[tip] - points[centre])
    radii = np.full(len(points), np.inf)
    np.minimum.at(radii, centre, share * lengths)
    # One very short spoke must not shrink the whole fan.
    shares = np.maximum(radii[centre] / lengths, 0.1)[:, None]
    return split_edges(slab, spokes, (1 - shares) * points[centre] + shares * points[tip])[0]


def zoomed(slab: MeshedSlab, centres: Ints, count: int) -> MeshedSlab:
    """Put a small fan inside each of these.

    A mechanism at a column is often best as its fan shrinks to a point, and halving is too slow.
    """
    mesh = slab.mesh
    spokes, centre, tip = _spokes(mesh, np.isin(np.arange(len(mesh.points)), centres))
    if not spokes.any() or len(mesh) + 2 * spokes.sum() > count:
        return slab
    return _cut_round(slab, spokes, centre, tip, _ZOOM)


def _wide_at_singular(slab: MeshedSlab) -> Bools:
    """(T, 3) the corners that are too wide for a fan."""
    return slab.is_singular[slab.mesh.triangles] & (slab.stretched.angles > _WIDEST_SPOKE)


def with_fans(slab: MeshedSlab) -> MeshedSlab:
    """The mesh with many spokes at every point force."""
    # The gap cannot point to a mechanism that the mesh does not allow, and at a force on the
    # boundary that is often a tiny fan.
    wide = slab.mesh.triangles[_wide_at_singular(slab)]
    centres = np.setdiff1d(np.flatnonzero(slab.is_singular & slab.mesh.on_boundary), wide)
    for _ in range(2):
        slab = zoomed(slab, centres, MAX_TRIANGLES)
    slab = _with_spokes(slab)
    # Soil resists a fan by its area, so a force on soil also has its best fan at the point itself.
    on_soil = slab.mesh.triangles[slab.holds[0] == YIELDING]
    centres = np.intersect1d(np.flatnonzero(slab.is_singular), on_soil)
    for _ in range(2):
        slab = zoomed(slab, centres, MAX_TRIANGLES)
    return slab


def _with_spokes(slab: MeshedSlab) -> MeshedSlab:
    """Corner forces alone carry a point force, so many triangles must meet there."""
    if (joined := np.asarray(slab.is_singular[slab.mesh.edges].all(axis=1))).any():
        slab, _ = split_edges(slab, joined)
    mesh = slab.mesh
    is_centre = np.isin(np.arange(len(mesh.points)), mesh.triangles[_wide_at_singular(slab)])
    spokes, centre, tip = _spokes(mesh, is_centre)
    if not spokes.any():
        return slab
    slab = _cut_round(slab, spokes, centre, tip, 0.6)
    for _ in range(4):
        mesh = slab.mesh
        marked = np.isin(
            np.arange(len(mesh.edges)), mesh.side_edge[_wide_at_singular(slab).ravel()]
        )
        slab, _ = split_edges(slab, marked & (mesh.lengths > SHORTEST_EDGE))
    return slab
