"""A group of loads on the move: where it stands, and the model with it there."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
import shapely
from pydantic import BeforeValidator, model_validator
from shapely.geometry.base import BaseGeometry

from limitopt.analysis.sweep.loading import Loading, loading_of
from limitopt.analysis.sweep.routes import AreaRoute, PathRoute, Position, rounded
from limitopt.base.arrays import Floats, norm
from limitopt.base.errors import InputError
from limitopt.base.schema import Item, shown
from limitopt.geometry.features import features_of
from limitopt.model import Load, Model
from limitopt.model.measures import Distance, without_units
from limitopt.model.model import label
from limitopt.model.shapes import SNAP, Line, Points, check_one_of, check_outline


def _as_words(loads: Any) -> Any:
    loads = [loads] if isinstance(loads, str | int) else loads
    return [str(each) for each in loads] if isinstance(loads, Sequence) else loads


class Move(Item):
    """Describes loads that move together, along `path` or over `area`, in steps of at most `step`.

    `loads` gives their names, cases or numbers from 1. `area` is an outline, or "slab". The
    position is that of the middle of the group. With `turn`, the group's x axis follows the path.
    """

    loads: Annotated[tuple[str, ...], BeforeValidator(_as_words)]
    path: Line | None = None
    area: Points | Literal["slab"] | None = None
    step: Distance | None = None
    turn: bool = False

    @model_validator(mode="after")
    def _has_one_route(self) -> Self:
        check_one_of(self, "path", "area")
        if not self.loads:
            raise ValueError("names no load: give the name, case or number of each one that moves")
        if self.turn and self.path is None:
            raise ValueError("has 'turn' but no 'path' to follow")
        if isinstance(self.area, tuple):
            check_outline(self.area)
        return self


def _long_form(model: Model) -> Model:
    """Return the model with every item in coordinates and plain numbers."""
    if model.slab.mesh is not None:
        from limitopt.importers.meshes import expand

        return expand(model)[0]
    return model.expanded()


def slab_shape(model: Model, *, with_covers: bool = False) -> BaseGeometry:
    """Return a long-form model's outline less its openings; `with_covers` keeps loaded ones."""
    slab, *openings = (
        shapely.Polygon(each.parts[0])
        for each in features_of(model)
        if each.role == "slab"
        or (each.role == "opening" and not (with_covers and model.openings[each.index].loaded))
    )
    return slab.difference(shapely.union_all(openings)) if openings else slab


def _group(model: Model, words: Sequence[str]) -> list[int]:
    """Return the indices of the loads that move."""
    found: set[int] = set()
    known = [[each.name, each.case or "", str(i)] for i, each in enumerate(model.loads, 1)]
    for word in words:
        folded = word.strip().casefold()
        named = {i for i, own in enumerate(known) if folded and folded in map(str.casefold, own)}
        if not named:
            names = dict.fromkeys(name for own in known for name in own[:2] if name)
            choices = ", ".join([*map(shown, names), f"1 to {len(known)}"])
            raise InputError(f"has no load or case {shown(word)} to move: choose from {choices}")
        found |= named
    for index in found:
        if not len(_points(model.loads[index])):
            name = label("load", index, model.loads[index])
            raise InputError(f"{name} cannot move: give it coordinates of its own")
    return sorted(found)


def _points(load: Load) -> Floats:
    if load.circle is not None:
        return np.asarray(load.circle.centre + load.circle.radius * np.array([[1, 1], [-1, -1]]))
    return np.array(load.outline or load.line or load.at or load.between or ()).reshape(-1, 2)


def middle_of(load: Load) -> Floats:
    """Return the middle of the box around a load that has coordinates of its own."""
    points = _points(load)
    return np.asarray((points.min(axis=0) + points.max(axis=0)) / 2)


def extreme_points(load: Load) -> Floats:
    """Return the load's middle, and those of its points that reach furthest in eight directions."""
    if not len(points := _points(load)):
        return points
    ways = np.array([[1, 0], [0, 1], [1, 1], [1, -1], [-1, 0], [0, -1], [-1, -1], [-1, 1]])
    if load.circle is not None:
        points = load.circle.centre + load.circle.radius * ways[norm(ways) == 1]
    furthest = points[(points @ ways.T).argmax(axis=0)]
    return np.asarray(np.unique([middle_of(load), *furthest], axis=0))


def loaded_area(load: Load, slab: BaseGeometry) -> BaseGeometry:
    """Return the shape of an area load. One with no outline is a strip across the slab."""
    if load.circle is not None:
        shape = shapely.Point(load.circle.centre).buffer(load.circle.radius)
    elif load.outline:
        shape = shapely.Polygon(load.outline, load.holes)
    else:
        return _strip(load.between or (), slab)
    return shape if load.between is None else shape.intersection(_strip(load.between, shape))


