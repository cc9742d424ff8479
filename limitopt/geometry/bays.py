"""The bays between gridlines, and the arrangements of a patterned load over them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from limitopt.base.arrays import Bools, Floats, Ints
from limitopt.base.document import METRES
from limitopt.geometry.features import Feature
from limitopt.geometry.scale import Scale
from limitopt.model import Model

ALL_BAYS, NO_BAYS, ALTERNATE = "all bays", "no bays", "alternate"
# A rim beyond the last gridline is part of the bay beside it, up to this share of that bay. An even
# load on it then changes the bay's moment by under 1%. Saved formats 1 and 2 took the second share.
_WIDEST_RIM, _WIDEST_OLDER_RIM = 1 / 16, 0.1
# A load of its own makes a bay of any rim that is wider than this share.
_NARROWEST_RIM = 2e-3
# In metres, about half a large column. A wider rim is a cantilever, however long the bay is.
RIM_METRES = 0.45


@dataclass(frozen=True)
class Arrangement:
    """Names the bays that carry the patterned loads. Two that load the same bays are equal."""

    name: str = field(compare=False)
    bays: tuple[int, ...]

    @classmethod
    def of(cls, name: str, is_loaded: Bools) -> "Arrangement":
        """Return the arrangement that loads the bays for which `is_loaded` is true."""
        return cls(name, tuple(np.flatnonzero(is_loaded).tolist()))


def shaped_loads(
    model: Model, scale: Scale, features: Sequence[Feature]
) -> list[tuple[Floats, bool]]:
    """Return the points of each patterned load that has any, and whether they outline an area."""
    return [
        (scale.to_unit(each.parts[0]), each.kind == "area")
        for each in features
        if each.role == "load" and each.parts and model.loads[each.index].pattern
    ]


def stands_on(load: Floats, is_area: bool, axis: int, rim: Floats) -> bool:
    """Return whether a load's points put it on the rim (gridline, edge), and not just across."""
    corners = np.array([[-2.0, -2.0], [2.0, 2.0]])
    # From just beyond the gridline to well beyond the slab's edge.
    corners[:, axis] = np.sort(rim[0] + np.array([1e-3, 2.0]) * (rim[1] - rim[0]))
    strip = shapely.box(*corners.ravel())
    if is_area:
        shape = shapely.make_valid(shapely.Polygon(load))
        return bool(shape.intersection(strip).area > shape.area / 4)
    if len(load) == 1:
        return bool(strip.intersects(shapely.Point(load[0])))
    line = shapely.LineString(load)
    return bool(line.intersection(strip).length > min(3 * np.ptp(rim), line.length / 4))


def _borders(
    gridlines: Floats, outline: Floats, widest_rim: float, is_bay: Callable[[Floats], bool]
) -> Floats:
    """Return the borders of the strips, from one edge of the slab to the other."""
    low, high = outline.min(), outline.max()
    borders = np.concatenate([[low], gridlines[(low < gridlines) & (gridlines < high)], [high]])
    for _ in ("first", "last"):
        if len(borders) > 2:
            rim, bay = np.abs(np.diff(borders[:3]))
            if rim <= _NARROWEST_RIM * bay or (
                rim <= widest_rim * bay and not is_bay(borders[1::-1])
            ):
                borders = np.delete(borders, 1)
        borders = borders[::-1]
    return borders


@dataclass(frozen=True, eq=False)
class Bays:
    """Holds a grid of rectangles in unit scale, numbered along y first. Some may hold no slab."""

    xs: Floats
    ys: Floats

    @classmethod
    def of(
        cls, model: Model, scale: Scale, features: Sequence[Feature], *, older: bool = False
    ) -> "Bays | None":
        """Return the bays, or None if no load is patterned. `older` is for formats 1 and 2."""
        if model.gridlines is None or not any(load.pattern for load in model.loads):
            return None
        corners = scale.to_unit(features[0].parts[0])
        loads = [] if older else shaped_loads(model, scale, features)

        widest = np.inf if older else RIM_METRES / METRES[model.units.length] / scale.length

        def along(axis: int, lines: Sequence[Any]) -> Floats:
            return _borders(
                (np.array(lines, dtype=float) - scale.centre[axis]) / scale.length,
                corners[:, axis],
                _WIDEST_OLDER_RIM if older else _WIDEST_RIM,
                lambda rim: (
                    float(np.ptp(rim)) > widest
                    or any(stands_on(*load, axis, rim) for load in loads)
                ),
            )

        return cls(along(0, model.gridlines.x), along(1, model.gridlines.y))

    @cached_property
    def indices(self) -> Ints:
        """Return the strip in x and the strip in y (2, bays) of each bay."""
        return np.indices((len(self.xs) - 1, len(self.ys) - 1)).reshape(2, -1)

    def __len__(self) -> int:
        return int(self.indices.shape[1])

    @property
    def lines(self) -> Floats:
        """Return the lines (n, 2, 2) between bays, which the mesh must follow."""
        across = [[(x, -2.0), (x, 2.0)] for x in self.xs[1:-1]]
        along = [[(-2.0, y), (2.0, y)] for y in self.ys[1:-1]]
        return np.array(across + along).reshape(-1, 2, 2)

    @property
    def boxes(self) -> Floats:
        """Return the lower left and the upper right corner of each bay (bays, 2, 2)."""
        i, j = self.indices
        return np.stack([np.c_[self.xs[i], self.ys[j]], np.c_[self.xs[i + 1], self.ys[j + 1]]], 1)

    def at(self, points: Floats) -> Ints:
        """Return the bay of each point. One on a gridline belongs to the bay before it."""
        i, j = (
            np.searchsorted(borders[1:-1], each - 1e-9)
            for borders, each in zip((self.xs, self.ys), points.T, strict=True)
        )
        return np.asarray(i * (len(self.ys) - 1) + j)

    def code_arrangements(self) -> Iterator[Arrangement]:
        """Yield the arrangements that design codes ask for. With few bays, several are the same."""
        i, j = self.indices
        yield Arrangement.of(ALL_BAYS, i >= 0)
        for axis, strip in (("x", i), ("y", j)):
            kinds = [(ALTERNATE, strip % 2 == first) for first in range(2)]
            kinds += [("adjacent", (strip - first) % 3 < 2) for first in range(min(3, strip.max()))]
            for kind, loaded in kinds:
                numbers = [str(each + 1) for each in np.unique(strip[loaded])]
                listed = ", ".join(numbers[:4] + ["…"] * (len(numbers) > 4))
                yield Arrangement.of(f"{kind} strips in {axis} ({listed})", loaded)
        for first in range(2):
            yield Arrangement.of(f"chequerboard {first + 1}", (i + j) % 2 == first)

    def end_strips(self, used: Ints) -> Iterator[Arrangement]:
        """Yield each outermost strip of these bays alone, which is what tips a slab over."""
        for axis, strip in zip("xy", self.indices, strict=True):
            for end in (strip[used].min(), strip[used].max()):
                yield Arrangement.of(f"end strip in {axis} ({end + 1})", strip == end)
