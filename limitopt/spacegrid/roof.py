"""The description of a space-grid roof, as in a `limitopt grid` file."""

import math
import os
from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import field_validator, model_validator

from limitopt.base.document import Document
from limitopt.base.errors import InputError
from limitopt.base.reading import read
from limitopt.base.schema import PAIR, Count, Item, Number, Point, Positive, words

MAX_MODULES = 10_000
MAX_MODULES_ALONG = 200
MAX_SECTORS = 1000
MAX_PATCHES = 200
# Beyond these ratios double precision cannot tell a very soft truss from a mechanism.
MAX_PROPORTION = 100
MAX_CONTRAST = 1e6

GROUPS = ("top", "bottom", "diagonal")
SQUARE_LAYOUTS = ("square-on-square", "diagonal-on-square")
TRIANGULAR_LAYOUTS = ("triangle-on-triangle", "honeycomb-on-triangle")

Layout = Annotated[str, words(*SQUARE_LAYOUTS, *TRIANGULAR_LAYOUTS, "ring", polar="ring")]
RingEdge = Annotated[
    str,
    words(
        "free", "simple", "clamped", hinged="simple", pinned="simple", simply_supported="simple",
        fixed="clamped",
    ),
]  # fmt: skip


class Grid(Item):
    """The geometry, supports and uniform load (per unit area, downwards).

    `modules` counts along x and y; for a ring it counts rings and sectors, and `radii` and `edges`
    give the inner and the outer edge in place of `module`.
    """

    layout: Layout
    modules: Annotated[tuple[Count, Count], PAIR]
    depth: Positive
    module: Positive | None = None
    radii: Annotated[tuple[Positive, Positive], PAIR] | None = None
    supports: Annotated[str, words("diaphragm", "vertical", "pinned")] = "diaphragm"
    edges: tuple[RingEdge, RingEdge] | None = None
    edge_bars: bool = False
    load: Number = 0.0

    @field_validator("edges", mode="before")
    @classmethod
    def _two_edges(cls, edges: Any) -> Any:
        if edges is not None and not (isinstance(edges, list | tuple) and len(edges) == 2):
            raise ValueError('must name the inner and the outer edge, as in ["free", "simple"]')
        return edges

    @property
    def ring_edges(self) -> tuple[str, str]:
        return self.edges or ("free", "simple")

    @property
    def pitch(self) -> tuple[float, float]:
        """A module's length along x and y; for a ring, its radial width and its angle."""
        if self.radii is not None:
            return (self.radii[1] - self.radii[0]) / self.modules[0], math.tau / self.modules[1]
        assert self.module is not None
        rows = math.sqrt(3) / 2 if self.layout in TRIANGULAR_LAYOUTS else 1.0
        return self.module, rows * self.module

    @property
    def size(self) -> tuple[float, float]:
        """The plan's extent along x and y."""
        if self.radii is not None:
            return 2 * self.radii[1], 2 * self.radii[1]
        return self.modules[0] * self.pitch[0], self.modules[1] * self.pitch[1]

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        is_ring = self.layout == "ring"
        needed, unused = ("radii", ["module"]) if is_ring else ("module", ["radii", "edges"])
        if getattr(self, needed) is None:
            raise ValueError(f"lacks '{needed}', which the {self.layout} layout needs: add it")
        if self.layout != "diagonal-on-square":
            unused.append("edge_bars")
        for key in unused:
            if getattr(self, key):
                raise ValueError(f"gives '{key}', which the {self.layout} layout lacks: remove it")
        if self.supports != "diaphragm" and self.layout not in SQUARE_LAYOUTS:
            advice = "use 'edges'" if is_ring else "only 'diaphragm' can be solved"
            raise ValueError(
                f"has '{self.supports}' supports on the {self.layout} layout: {advice}"
            )
        self._check_counts()
        if self.radii is not None:
            self._check_ring(*self.radii)
        proportion = self.depth / self.pitch[0]
        if not 1 / MAX_PROPORTION <= proportion <= MAX_PROPORTION:
            raise ValueError(
                f"is {proportion:g} modules deep, outside the limits of {1 / MAX_PROPORTION:g} and "
                f"{MAX_PROPORTION}: give every length in the same unit"
            )
        return self

    def _check_counts(self) -> None:
        first, second = self.modules
        most = MAX_SECTORS if self.layout == "ring" else MAX_MODULES_ALONG
        if first > MAX_MODULES_ALONG or second > most or first * second > MAX_MODULES:
            raise ValueError(
                f"has {first:g} × {second:g} modules, over the limit of {MAX_MODULES_ALONG} × "
                f"{most} and {MAX_MODULES:,} in all: use fewer"
            )
        fewest = 6 if self.layout == "ring" else 2
        if first < 2 or second < fewest:
            raise ValueError(f"has {first} × {second} modules: it needs at least 2 × {fewest}")

    def _check_ring(self, inner: float, outer: float) -> None:
        if not 0.01 <= inner / outer <= 0.99:
            raise ValueError("needs radii = [inner, outer], the inner 1% to 99% of the outer")
        if self.ring_edges == ("free", "free"):
            raise ValueError("has two free edges, so it would fall as a rigid body: support one")