def _strip(between: Points, shape: BaseGeometry) -> BaseGeometry:
    """Return the strip in which a varying pressure acts, wide enough to cross the shape."""
    line = shapely.LineString(between)
    return line.buffer(2 * shapely.hausdorff_distance(line, shape), cap_style="flat")


class Travel:
    """Places one model's moving loads at the positions of their route."""

    def __init__(self, model: Model, move: Move) -> None:
        self.move = move = Move.from_dict(without_units(dict(move), model.units))
        self.long_form = long = _long_form(model)
        if model.slab.mesh is None:
            model = long
        elif not any(load.group for load in model.loads):
            # The user's mesh stays the one to start from.
            model = model.replace(loads=long.loads, combinations=long.combinations)
        self.model, self.group = model, _group(model, move.loads)
        self.loads = [model.loads[index] for index in self.group]
        points = np.vstack([_points(load) for load in self.loads])
        self.middle = (points.min(axis=0) + points.max(axis=0)) / 2
        self.slab, self.covered = slab_shape(long), slab_shape(long, with_covers=True)
        x0, y0, x1, y1 = self.slab.bounds
        self.size = max(x1 - x0, y1 - y0)
        # What lies this near the edge is snapped onto it when the model is solved.
        self.reach = shapely.buffer(self.slab, SNAP * self.size / 4, join_style="mitre")
        self.route: PathRoute | AreaRoute
        if move.path is not None:
            self.route = PathRoute(move.path, move.step, move.turn)
        else:
            area = shapely.Polygon(move.area) if isinstance(move.area, tuple) else self.slab
            self.route = AreaRoute(area, move.step)
        self.positions = self.route.positions

    def _moved(self, load: Load, to: Position) -> Load:
        cos, sin = math.cos(to.heading), math.sin(to.heading)

        def moved(points: object) -> Any:
            turned = (np.array(points) - self.middle) @ np.array([[cos, sin], [-sin, cos]])
            return np.vectorize(rounded)(turned + to[:2], self.size).tolist()

        changes: Mapping[str, Any] = {
            key: moved(points)
            for key in ("at", "line", "outline", "between")
            if (points := getattr(load, key))
        }
        if load.angle is not None:
            load = load.replace(angle=load.angle + math.degrees(to.heading))
        circle = load.circle and load.circle.replace(centre=moved(load.circle.centre))
        return load.replace(**changes, circle=circle, holes=[moved(hole) for hole in load.holes])

    def _on_slab(self, load: Load) -> tuple[list[Load], bool]:
        """Return what is left of a load on the slab, and whether that is all of it."""
        shape: BaseGeometry
        if load.at is not None:
            shape = shapely.Point(load.at)
        elif load.line is not None:
            shape = shapely.LineString(load.line)
        elif load.circle is not None:
            # The polygon that the solver will use may fall short of the circle by this much.
            shape = shapely.Point(load.circle.centre).buffer(0.98 * load.circle.radius)
        else:
            shape = shapely.Polygon(load.outline, load.holes) if load.outline else self.covered
        least = 10 * SNAP * self.size
        if load.kind == "area":
            if load.between is not None:
                shape = shape.intersection(_strip(load.between, shape))
            is_whole = self.covered.buffer(least / 40, join_style="mitre").covers(shape)
            is_on = self.covered.intersection(shape).area > least * self.size
            is_whole = is_whole and (is_on or load.between is None)
            return [load] * (is_whole or is_on), is_whole
        if self.reach.covers(shape):
            return [load], True
        if load.line is None:
            return [], False
        # Leg by leg, since a line that doubles back loads the slab twice.
        legs = np.asarray(shapely.linestrings(np.stack([load.line[:-1], load.line[1:]], axis=1)))
        starts, (first, last) = np.append(0.0, np.cumsum(shapely.length(legs))), load.ends
        parts, leg = shapely.get_parts(shapely.intersection(legs, self.reach), return_index=True)
        found = []
        for part, index in zip(parts, leg, strict=True):
            if part.length > least:
                line = np.array(part.coords)
                shares = (starts[index] + norm(line[[0, -1]] - load.line[index])) / starts[-1]
                value = (first + (last - first) * shares).tolist() if first != last else first
                found.append(load.replace(line=line.tolist(), value=value))
        return found, False

    def loads_at(self, position: Position) -> tuple[list[Load], str]:
        """Return all the loads on the slab with the group at this position, and a note."""
        loads, off = [], []
        for index, load in enumerate(self.model.loads):
            parts, is_whole = [load], True
            if index in self.group:
                parts, is_whole = self._on_slab(self._moved(load, position))
            loads += parts
            if not is_whole:
                off.append(f"{label('load', index, load)} is {'partly ' * bool(parts)}off the slab")
        return loads, "; ".join(off)

    def at(self, position: Position) -> tuple[Loading, str]:
        """Return what there is to solve with the group at this position, and a note."""
        loads, note = self.loads_at(position)
        return loading_of(self.model, loads), note
