"""Where moving loads may stand: the steps along a path or over an area, and places between them."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from limitopt.base.arrays import Floats, norm
from limitopt.base.errors import InputError
from limitopt.model.shapes import SNAP, Points

MAX_CASES = 100_000
# The steps along a path, and across an area, unless a step is given.
_PATH_STEPS, _AREA_STEPS = 20, 10


class Position(NamedTuple):
    x: float
    y: float
    distance: float | None = None  # along the path
    heading: float = 0.0  # radians


def too_many_cases() -> InputError:
    return InputError(f"the sweep has over {MAX_CASES:,} cases: take fewer values or longer steps")


def _stations(length: float, step: float) -> Floats:
    """From 0 to `length`, equally spaced."""
    if length / step > MAX_CASES:
        raise too_many_cases()
    return np.linspace(0.0, length, max(math.ceil(length / step - 1e-9), 1) + 1)


def rounded(value: float, size: float) -> float:
    """Without the noise of arithmetic, which would show in the table."""
    return round(float(value), 11 - math.floor(math.log10(size))) + 0.0


class PathRoute:
    def __init__(self, path: Points, step: float | None, turn: bool) -> None:
        points = np.array(path)
        self.points = points[np.r_[True, norm(np.diff(points, axis=0)) > 0]]
        self.legs, self.turn = np.diff(self.points, axis=0), turn
        self.reach = np.r_[0.0, np.cumsum(norm(self.legs))]
        stations = _stations(self.reach[-1], step or self.reach[-1] / _PATH_STEPS)
        self.step, self.positions = stations[1], [self._at(each) for each in stations]

    def _at(self, distance: float) -> Position:
        reach, legs = self.reach, self.legs
        dx, dy = legs[min(int(np.searchsorted(reach, distance, "right")), len(legs)) - 1]
        x, y = (np.interp(distance, reach, axis) for axis in self.points.T)
        x, y, distance = (rounded(value, reach[-1]) for value in (x, y, distance))
        return Position(x, y, distance, math.atan2(dy, dx) if self.turn else 0.0)

    def position(self, values: Mapping[str, float]) -> Position:
        """The one that a row of the table gives."""
        return self._at(values["distance"])

    def around(self, values: Mapping[str, float], share: float) -> list[Position]:
        """Those that lie this share of a step before and after a row's."""
        # Counted in these shares, so that the rounding of rows does not add up.
        count, whole = round(values["distance"] / (share * self.step)), len(self.positions) - 1
        shares = share * (count + np.array([-1, 1]))
        length = self.reach[-1]
        return [self._at(rounded(each * self.step, length)) for each in shares if 0 < each < whole]


class AreaRoute:
    def __init__(self, area: BaseGeometry, step: float | None) -> None:
        x0, y0, x1, y1 = area.bounds
        self.area, self.size = area, max(x1 - x0, y1 - y0)
        xs, ys = (_stations(side, step or self.size / _AREA_STEPS) for side in (x1 - x0, y1 - y0))
        if len(xs) * len(ys) > MAX_CASES:
            raise too_many_cases()
        self.steps = np.array([xs[1], ys[1]])
        self.positions = self._inside(np.stack(np.meshgrid(x0 + xs, y0 + ys), -1).reshape(-1, 2))
        if not self.positions:
            raise InputError("no position falls inside the area: take a shorter step")

    def _inside(self, points: Floats) -> list[Position]:
        points = points[shapely.dwithin(self.area, shapely.points(points), SNAP * self.size / 4)]
        return [Position(rounded(x, self.size), rounded(y, self.size)) for x, y in points]

    def position(self, values: Mapping[str, float]) -> Position:
        return Position(values["x"], values["y"])

    def around(self, values: Mapping[str, float], share: float) -> list[Position]:
        """Those that lie this share of a step from a row's, each way along x and y."""
        ways = np.array([[-1, 0], [1, 0], [0, -1], [0, 1]])
        origin, steps = np.array(self.area.bounds[:2]), share * self.steps
        counts = np.round((np.array([values["x"], values["y"]]) - origin) / steps)
        return self._inside(origin + (counts + ways) * steps)
