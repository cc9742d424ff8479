"""The model's `snap`, and the size of the rounding that it is there to undo."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from limitopt.base.arrays import Floats
from limitopt.base.document import METRES
from limitopt.base.errors import InputError
from limitopt.base.quantities import in_si
from limitopt.geometry.features import Feature
from limitopt.geometry.noding import node
from limitopt.geometry.scale import Scale
from limitopt.model import Model
from limitopt.model.shapes import SNAP

# Features further out than this many slab sizes would be snapped to rounding error.
_FURTHEST = 1e6
# As a share of the slab's size. A larger `snap` was probably typed in another unit.
_LARGEST_SNAP = 0.02
# A point may join a corner and then a line, so it can move by more than `snap`; not by this often.
_FURTHEST_MOVE = 3
# In metres: two points typed to the centimetre can miss each other by 14 mm.
_ROUNDING = 0.015
# The same as a share of the slab's size, for small plates and for models without true units.
_ROUNDING_SHARES = (2e-4, 5e-3)

# For each part of a feature, its polyline or each side of its ring.
Lines = dict[Feature, list[list[Floats]]]


def snap_of(model: Model, scale: Scale) -> float:
    """Return the model's `snap` in unit scale, or zero if it has none."""
    if model.snap is None:
        return 0.0
    metre = METRES[model.units.length]
    snap, unit = in_si(model.snap, metre) / metre, model.units.length
    if snap > _LARGEST_SNAP * scale.length:
        raise InputError(
            f"snap is {snap:g} {unit}, over {_LARGEST_SNAP:.0%} of the slab's size: give the size "
            'of the rounding in the coordinates, as in snap = "2 mm"'
        )
    return snap / scale.length


def rounding_of(model: Model, scale: Scale) -> float:
    """Return the widest gap, in unit scale, that is more likely rounding than meant."""
    return float(np.clip(_ROUNDING / METRES[model.units.length] / scale.length, *_ROUNDING_SHARES))


def snaps_for(gap: float, model: Model, scale: Scale) -> list[str]:
    """Return round values of `snap`, best first, that would close this gap in unit scale.

    One gap says little of the others. Rounding to some decimal place leaves gaps of up to √2 in
    that place, so the best value is a 2 there.
    """
    least = 1.2 * max(gap, snap_of(model, scale), rounding_of(model, scale) / 20) * scale.length
    power = math.floor(math.log10(least))
    values = [float(f"{digit}e{power + up}") for digit in (2, 5, 1) for up in (0, 1)]
    usable = [value for value in values if least <= value <= _LARGEST_SNAP * scale.length]
    return [np.format_float_positional(value, trim="-") for value in usable]


def snap_advice(value: str) -> str:
    """Return a clause that suggests this `snap`, to end a message that names another remedy."""
    return f", or put snap = {value} at the top of the model"


def _sides(feature: Feature, part: Floats) -> list[Floats]:
    if np.abs(part).max() > _FURTHEST:
        raise InputError(f"{feature.label} reaches far off the slab: check its units")
    if feature.kind == "area":
        return list(np.stack([part, np.roll(part, -1, axis=0)], axis=1))
    return [part]


def lines_of(features: Sequence[Feature], scale: Scale, snap: float) -> Lines:
    """Return the features' lines in unit coordinates, joined where they miss by under `snap`."""
    given = {f: [_sides(f, scale.to_unit(part)) for part in f.parts] for f in features}
    if snap <= SNAP:
        return given
    points, chains = node([line for f in features for part in given[f] for line in part], snap)
    moved = (points[chain] for chain in chains)
    joined = {f: [[next(moved) for _ in part] for part in given[f]] for f in features}
    for feature in features:
        for before, after in zip(given[feature], joined[feature], strict=True):
            _check_shape_is_kept(feature, before, after, snap)
    return joined


def _check_shape_is_kept(
    feature: Feature, before: list[Floats], after: list[Floats], snap: float
) -> None:
    if feature.kind == "point":
        old, new = shapely.points(before[0][0]), shapely.points(after[0][0])
    else:
        # The last point is repeated, since a line that has shrunk to a point is still to be drawn.
        old, new = (shapely.linestrings(np.vstack([*x, x[-1][-1]])) for x in (before, after))
    size = shapely.length(new)
    if feature.kind == "area":
        size = shapely.area(shapely.polygons(np.vstack([*after, after[0][0]])))
    vanished = feature.kind != "point" and size < SNAP**2
    if vanished or shapely.hausdorff_distance(old, new) > _FURTHEST_MOVE * snap:
        raise InputError(
            f"{feature.label} has details finer than snap, and would lose its shape: "
            "make snap smaller"
        )
