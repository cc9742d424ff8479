"""The description of a sandwich plate and its material, as in a `limitopt buckle` file."""

import os
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import AfterValidator, field_validator, model_validator

from limitopt.base.document import Document
from limitopt.base.reading import read
from limitopt.base.schema import Item, NotNegative, Number, Point, Positive, words

MAX_CURVE_POINTS = 500
MAX_EXPONENT = 1000
MAX_SLENDERNESS = 1e6
# Rounded measurements make a curve's straight part a little steeper or flatter than E.
SLOPE_TOLERANCE = 0.02

_CURVE_KEYS = {
    "ramberg-osgood": ("yield_stress", "n"),
    "ylinen": ("yield_stress", "b"),
    "ylinen-secant": ("yield_stress", "b"),
    "perfectly-plastic": ("yield_stress",),
    "measured": ("points",),
    "moduli": ("tangent_modulus",),
}


def _poisson(value: float) -> float:
    if not 0 <= value <= 0.5:
        raise ValueError(f"must lie between 0 and 0.5, not {value:g}")
    return value


Poisson = Annotated[Number, AfterValidator(_poisson)]
Edge = Annotated[
    str,
    words(
        "simple", "clamped", hinged="simple", pinned="simple", simply_supported="simple",
        fixed="clamped",
    ),
]  # fmt: skip


class Plate(Item):
    """A disc with two equal faces whose mid-planes are `face_distance` apart."""

    radius: Positive
    face_thickness: Positive
    face_distance: Positive
    edge: Edge
    core_shear_modulus: Positive | None = None

    @property
    def slenderness(self) -> float:
        """R/h, the radius over the distance between the faces."""
        return self.radius / self.face_distance

    @model_validator(mode="after")
    def _is_a_sandwich(self) -> Self:
        if self.face_thickness >= self.face_distance:
            raise ValueError("has no room for a core: face_distance must exceed face_thickness")
        if not 1 <= self.slenderness <= MAX_SLENDERNESS:
            raise ValueError(
                f"has radius / face_distance = {self.slenderness:g}, outside the limits of 1 and "
                f"{MAX_SLENDERNESS:,.0f}: give both in the same unit"
            )
        return self


class Material(Item):
    """The faces' material. Each `curve` takes its own keys; `points` are [strain, stress]."""

    E: Positive
    poisson: Poisson
    curve: Annotated[str, words(*_CURVE_KEYS, points="measured")]
    theory: Annotated[str, words("flow", "deformation")]
    yield_stress: Positive | None = None
    n: Number | None = None
    b: Number | None = None
    points: tuple[Point, ...] | None = None
    tangent_modulus: NotNegative | None = None
    secant_modulus: Positive | None = None

    @field_validator("points", mode="before")
    @classmethod
    def _few_enough(cls, points: Any) -> Any:
        if hasattr(points, "__len__") and len(points) > MAX_CURVE_POINTS:
            raise ValueError(f"are over the limit of {MAX_CURVE_POINTS}: thin the curve out")
        return points

    @model_validator(mode="after")
    def _is_one_curve(self) -> Self:
        self._check_keys()
        if self.yield_stress is not None and self.yield_stress >= self.E:
            raise ValueError("has a yield_stress that is not below E: give both in the same unit")
        if self.n is not None and not 1 < self.n <= MAX_EXPONENT:
            raise ValueError(f"has n = {self.n:g}: it must be above 1 and at most {MAX_EXPONENT}")
        if self.b is not None and not 0 <= self.b <= 1:
            raise ValueError(f"has b = {self.b:g}: it must lie between 0 and 1")
        if not (self.tangent_modulus or 0) <= (self.secant_modulus or self.E) <= self.E:
            raise ValueError("needs tangent_modulus ≤ secant_modulus ≤ E")
        if self.points is not None:
            _check_points(self.points, self.E)
        return self

    def _check_keys(self) -> None:
        needed = set(_CURVE_KEYS[self.curve])
        reader = f"curve = '{self.curve}'"
        if self.curve == "moduli":
            reader += f" in {self.theory} theory"
            if self.theory == "deformation":
                needed.add("secant_modulus")
        for key in ("n", "b", "points", "tangent_modulus", "secant_modulus", "yield_stress"):
            given = getattr(self, key) is not None
            if key in needed and not given:
                raise ValueError(f"lacks '{key}', which {reader} needs: add it")
            # Any curve may name a yield stress, since the result is also given as a part of it.
            if given and key not in needed and key != "yield_stress":
                raise ValueError(f"gives '{key}', which {reader} does not use: remove it")


def _check_points(points: tuple[tuple[float, float], ...], E: float) -> None:
    skipped = int(points[:1] == ((0, 0),))
    if len(points) - skipped < 1:
        raise ValueError("has no points beyond the origin: list them as [strain, stress]")
    segments = pairwise([(0.0, 0.0), *points[skipped:]])
    for number, (before, (strain, stress)) in enumerate(segments, start=1 + skipped):
        if strain <= before[0] or stress < before[1]:
            raise ValueError(
                f"point {number} goes backwards: list [strain, stress] as positive numbers, with "
                "the strain rising and the stress never falling"
            )
        slope = (stress - before[1]) / (strain - before[0])
        if slope > (1 + SLOPE_TOLERANCE) * E:
            raise ValueError(
                f"point {number} is reached at a slope of {slope:g}, steeper than E: "
                "correct E or smooth the curve"
            )
        if before[0] == 0 and slope < E / 2:
            raise ValueError(
                f"point {number} is reached at a slope of {slope:g}, far below E: start in the "
                "elastic range, and give [strain, stress] with the strain a ratio, not per cent"
            )


class Problem(Document):
    """A circular sandwich plate under uniform radial compression."""

    plate: Plate
    material: Material


def load(path: str | os.PathLike[str]) -> Problem:
    """Read and check a TOML or JSON plate file. Raises InputError."""
    return read(path, Problem)
