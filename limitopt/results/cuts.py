"""The moments and shear forces along a straight cut, and their exact totals."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from limitopt.base.arrays import Floats, Ints, dot, norm, pairing, turn_right
from limitopt.base.errors import InputError
from limitopt.base.text import place
from limitopt.mesh.fields import MomentField
from limitopt.mesh.triangles import LAST, NEXT, Mesh
from limitopt.results.sampling import frozen, margin_for, section_forces, values_in
from limitopt.verification.polynomials import line_basis, line_derivative

# Nodes on the line are taken as lying this far to its right, or else this far to its left.
_JUST_RIGHT, _JUST_LEFT = 1e-30, -1e-60
# Samples lie about this far apart, as a share of the slab's size, or closer.
_SPACING = 1 / 200


@dataclass(frozen=True, eq=False)
class Cut:
    """Holds what passes through a cut, from the slab on its left to that on its right.

    With n to the right and t along the cut, `moment` is mnn, `twist` is mnt and `shear` is vn, all
    per unit width. The totals include the ribs, and the shear that flows along elements' sides.
    """

    distance: Floats = field(repr=False)  # (N,) from the start
    points: Floats = field(repr=False)  # (N, 2)
    moment: Floats = field(repr=False)  # (N,) and so on
    twist: Floats = field(repr=False)
    shear: Floats = field(repr=False)
    width: float  # the length that lies on the slab
    total_moment: float
    total_shear: float
    rib_moment: float  # the ribs' parts of the totals
    rib_shear: float


class _Crossings(NamedTuple):
    """Holds, for each triangle that the line crosses, where it enters and where it leaves."""

    triangle: Ints  # (K,)
    sides: Ints  # (K, 2)
    at: Floats  # (K, 2, 3) barycentric
    distances: Floats  # (K, 2) along the line


def _offsets(mesh: Mesh, start: Floats, normal: Floats, margin: float) -> Floats:
    """Return how far each node lies to the right of the line. None of them lies exactly on it."""
    offsets = (mesh.points - start) @ normal
    is_on = np.abs(offsets) <= margin
    offsets[is_on] = _JUST_RIGHT
    # Along an edge with no slab on its left, the cut must pass on the right to meet any.
    has_none_left = mesh.is_boundary & is_on[mesh.edges].all(axis=1)
    offsets[mesh.edges[has_none_left & (mesh.edge_normals @ normal < 0)]] = _JUST_LEFT
    return offsets


def _crossings(mesh: Mesh, offsets: Floats, distances: Floats) -> _Crossings:
    """Return the crossings in order along the line, given each node's place beside it."""
    before, after = offsets[mesh.sides].T
    enters, leaves = (before < 0) & (after > 0), (before > 0) & (after < 0)
    sides = np.column_stack([np.flatnonzero(enters), np.flatnonzero(leaves)])
    shares = (before[sides] / (before[sides] - after[sides]))[..., None]
    at = (1 - shares) * np.eye(3)[NEXT[sides % 3]] + shares * np.eye(3)[LAST[sides % 3]]
    triangle = sides[:, 0] // 3
    along = dot(at, distances[mesh.triangles[triangle]][:, None])
    order = np.argsort(along.sum(axis=1))
    return _Crossings(triangle[order], sides[order], at[order], along[order])


def _counted(distances: Floats, spans: Floats, length: float, margin: float) -> Floats:
    """Return the share of a force at each distance that belongs to the cut from 0 to `length`.

    One at an end of the cut is shared with the slab beyond, so that adjoining cuts add up.
    """
    shares = 1.0 * ((distances > 0) & (distances < length))
    for end, inwards in [(0.0, 1), (length, -1)]:
        within, beyond = (
            ((spans[:, 0] < near) & (near < spans[:, 1])).any()
            for near in end + 2 * margin * np.array([inwards, -inwards])
        )
        shares[np.abs(distances - end) <= margin] = within / (1 + beyond)
    return shares


def _in_ribs(field: MomentField, offsets: Floats, distances: Floats) -> tuple[Floats, ...]:
    """Return where each rib crosses the line, with its moment about the line and its shear."""
    mesh, ribs = field.slab.mesh, field.slab.ribs
    pieces = np.flatnonzero(np.diff(offsets[ribs.ends] > 0, axis=1))
    ends, lengths = ribs.ends[pieces], mesh.lengths[ribs.edge[pieces]]
    (before, after), moments = offsets[ends].T, field.rib_moments[pieces]
    shares = before / (before - after)
    return (
        dot(line_basis(1, shares), distances[ends]),
        dot(line_basis(field.degree + 1, shares), moments) * np.abs(after - before) / lengths,
        dot(line_basis(field.degree, shares), line_derivative(moments, lengths)) * np.sign(after),
    )