class Bar(Item):
    """A group of bars: axial stiffness and, for plastic collapse, both strengths as positive."""

    EA: Positive
    tension: Positive | None = None
    compression: Positive | None = None


def _check_contrast(values: Iterable[float], name: str) -> None:
    ordered = sorted(values)
    if ordered and ordered[-1] > MAX_CONTRAST * ordered[0]:
        raise ValueError(
            f"have {name} from {ordered[0]:g} to {ordered[-1]:g}, over the limit of "
            f"{MAX_CONTRAST:,.0f} to 1: check the units"
        )


class Bars(Item):
    """The three groups of bars."""

    top: Bar
    bottom: Bar
    diagonal: Bar

    @property
    def groups(self) -> tuple[Bar, Bar, Bar]:
        return self.top, self.bottom, self.diagonal

    @model_validator(mode="after")
    def _are_comparable(self) -> Self:
        strengths = {
            f"{name} {sense}": getattr(bar, sense)
            for name, bar in zip(GROUPS, self.groups, strict=True)
            for sense in ("tension", "compression")
        }
        missing = [name for name, value in strengths.items() if value is None]
        if 0 < len(missing) < len(strengths):
            raise ValueError(f"lack the {missing[0]}: give all six strengths, or none")
        _check_contrast((bar.EA for bar in self.groups), "EA")
        _check_contrast(filter(None, strengths.values()), "strengths")
        return self


class Patch(Item):
    """A further load per unit area, downwards, on the rectangle between two opposite corners."""

    corners: tuple[Point, Point]
    value: Number

    @field_validator("corners", mode="before")
    @classmethod
    def _two_corners(cls, corners: Any) -> Any:
        if not hasattr(corners, "__len__") or len(corners) != 2:
            raise ValueError("must be two opposite corners, as in [[3, 3], [9, 6]]")
        return corners


def clipped(patch: Patch, size: tuple[float, float]) -> tuple[float, float, float, float]:
    """The part (x0, y0, x1, y1) of a patch that lies on a plan of this size."""
    (x0, x1), (y0, y1) = (
        sorted(min(max(value, 0.0), side) for value in values)
        for side, *values in zip(size, *patch.corners, strict=True)
    )
    return x0, y0, x1, y1


def check_patches(patches: Iterable[Patch], size: tuple[float, float]) -> None:
    for number, patch in enumerate(patches, start=1):
        x0, y0, x1, y1 = clipped(patch, size)
        if x1 - x0 < 1e-6 * size[0] or y1 - y0 < 1e-6 * size[1]:
            raise InputError(
                f"patch {number} covers none of the roof, which runs from (0, 0) to "
                f"({size[0]:g}, {size[1]:g}): give two opposite corners on it"
            )


class Roof(Document):
    """A flat double-layer grid."""

    grid: Grid
    bars: Bars
    patches: tuple[Patch, ...] = ()

    @field_validator("patches", mode="before")
    @classmethod
    def _few_enough(cls, patches: Any) -> Any:
        if isinstance(patches, list | tuple) and len(patches) > MAX_PATCHES:
            raise ValueError(f"are over the limit of {MAX_PATCHES}: merge some")
        return patches

    @model_validator(mode="after")
    def _is_loaded(self) -> Self:
        if self.patches and self.grid.layout == "ring":
            raise ValueError("a ring takes a uniform load only: remove the patches")
        check_patches(self.patches, self.grid.size)
        if not self.grid.load and not any(patch.value for patch in self.patches):
            raise ValueError("the roof has no load: give the grid a load, or add [[patches]]")
        return self


def load(path: str | os.PathLike[str]) -> Roof:
    """Read and check a TOML or JSON roof file. Raises InputError."""
    return read(path, Roof)
