"""A model as tables, with every number that a checker needs to rebuild it."""

from collections.abc import Iterator, Sequence

import numpy as np

from limitopt.base.document import Units
from limitopt.base.schema import Item
from limitopt.base.text import figure
from limitopt.geometry.plan import Plan
from limitopt.model import Capacity, Column, Edge, Load, Model, Section, Wall, Zone
from limitopt.model.capacity import moment_of
from limitopt.model.model import label
from limitopt.model.parts import Bounded
from limitopt.model.section import Plate
from limitopt.model.shapes import Region, corners
from limitopt.output.report.page import Table
from limitopt.output.summary import given_loads


def _number(value: float) -> str:
    """Format a number as it was typed, with enough digits for survey coordinates."""
    return f"{value:.12g}"


def _coordinate(value: float) -> str:
    """Format a coordinate, rounding one that was worked out, as from inches to feet."""
    is_long = abs(value) > 0.1 and abs(value - round(value, 6)) > 1e-9
    return _number(round(value, 4) if is_long else value)


def _points(*points: Sequence[float]) -> str:
    return ", ".join(f"({_coordinate(x)},\u00a0{_coordinate(y)})" for x, y in points)


def _place(item: Item) -> str:
    if isinstance(item, Region) and item.circle:
        text = f"circle of radius {_number(item.circle.radius)} at {_points(item.circle.centre)}"
    elif at := getattr(item, "at", None):
        text = _points(at)
    else:
        text = _points(*getattr(item, "outline", None) or getattr(item, "line", None) or ())
    holes = (f"; without {_points(*hole)}" for hole in getattr(item, "holes", ()))
    return (text or "the whole slab") + "".join(holes)


def _load_place(load: Load) -> str:
    if load.between:
        span = f"varying from {_points(load.between[0])} to {_points(load.between[1])}"
        return f"{_place(load)}; {span}" if load.outline or load.circle else span
    if load.angle is not None:
        return f"{_place(load)}, pressing down towards {load.angle:g}°"
    return _place(load) + ", as a sagging moment" * (load.kind == "moment")


def _given(value: float | str, unit: str) -> str:
    return (value if isinstance(value, str) else f"{value:g} {unit}").replace(" ", "\u00a0")


def _strengths(support: Wall | Column, unit: str) -> str:
    limits = {"tension": support.tension, "compression": support.compression}
    return "".join(
        f", {kind} up to {_number(limit)}\u00a0{unit}"
        for kind, limit in limits.items()
        if limit is not None
    )


def _edge(edge: Edge, units: Units) -> str:
    if edge.hogging is None:
        return edge.kind
    return f"clamped up to {_number(edge.hogging)} {units.moment_per_width}"


def _sides(prefix: str, item: Bounded, units: Units) -> Iterator[list[str]]:
    if item.outline is None or (prefix and item.edges == Edge(kind="free")):
        assert isinstance(item.edges, Edge)
        yield [prefix.strip() or "edge", _place(item), _edge(item.edges, units)]
        return
    points = corners(item.outline).tolist()
    edges = item.edges if isinstance(item.edges, tuple) else [item.edges] * len(points)
    for index, edge in enumerate(edges):
        assert isinstance(edge, Edge)
        ends = f"{_points(points[index])} to {_points(points[(index + 1) % len(points)])}"
        yield [f"{prefix}edge {index + 1}", ends, _edge(edge, units)]


def _section(section: Section, units: Units) -> str:
    def each(key: str, unit: str) -> str:
        values = [value for part in section.parts if (value := getattr(part, key)) is not None]
        return " and ".join(dict.fromkeys(_given(value, unit).strip() for value in values))

    stress = units.pressure
    keys = {"depth": units.length, "fy": stress, "fc": stress, "phi": "", "stress_block": ""}
    texts = [f"{key} {text}" for key, unit in keys.items() if (text := each(key, unit))]
    ratio = section.neutral_axis_ratio(units)
    return f"{section.describe(units)}, {', '.join(texts)}; x/d\u00a0=\u00a0{ratio:.2f}"


def _layers(capacity: Capacity, units: Units) -> Iterator[list[str]]:
    if capacity.criterion != "johansen":
        name = {"von-mises": "von Mises", "tresca": "Tresca"}[capacity.criterion]
        plate = capacity.layers()[0].strength
        section, moment = "", moment_of(plate, units)
        if isinstance(plate, Plate):
            thickness, fy = _given(plate.thickness, units.length), _given(plate.fy, units.pressure)
            section = f"{thickness} thick, fy {fy}"
        yield [f"{name} plate", section, figure(moment) if section else _number(moment)]
        return
    for layer in sorted(capacity.layers(), key=lambda each: each.top):
        steel = f"{'top' if layer.top else 'bottom'}, at {layer.angle:g}°".replace(" ", "\u00a0")
        moment = moment_of(layer.strength, units)
        if isinstance(layer.strength, Section):
            yield [steel, _section(layer.strength, units), figure(moment)]
        else:
            yield [steel, "", _number(moment)]