class _Forces:
    """Gives the moment, the twist and the shear force on the line, in the triangles it crosses."""

    def __init__(self, field: MomentField, along: Floats, crossings: _Crossings) -> None:
        normal, to_cut = turn_right(along), np.zeros((5, 3))
        to_cut[:3, 0], to_cut[:3, 1] = pairing(normal, normal), pairing(normal, along)
        to_cut[3:, 2] = normal
        self._degree, self._crossings = field.degree, crossings
        self._controls = section_forces(field) @ to_cut

    def at(self, piece: Ints, distance: Floats) -> Floats:
        """Return the three values (N, 3) at these distances, each in the given crossing."""
        first, last = self._crossings.distances[piece].T
        weights = line_basis(1, (distance - first) / (last - first))
        at = np.einsum("pe,pek->pk", weights, self._crossings.at[piece])
        return values_in(self._degree, self._controls, self._crossings.triangle[piece], at)

    def integrals(self, pieces: Ints, spans: Floats) -> tuple[float, float]:
        """Return the moment and the shear force over these spans (K, 2), by an exact Gauss rule."""
        nodes, weights = np.polynomial.legendre.leggauss(self._degree)
        distances = spans @ line_basis(1, (nodes + 1) / 2).T
        values = self.at(np.repeat(pieces, self._degree), distances.ravel())
        moment, _, shear = (np.diff(spans) * weights / 2).ravel() @ values
        return moment, shear


def _side_twists(field: MomentField, crossings: _Crossings) -> Floats:
    """Return the twisting moments (K, 2) on the sides at which the line enters and leaves."""
    mesh, sides = field.slab.mesh, crossings.sides.ravel()
    moments = values_in(field.degree, field.moments, sides // 3, crossings.at.reshape(-1, 3))
    return dot(moments, pairing(mesh.side_normals[sides], mesh.side_tangents[sides])).reshape(-1, 2)


def _samples(pieces: Ints, spans: Floats, degree: int, margin: float) -> tuple[Ints, Floats]:
    """Return the piece and the distance of each sample. One in a gap between pieces has −1."""
    samples: list[tuple[int, float]] = []
    for piece in pieces.tolist():
        first, last = spans[piece]
        if samples and first - samples[-1][1] > 4 * margin:
            samples.append((-1, (samples[-1][1] + first) / 2))
        count = max(degree, int((last - first) / _SPACING)) + 1
        samples += [(piece, each) for each in np.linspace(first, last, count)]
    found = np.array(samples)
    return found[:, 0].astype(int), found[:, 1]


def cut_across(field: MomentField, ends: Floats) -> Cut:
    """Return the cut between two points (2, 2) of the model. Raises InputError if it misses."""
    mesh, scale, degree = field.slab.mesh, field.slab.plan.scale, field.degree
    (start, end), margin = scale.to_unit(ends), margin_for(scale)
    if (length := float(norm(end - start))) <= 4 * margin:
        raise InputError(f"the cut starts and ends at {place(*ends[0])}: give two different points")
    along = (end - start) / length
    normal, distances = turn_right(along), (mesh.points - start) @ along
    offsets = _offsets(mesh, start, normal, margin)
    crossings = _crossings(mesh, offsets, distances)
    pieces = np.flatnonzero(np.diff(crossings.distances.clip(0, length))[:, 0] > margin)
    if not len(pieces):
        raise InputError(f"the cut from {place(*ends[0])} to {place(*ends[1])} misses the slab")

    forces, spans = _Forces(field, along, crossings), crossings.distances.clip(0, length)
    moment, shear = forces.integrals(pieces, spans[pieces])
    # A twisting moment that jumps at an element's side is a shear force along that side.
    counted = _counted(crossings.distances, crossings.distances, length, margin)
    shear = shear * scale.length + np.diff(counted * _side_twists(field, crossings)).sum()
    at_ribs, *in_ribs = _in_ribs(field, offsets, distances)
    rib_moment, rib_shear = np.array(in_ribs) @ _counted(
        at_ribs, crossings.distances, length, margin
    )

    piece, distance = _samples(pieces, spans, degree, margin)
    values = np.full((len(piece), 3), np.nan)
    values[piece >= 0] = forces.at(piece[piece >= 0], distance[piece >= 0])
    moments, twists, shears = (frozen(each * scale.force) for each in values.T)
    return Cut(
        distance=frozen(distance * scale.length),
        points=frozen(scale.to_model(start + np.outer(distance, along))),
        moment=moments,
        twist=twists,
        shear=shears,
        width=float(np.diff(spans[pieces]).sum()) * scale.length,
        total_moment=float(moment + rib_moment) * scale.moment,
        total_shear=float(shear + rib_shear) * scale.force,
        rib_moment=float(rib_moment) * scale.moment,
        rib_shear=float(rib_shear) * scale.force,
    )
