"""The moments and shear forces along a straight cut, and their exact totals."""

from dataclasses import dataclass, field

import numpy as np

from limitopt.base.arrays import Floats, Ints, dot, norm, pairing, turn_right
from limitopt.base.errors import InputError
from limitopt.base.text import place
from limitopt.mesh.fields import MomentField
from limitopt.results.crossings import Crossings, CutLine
from limitopt.results.sampling import frozen, margin_for, section_forces, values_in
from limitopt.verification.polynomials import line_basis, line_derivative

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


def _in_ribs(field: MomentField, line: CutLine) -> tuple[Floats, ...]:
    """Return where each rib crosses the line, with its moment about the line and its shear."""
    mesh, ribs, offsets = field.slab.mesh, field.slab.ribs, line.offsets
    pieces = np.flatnonzero(np.diff(offsets[ribs.ends] > 0, axis=1))
    ends, lengths = ribs.ends[pieces], mesh.lengths[ribs.edge[pieces]]
    (before, after), moments = offsets[ends].T, field.rib_moments[pieces]
    shares = before / (before - after)
    return (
        dot(line_basis(1, shares), line.distances[ends]),
        dot(line_basis(field.degree + 1, shares), moments) * np.abs(after - before) / lengths,
        dot(line_basis(field.degree, shares), line_derivative(moments, lengths)) * np.sign(after),
    )


class _Forces:
    """Gives the moment, the twist and the shear force on the line, in the triangles it crosses."""

    def __init__(self, field: MomentField, along: Floats, crossings: Crossings) -> None:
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


def _side_twists(field: MomentField, crossings: Crossings) -> Floats:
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
    """Return the moments and shear forces along a line between two points (2, 2) of the model.

    The totals include the ribs. Raises InputError if the points coincide or it misses the slab.
    """
    scale, degree = field.slab.plan.scale, field.degree
    (start, end), margin = scale.to_unit(ends), margin_for(scale)
    if norm(end - start) <= 4 * margin:
        raise InputError(f"the cut starts and ends at {place(*ends[0])}: give two different points")
    line = CutLine(field.slab, start, end)
    spans = line.crossings.distances.clip(line.first, line.last)
    if not len(pieces := np.flatnonzero(np.diff(spans)[:, 0] > margin)):
        raise InputError(f"the cut from {place(*ends[0])} to {place(*ends[1])} misses the slab")

    forces = _Forces(field, line.along, line.crossings)
    moment, shear = forces.integrals(pieces, spans[pieces])
    # A twisting moment that jumps at an element's side is a shear force along that side.
    twists = line.side_shares() * _side_twists(field, line.crossings)
    shear = shear * scale.length + np.diff(twists).sum()
    at_ribs, *in_ribs = _in_ribs(field, line)
    rib_moment, rib_shear = np.array(in_ribs) @ line.rib_shares(at_ribs)

    piece, distance = _samples(pieces, spans, degree, margin)
    values = np.full((len(piece), 3), np.nan)
    values[piece >= 0] = forces.at(piece[piece >= 0], distance[piece >= 0])
    moments, twists, shears = (frozen(each * scale.force) for each in values.T)
    return Cut(
        distance=frozen(distance * scale.length),
        points=frozen(scale.to_model(line.start + np.outer(distance, line.along))),
        moment=moments,
        twist=twists,
        shear=shears,
        width=float(np.diff(spans[pieces]).sum()) * scale.length,
        total_moment=float(moment + rib_moment) * scale.moment,
        total_shear=float(shear + rib_shear) * scale.force,
        rib_moment=float(rib_moment) * scale.moment,
        rib_shear=float(rib_shear) * scale.force,
    )
