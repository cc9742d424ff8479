"""The rectangular plate of any lattice, for use from Python."""

from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike

from limitopt.base.arrays import Floats
from limitopt.base.errors import InputError
from limitopt.base.schema import PAIR, Count, Item, Number, Positive, words
from limitopt.spacegrid.lattice import Chords, Diagonals, Lattice
from limitopt.spacegrid.navier import NavierSeries
from limitopt.spacegrid.roof import Patch, check_patches

MAX_TERMS = 1600


class _Settings(Item):
    size: Annotated[tuple[Positive, Positive], PAIR]
    load: Number
    patches: tuple[Patch, ...]
    model: Annotated[str, words("plate", "kirchhoff", "coupled")]
    terms: Annotated[tuple[Count, Count], PAIR]


def _check_lattice(lattice: Lattice) -> None:
    C = lattice.shear
    skew = [abs(C[0, 1]) / (np.trace(C) or 1)]
    for A in (lattice.top, lattice.bottom):
        skew.append((abs(A[0, 0, 0, 1]) + abs(A[0, 1, 1, 1])) / np.einsum("aabb", A))
        if min(A[0, 0, 0, 0], A[1, 1, 1, 1]) <= 1e-9 * np.einsum("aabb", A):
            raise InputError("each layer of the lattice needs chords that span both ways")
    if max(skew) > 1e-9:
        raise InputError("the series needs a lattice that is symmetric about the plate's axes")
    if C.diagonal().min() <= 1e-9 * np.trace(C):
        raise InputError("the lattice needs diagonals that carry shear along both x and y")


class RectangularPlate:
    """The plate that a lattice makes on a plan from (0, 0) to `size`, on diaphragm supports.

    `load` is per unit area, downwards. `model` is "plate" (Gierliński's, shear-deformable),
    "kirchhoff" (his, rigid in shear) or "coupled" (each layer moves on its own). `terms` are the
    highest harmonics along x and y.
    """

    def __init__(
        self,
        lattice: Lattice,
        size: tuple[float, float],
        *,
        load: float = 0.0,
        patches: Sequence[Patch] = (),
        model: Literal["plate", "kirchhoff", "coupled"] = "coupled",
        terms: tuple[int, int] = (399, 399),
    ) -> None:
        given = _Settings(size=size, load=load, patches=tuple(patches), model=model, terms=terms)
        if max(given.terms) > MAX_TERMS:
            raise InputError(f"terms are over the limit of {MAX_TERMS}: use fewer")
        check_patches(given.patches, given.size)
        _check_lattice(lattice)
        self._depth, self._size = lattice.depth, given.size
        self._series = NavierSeries(
            lattice, given.size, given.load, given.patches, given.model, given.terms
        )

    def _on_plate(self, points: ArrayLike) -> Floats:
        plan = np.asarray(points, dtype=float)
        if plan.shape[-1:] != (2,) or not (np.abs(plan / self._size - 0.5) <= 0.5 + 1e-9).all():
            a, b = self._size
            raise InputError(f"points must be (x, y) pairs from (0, 0) to ({a:g}, {b:g})")
        return plan

    def deflection(self, points: ArrayLike) -> Floats:
        """The downward deflection at plan points, (..., 2)."""
        plan = self._on_plate(points)
        return self._series.deflection(plan.reshape(-1, 2)).reshape(plan.shape[:-1])

    def force(self, family: Chords | Diagonals, points: ArrayLike) -> Floats:
        """The tension in bars of this family whose midpoints are at the plan points, (..., 2)."""
        plan = self._on_plate(points)
        if isinstance(family, Chords):
            group, direction = family.layer, family.direction
        else:
            group, direction = "diagonal", np.array([*family.run, self._depth])
        flat = plan.reshape(-1, 2)
        directions = np.tile(direction / np.linalg.norm(direction), (len(flat), 1))
        return family.EA * self._series.strains_at(group, directions, flat).reshape(plan.shape[:-1])
