"""Extend the fields on one half of a symmetric slab to the whole."""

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
    """Return the triangle's control point that corresponds to each one of its mirror image."""
    powers = exponents(degree)
    return np.asarray((powers[:, None, _SWAP] == powers).all(axis=-1).argmax(axis=1))


def _reflected(field: MomentField, axis: Axis) -> tuple[Floats, SumOfSquares]:
    """Return the moments and the squares on the images of the field's triangles."""
    squares = field.squares._replace(
        basis=_swapped(field.degree - 2)[field.squares.basis],
        vectors=field.squares.vectors[:, _SWAP] @ axis.reflection,
    )
    return axis.tensors(field.moments[:, _swapped(field.degree)]), squares


def _along_ribs(field: MomentField, rib_moments: Floats, ends: Ints) -> Floats:
    """Return these moments of the field's rib pieces, for the pieces between these vertices."""
    along: dict[tuple[int, int], Floats] = {}
    for (a, b), moments in zip(field.slab.ribs.ends.tolist(), rib_moments, strict=True):
        along[a, b], along[b, a] = moments, moments[::-1]
    return np.array([along[a, b] for a, b in ends.tolist()]).reshape(-1, field.degree + 2)


def mirror_image(field: MomentField, axis: Axis, plan: Plan) -> MomentField:
    """Return the field reflected onto this plan. Raises VerificationError if it does not fit."""
    mesh, (moments, squares) = field.slab.mesh, _reflected(field, axis)
    slab = tag(plan, Mesh(axis.points(mesh.points), mesh.triangles[:, _SWAP]))
    in_ribs = _along_ribs(field, field.rib_moments, slab.ribs.ends)
    return MomentField(slab, field.degree, field.factor, moments, in_ribs, squares)


@dataclass(frozen=True, eq=False)
class Mirror:
    """Holds a symmetric plan, its axis and its half, and extends fields from half to whole."""

    whole: Plan
    axis: Axis
    half: Plan

    def slab(self, half: MeshedSlab) -> MeshedSlab:
        """Return the whole slab: the half's vertices and triangles, followed by their images."""
        points, triangles = half.mesh.points, half.mesh.triangles
        is_off = self.axis.side(points) != 0
        image = np.where(is_off, len(points) + np.cumsum(is_off) - 1, np.arange(len(points)))
        mesh = Mesh(
            np.vstack([points, self.axis.points(points[is_off])]),
            np.vstack([triangles, image[triangles[:, _SWAP]]]),
        )
        return tag(self.whole, mesh)

    def mechanism(self, half: Mechanism) -> Mechanism:
        """Return the symmetric mechanism of the whole slab, scaled to unit work."""
        w = np.vstack([half.deflection, half.deflection[:, _swapped(half.degree)]])
        return Mechanism(self.slab(half.slab), half.degree, w / 2)

    def _rib_moments(self, half: MomentField, whole: MeshedSlab) -> Floats:
        sides = self.axis.side(half.slab.mesh.points)
        source = np.append(np.arange(len(sides)), np.flatnonzero(sides))
        # The half has only half of a rib that lies on the axis.
        copies = np.where(sides[half.slab.ribs.ends].any(axis=1), 1.0, 2.0)
        return _along_ribs(half, copies[:, None] * half.rib_moments, source[whole.ribs.ends])

    def field(self, half: MomentField) -> MomentField:
        """Return the symmetric moment field of the whole slab."""
        whole, (moments, image) = self.slab(half.slab), _reflected(half, self.axis)
        image = image._replace(triangle=image.triangle + len(half.moments))
        squares = SumOfSquares._make(map(np.concatenate, zip(half.squares, image, strict=True)))
        return MomentField(
            slab=whole,
            degree=half.degree,
            factor=half.factor,
            moments=np.vstack([half.moments, moments]),
            rib_moments=self._rib_moments(half, whole),
            squares=squares,
        )


def mirrors_of(plan: Plan, most: int) -> tuple[Mirror, ...]:
    """Return up to `most` mirrors, each of which halves what the one before it left."""
    mirrors: list[Mirror] = []
    while len(mirrors) < most and (axis := axis_of(plan)) is not None:
        mirrors.append(Mirror(plan, axis, halved(plan, axis)))
        plan = mirrors[-1].half
    return tuple(mirrors)


def whole_mechanism(mechanism: Mechanism, mirrors: Sequence[Mirror]) -> Mechanism:
    """Extend a mechanism from the part that the mirrors leave to the whole slab."""
    for mirror in reversed(mirrors):
        mechanism = mirror.mechanism(mechanism)
    return mechanism


def whole_field(field: MomentField, mirrors: Sequence[Mirror]) -> MomentField:
    """Extend a moment field from the part that the mirrors leave to the whole slab."""
    for mirror in reversed(mirrors):
        field = mirror.field(field)
    return field