def _column(column: Column, units: Units) -> list[str]:
    shape = "point" if column.outline is None else "outline"
    if column.size:
        shape = " × ".join(map(_number, column.size)) + f" at {column.angle:g}°" * bool(
            column.angle
        )
    elif column.diameter:
        shape = f"diameter {_number(column.diameter)}"
    kind = f"{shape}, {column.joint}" + ", resting" * column.resting
    return [_place(column), kind + _strengths(column, units.force)]


def _wall(wall: Wall, units: Units) -> list[str]:
    kind = "resting" if wall.resting else "held down"
    return [_place(wall), kind + _strengths(wall, units.line_load)]


def _geometry(model: Model) -> list[Table]:
    units, where = model.units, f"place ({model.units.length})"
    sides = list(_sides("", model.slab, units))
    for index, opening in enumerate(model.openings):
        own = list(_sides(label("opening", index, opening) + " ", opening, units))
        own[0][2] += "; the load over the opening passes to its edges" * opening.loaded
        sides += own
    walls = [[label("wall", i, each), *_wall(each, units)] for i, each in enumerate(model.walls)]
    columns = [
        [label("column", i, each), *_column(each, units)] for i, each in enumerate(model.columns)
    ]
    soils = [
        [label("soil", i, each), _place(each), _number(each.bearing)]
        for i, each in enumerate(model.soil)
    ]
    lines = [
        [label("yield line", i, each), _place(each)] for i, each in enumerate(model.yield_lines)
    ]
    return [
        Table("Outline and openings", ["", where, "support"], sides, 3),
        Table("Walls and columns", ["", where, "kind"], walls + columns, 3),
        Table("Soil, which takes no tension", ["", where, f"bearing ({units.pressure})"], soils, 2),
        Table("Yield lines, for the pattern method", ["", where], lines, 2),
    ]


def _zone_places(zones: Sequence[tuple[str, Zone]]) -> Iterator[list[str]]:
    """Yield rows that say where the zones lie. Rectangles of one size share a row."""
    rectangles: dict[str, list[tuple[str, Zone, str]]] = {}
    for name, zone in zones:
        points = corners(zone.outline) if zone.outline and not zone.holes else np.zeros((1, 2))
        if len(points) == 4 and all(len(set(each)) == 2 for each in points.T):
            size = " × ".join(f"{side:.7g}" for side in np.ptp(points, axis=0))
            rectangles.setdefault(size, []).append(
                (name, zone, _points(points.mean(axis=0).tolist()))
            )
        else:
            yield [name, _place(zone)]
    for size, alike in rectangles.items():
        if len(alike) == 1:
            yield [alike[0][0], _place(alike[0][1])]
        else:
            centres = "; ".join(f"{name} at {centre}" for name, _, centre in alike)
            yield [f"{len(alike)} rectangles", f"{size}, centred: {centres}"]


def steel_tables(model: Model) -> list[Table]:
    """Return the tables of capacities, zones and ribs. Zones of equal capacity are grouped."""
    alike: dict[Capacity | None, list[tuple[str, Zone]]] = {}
    for index, zone in enumerate(model.zones):
        alike.setdefault(zone.capacity, []).append((label("zone", index, zone), zone))
    capacities: list[tuple[str, Capacity | None]] = [("slab", model.slab.capacity)]
    places = []
    for capacity, zones in alike.items():
        name = zones[0][0] + f" and {len(zones) - 1} like it" * (len(zones) > 1)
        capacities.append((name, capacity))
        for first, place in _zone_places(zones):
            places.append([name, place if first == name else f"{first}: {place}"])
    units = model.units
    layers = [
        ["" if index else name, *row]
        for name, capacity in capacities
        for index, row in enumerate(_layers(capacity, units) if capacity else [["rigid", "", ""]])
    ]
    section = "section" if any(row[2] for row in layers) else ""
    ribs = [
        [label("rib", index, rib), _place(rib)]
        + [_number(moment_of(each, units)) for each in (rib.sagging, rib.hogging)]
        for index, rib in enumerate(model.ribs)
    ]
    signs = [f"{sign} ({units.moment})" for sign in ("sagging", "hogging")]
    where = f"place ({units.length})"
    tables = [
        Table("Capacities", ["", "steel", section, units.moment_per_width], layers, 3),
        Table("Zones; a later one overrides an earlier one", ["", where], places, 2),
        Table("Ribs", ["", where, *signs], ribs, 2),
    ]
    return [table for table in tables if table.rows]


def _loading(plan: Plan) -> list[Table]:
    model, units = plan.model, plan.model.units
    heading, *rows = given_loads(plan)
    loads = [
        [row[0], _load_place(load), *row[1:]] for load, row in zip(model.loads, rows, strict=True)
    ]
    combinations = [
        [
            each.name,
            " + ".join(f"{_number(factor)} × {case}" for case, factor in each.factors.items()),
        ]
        for each in model.combinations
    ]
    return [
        Table("Loads, downwards", ["", f"place ({units.length})", *heading[1:]], loads, 3),
        Table("Combinations", ["", "factors"], combinations, 2),
    ]


def input_tables(plan: Plan) -> list[Table]:
    """Return the tables of the geometry and the loading, other than empty ones."""
    tables = _geometry(plan.model) + _loading(plan)
    return [table for table in tables if table.rows]
