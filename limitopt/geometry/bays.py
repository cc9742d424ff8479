"""The bays between gridlines, and the arrangements of a patterned load over them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from limitopt.base.arrays import Bools, Floats, Ints
from limitopt.geometry.scale import Scale
from limitopt.model import Model

ALL_BAYS, NO_BAYS, ALTERNATE = "all bays", "no bays", "alternate"
# A rim beyond the last gridline is a bay of its own if it is over this share of the bay beside it.
_LEAST_CANTILEVER = 0.1


@dataclass(frozen=True)
class Arrangement:
    """The bays that carry the patterned loads. Two that load the same bays are equal."""

    name: str = field(compare=False)
    bays: tuple[int, ...]

    @classmethod
    def of(cls, name: str, is_loaded: Bools) -> "Arrangement":
        """Return the arrangement that loads the bays for which `is_loaded` is true."""
        return cls(name, tuple(np.flatnonzero(is_loaded).tolist()))


def _borders(gridlines: Floats, low: float, high: float) -> Floats:
    """From one edge of the slab to the other."""
    borders = np.concatenate([[low], gridlines[(low < gridlines) & (gridlines < high)], [high]])
    for _ in ("first", "last"):
        if len(borders) > 2 and abs(borders[1] - borders[0]) <= _LEAST_CANTILEVER * abs(
            borders[2] - borders[1]
        ):
            borders = np.delete(borders, 1)
        borders = borders[::-1]
    return borders


@dataclass(frozen=True, eq=False)
class Bays:
    """A grid of rectangles in unit scale, numbered along y first. Some may hold no slab."""

    xs: Floats
    ys: Floats

    @classmethod
    def of(cls, model: Model, scale: Scale, outline: Floats) -> "Bays | None":
        """None if no load is patterned."""
        if model.gridlines is None or not any(load.pattern for load in model.loads):
            return None
        corners = scale.to_unit(outline)
        given = model.gridlines.x, model.gridlines.y
        return cls(
            *(
                _borders(
                    (np.array(lines, dtype=float) - centre) / scale.length, each.min(), each.max()
                )
                for lines, centre, each in zip(given, scale.centre, corners.T, strict=True)
            )
        )

    @cached_property
    def indices(self) -> Ints:
        """Return the strip in x and the strip in y (2, bays) of each bay."""
        return np.indices((len(self.xs) - 1, len(self.ys) - 1)).reshape(2, -1)

    def __len__(self) -> int:
        return int(self.indices.shape[1])

    @property
    def lines(self) -> Floats:
        """(n, 2, 2) the lines between bays, which the mesh must follow."""
        across = [[(x, -2.0), (x, 2.0)] for x in self.xs[1:-1]]
        along = [[(-2.0, y), (2.0, y)] for y in self.ys[1:-1]]
        return np.array(across + along).reshape(-1, 2, 2)

    @property
    def boxes(self) -> Floats:
        """(bays, 2, 2) the lower left and upper right corner of each."""
        i, j = self.indices
        return np.stack([np.c_[self.xs[i], self.ys[j]], np.c_[self.xs[i + 1], self.ys[j + 1]]], 1)

    def at(self, points: Floats) -> Ints:
        """The bay of each point. One on a gridline belongs to the bay before it."""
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
