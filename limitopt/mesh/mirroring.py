"""From the fields on one half of a symmetric slab to those on the whole."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from limitopt.base.arrays import Floats, Ints
from limitopt.geometry.halving import halved
from limitopt.geometry.plan import Plan
from limitopt.geometry.symmetry import Axis, axis_of
from limitopt.mesh.fields import Mechanism, MomentField, SumOfSquares, exponents
from limitopt.mesh.tagging import MeshedSlab, tag
from limitopt.mesh.triangles import Mesh

# The image of a triangle is anticlockwise again once two of its corners are swapped.
_SWAP = np.array([0, 2, 1])


def _swapped(degree: int) -> Ints:
    """The control points of a triangle's image, as those of the triangle."""
    powers = exponents(degree)
    return np.asarray((powers[:, None, _SWAP] == powers).all(axis=-1).argmax(axis=1))


@dataclass(frozen=True, eq=False)
class Mirror:
    whole: Plan
    axis: Axis
    half: Plan

    def slab(self, half: MeshedSlab) -> MeshedSlab:
        """The half's vertices and triangles, followed by their images."""
        points, triangles = half.mesh.points, half.mesh.triangles
        is_off = self.axis.side(points) != 0
        image = np.where(is_off, len(points) + np.cumsum(is_off) - 1, np.arange(len(points)))
        mesh = Mesh(
            np.vstack([points, self.axis.points(points[is_off])]),
            np.vstack([triangles, image[triangles[:, _SWAP]]]),
        )
        return tag(self.whole, mesh)

    def mechanism(self, half: Mechanism) -> Mechanism:
        w = np.vstack([half.deflection, half.deflection[:, _swapped(half.degree)]])
        return Mechanism(self.slab(half.slab), half.degree, w / 2)

    def _rib_moments(self, half: MomentField, whole: MeshedSlab) -> Floats:
        sides = self.axis.side(half.slab.mesh.points)
        source = np.append(np.arange(len(sides)), np.flatnonzero(sides))
        along: dict[tuple[int, int], Floats] = {}
        for (a, b), moments in zip(half.slab.ribs.ends.tolist(), half.rib_moments, strict=True):
            along[a, b] = moments if sides[a] or sides[b] else 2 * moments
            along[b, a] = along[a, b][::-1]
        found = [along[a, b] for a, b in source[whole.ribs.ends].tolist()]
        return np.array(found).reshape(-1, half.degree + 2)

    def field(self, half: MomentField) -> MomentField:
        whole, squares = self.slab(half.slab), half.squares
        squares = SumOfSquares(
            np.append(squares.triangle, squares.triangle + len(half.moments)),
            np.tile(squares.face, 2),
            np.append(squares.basis, _swapped(half.degree - 2)[squares.basis]),
            np.vstack([squares.vectors, squares.vectors[:, _SWAP] @ self.axis.reflection]),
        )
        moments = self.axis.tensors(half.moments[:, _swapped(half.degree)])
        return MomentField(
            slab=whole,
            degree=half.degree,
            factor=half.factor,
            moments=np.vstack([half.moments, moments]),
            rib_moments=self._rib_moments(half, whole),
            squares=squares,
        )


def mirrors_of(plan: Plan, most: int) -> tuple[Mirror, ...]:
    """Each halves what the one before it left."""
    mirrors: list[Mirror] = []
    while len(mirrors) < most and (axis := axis_of(plan)) is not None:
        mirrors.append(Mirror(plan, axis, halved(plan, axis)))
        plan = mirrors[-1].half
    return tuple(mirrors)


def whole_mechanism(mechanism: Mechanism, mirrors: Sequence[Mirror]) -> Mechanism:
    for mirror in reversed(mirrors):
        mechanism = mirror.mechanism(mechanism)
    return mechanism


def whole_field(field: MomentField, mirrors: Sequence[Mirror]) -> MomentField:
    for mirror in reversed(mirrors):
        field = mirror.field(field)
    return field
