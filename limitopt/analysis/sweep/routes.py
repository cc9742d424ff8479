"""Where moving loads may stand: the steps along a path or over an area, and places between them."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from limitopt.base.arrays import Bools, Floats, norm
from limitopt.base.errors import InputError
from limitopt.model.shapes import SNAP, Points

MAX_CASES = 100_000
# The steps along a path, and across an area, unless a step is given.
_PATH_STEPS, _AREA_STEPS = 20, 10
# A search chooses among at least this many positions across the slab on a path, or over an area.
_DENSE_PATH, _DENSE_AREA = 200, 2500


class Position(NamedTuple):
    """Holds where the moving loads stand, with their distance and heading if on a path."""

    x: float
    y: float
    distance: float | None = None  # along the path
    heading: float = 0.0  # radians


def too_many_cases() -> InputError:
    return InputError(f"the sweep has over {MAX_CASES:,} cases: take fewer values or longer steps")


def _stations(length: float, step: float) -> Floats:
    """Return equally spaced distances from 0 to `length`, at most `step` apart."""
    if length / step > MAX_CASES:
        raise too_many_cases()
    return np.linspace(0.0, length, max(math.ceil(length / step - 1e-9), 1) + 1)


def rounded(value: float, size: float) -> float:
    """Return the value to 12 digits of `size`, so that rounding errors stay out of the table."""
    return round(float(value), 11 - math.floor(math.log10(size))) + 0.0


def _round_down(length: float) -> float:
    """Return 1, 2 or 5 times a power of ten, so that positions read well and meet drawn lines."""
    power = 10.0 ** math.floor(math.log10(length))
    return power * max(each for each in (1, 2, 5) if each == 1 or each * power <= length)


def _multiples(first: float, last: float, spacing: float) -> Floats:
    return np.arange(math.ceil(first / spacing), math.floor(last / spacing) + 1) * spacing


def _counts(shares: Floats) -> Floats:
    """Return these counts of a part of a step, whole if only the rounding of rows says not."""
    return np.where(np.abs(shares - np.round(shares)) < 1e-6, np.round(shares), shares)


class PathRoute:
    """Gives the positions of moving loads along a path of straight legs."""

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
        """Return the position that a row of the table gives."""
        return self._at(values["distance"])

    def around(self, values: Mapping[str, float], share: float) -> list[Position]:
        """Return the positions that lie this share of a step before and after a row's."""
        count = _counts(np.array(values["distance"] / (share * self.step)))
        shares = share * (count + np.array([-1, 1]))
        length, whole = self.reach[-1], len(self.positions) - 1
        return [self._at(rounded(each * self.step, length)) for each in shares if 0 < each < whole]

    def place(self, position: Position) -> tuple[float, ...]:
        """Return a position's coordinates on the route."""
        return (position.distance or 0.0,)

    def is_on_rim(self, places: Floats) -> Bools:
        """Return whether each of these places is an end of the path."""
        return np.asarray(np.isclose(places, self.reach[[0, -1]]).any(axis=1))

    def fine_spacing(self, slab: BaseGeometry) -> float:
        """Return the spacing of the positions among which a search chooses."""
        length = float(self.reach[-1])
        return _round_down(max(min(length, math.sqrt(slab.area)), length / 20) / _DENSE_PATH)

    def dense(self, slab: BaseGeometry, arms: Floats, spacing: float) -> list[Position]:
        """Return close positions, and those at which the end of an arm (n, 2) is on an edge."""
        length = self.reach[-1]
        found = [_multiples(0.0, length, spacing), self.reach]
        for start, leg, reach in zip(self.points, self.legs, self.reach, strict=False):
            cos, sin = leg / norm(leg) if self.turn else (1.0, 0.0)
            for origin in start + arms @ np.array([[cos, sin], [-sin, cos]]):
                crossings = shapely.LineString([origin, origin + leg]).intersection(slab.boundary)
                found.append(reach + norm(shapely.get_coordinates(crossings) - origin))
        distances = {rounded(each, length) for each in np.concatenate(found)}
        return [self._at(each) for each in sorted(distances)]


class AreaRoute:
    """Gives the positions of moving loads on a grid over an area."""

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
        """Return the position that a row of the table gives."""
        return Position(values["x"], values["y"])

    def around(self, values: Mapping[str, float], share: float) -> list[Position]:
        """Return the positions this share of a step from a row's, each way along x and y."""
        ways = np.array([[-1, 0], [1, 0], [0, -1], [0, 1]])
        origin, steps = np.array(self.area.bounds[:2]), share * self.steps
        counts = _counts((np.array([values["x"], values["y"]]) - origin) / steps)
        return self._inside(origin + (counts + ways) * steps)

    def place(self, position: Position) -> tuple[float, ...]:
        """Return a position's coordinates on the route."""
        return position[:2]

    def is_on_rim(self, places: Floats) -> Bools:
        """Return whether each of these places is on the area's outline."""
        rim = self.area.boundary
        return np.asarray(shapely.dwithin(rim, shapely.points(places), SNAP * self.size))

    def fine_spacing(self, slab: BaseGeometry) -> float:
        """Return the spacing of the positions among which a search chooses."""
        box = self.area.envelope.area
        return _round_down(math.sqrt(max(min(self.area.area, slab.area), box / 20) / _DENSE_AREA))

    def dense(self, slab: BaseGeometry, arms: Floats, spacing: float) -> list[Position]:
        """Return close positions, and those at which the end of an arm (n, 2) is on an edge."""
        x0, y0, x1, y1 = self.area.bounds
        lattice = np.meshgrid(_multiples(x0, x1, spacing), _multiples(y0, y1, spacing))
        rim, edges = (
            shapely.get_coordinates(shapely.segmentize(each.boundary, spacing * (1 + 1e-9)))
            for each in (self.area, slab)
        )
        points = [np.stack(lattice, -1).reshape(-1, 2), rim, *(edges - arm for arm in arms)]
        return sorted(set(self._inside(np.vstack(points))))
