"""Edges, walls, columns and soil in the convention of yield-line textbooks."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from limitopt.base.arrays import Floats, Ints, norm, turn_right
from limitopt.geometry.features import Feature
from limitopt.geometry.plan import Plan
from limitopt.geometry.support_kinds import (
    RESTING,
    EdgeSupport,
    SoilSupport,
    Support,
    WallSupport,
)
from limitopt.output.plot.canvas import INK, MUTED
from limitopt.output.plot.labels import tag
from limitopt.output.plot.sheet import FIELD, MARKS, OUTLINE, SUPPORTS, Legend, patch, symbol_size

_MOST_LABELS = 80
_GREY, _YIELDS, _GIVES_WAY = "#a9a9a9", "#e0b34c", "#d9730d"
SOIL: dict[str, Any] = {"fc": "none", "ec": "#b5a482", "lw": 0.5, "hatch": ".."}
# Which way the strokes lean, their colour, and their likeness in the legend.
_HATCHING = {
    "simple support": ((1,), INK, "/////"),
    "clamped": ((1, -1), INK, "xxxxx"),
    "partly clamped": ((1, -1), _GREY, "xxxxx"),
}


def _edge_kind(plan: Plan, support: Support) -> str:
    if support.hold == RESTING:
        return "resting edge"
    if not plan.takes_moment[support.segments].any():
        return "simple support"
    return "clamped" if np.isinf(plan.hogging_limit[support.segments]).all() else "partly clamped"


def _chains(plan: Plan, segments: Ints) -> list[Any]:
    pieces = shapely.multilinestrings(plan.points[plan.segments[segments]])
    return list(shapely.get_parts(shapely.line_merge(pieces)))


def _stations(plan: Plan, chain: Any, spacing: float) -> tuple[Floats, Floats]:
    """Return evenly spaced points along a piece of boundary, and their outward normals."""
    count = max(1, round(chain.length / spacing))
    shares = (np.arange(count) + 0.5) / count
    points, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(chain, at, normalized=True))
        for at in (shares, shares + 1e-3 / count)
    )
    normals = turn_right(ahead - points) / norm(ahead - points)[:, None]
    inward = shapely.contains_xy(plan.concrete, *(points + 1e-7 * normals).T)
    return points, normals * (-1 if inward.mean() > 0.5 else 1)


def _lines(axes: Axes, plan: Plan, segments: Ints, **style: Any) -> Line2D:
    lines = [plan.scale.to_model(shapely.get_coordinates(c)) for c in _chains(plan, segments)]
    axes.add_collection(LineCollection(lines, zorder=SUPPORTS, **style))
    return Line2D([], [], **style)


def _draw_edge(axes: Axes, plan: Plan, kind: str, segments: Ints) -> Legend:
    size = symbol_size(plan)
    spacing = size * (1.1 if kind == "resting edge" else 0.7)
    stations = [_stations(plan, chain, spacing) for chain in _chains(plan, segments)]
    points, normals = map(np.concatenate, zip(*stations, strict=True))
    if kind == "resting edge":
        rollers = shapely.buffer(shapely.points(points + 0.38 * size * normals), 0.38 * size)
        shape = shapely.MultiPolygon(np.asarray(rollers).tolist())
        axes.add_patch(patch(plan, shape, fc="white", ec=INK, lw=0.6, zorder=SUPPORTS))
        return {kind: Line2D([], [], color=INK, lw=0.8, marker="o", mfc="white", ms=5, mew=0.6)}
    leans, colour, hatch = _HATCHING[kind]
    # Hatching stays beside its own edge: not past its ends, and not on the slab.
    bands = shapely.buffer(_chains(plan, segments), size, cap_style="flat", join_style="mitre")
    band = shapely.union_all(bands).difference(plan.concrete)
    for lean in leans:
        along = lean * size / 2 * turn_right(normals)
        strokes = np.stack([points - along, points + along + size * normals], axis=1)
        pieces = shapely.get_parts(shapely.intersection(shapely.linestrings(strokes), band))
        lines = [
            plan.scale.to_model(shapely.get_coordinates(each)) for each in pieces if each.length
        ]
        axes.add_collection(LineCollection(lines, color=colour, lw=0.5, zorder=SUPPORTS))
    return {kind: Patch(fc="white", ec=colour, hatch=hatch, lw=0)}


def _draw_edges(axes: Axes, plan: Plan) -> Legend:
    legend, kinds = Legend(), dict[str, list[Ints]]()
    unheld = plan.is_boundary.copy()
    for support in plan.supports:
        if not isinstance(support, WallSupport):
            unheld[support.segments] = False
        if isinstance(support, EdgeSupport) and len(support.segments):
            kinds.setdefault(_edge_kind(plan, support), []).append(support.segments)
    if (unheld & ~plan.takes_moment).any():
        legend["free edge"] = Line2D([], [], color=INK, lw=0.9)
    for kind, segments in kinds.items():
        legend |= _draw_edge(axes, plan, kind, np.concatenate(segments))
    if len(mirrors := np.flatnonzero(unheld & plan.takes_moment)):
        _lines(axes, plan, mirrors, color="white", lw=2)
        legend["line of symmetry"] = _lines(axes, plan, mirrors, color=INK, lw=1.1, ls="-.")
    return legend


def _draw_walls(axes: Axes, plan: Plan) -> Legend:
    legend = Legend()
    for wall in plan.supports_of(WallSupport).values():
        if wall.has_line_reaction:
            if wall.can_yield:
                legend["wall that can yield"] = _lines(
                    axes, plan, wall.segments, color=_YIELDS, lw=5
                )
            elif wall.hold == RESTING:
                style = {"color": MUTED, "lw": 5, "ls": (0, (0.35, 0.35))}
                legend["resting wall"] = _lines(axes, plan, wall.segments, **style)
            else:
                legend["wall"] = _lines(axes, plan, wall.segments, color=MUTED, lw=5)
    return legend


def _draw_columns(axes: Axes, plan: Plan) -> Legend:
    legend = Legend()
    yielding = {each.label for each in plan.supports if each.can_yield}
    for feature in plan.features_of("column"):
        column, points = plan.model.columns[feature.index], feature.parts[0]
        is_point = feature.kind == "point"
        name = "point column" if is_point else f"{column.joint} column"
        fill = _GREY if name == "pinned column" else INK
        if feature.label in yielding:
            name, fill = "bolt, pile or column that can yield", _YIELDS
        elif column.resting or column.tension == 0:
            name, fill = "resting " + ("point column" if is_point else "column"), "white"
        style: dict[str, Any] = {"ls": "", "ms": 6, "mfc": fill, "mec": INK, "mew": 0.8}
        legend[name] = Line2D([], [], marker="o" if is_point else "s", **style)
        if is_point:
            axes.plot(*points.T, marker="o", zorder=MARKS, **style)
        else:
            axes.fill(*points.T, fc=fill, ec=INK, lw=0.8, zorder=MARKS)
    return legend


def draw_supports(axes: Axes, plan: Plan) -> Legend:
    return _draw_edges(axes, plan) | _draw_walls(axes, plan) | _draw_columns(axes, plan)


def _soils(plan: Plan) -> dict[str, shapely.Geometry]:
    """Return the region of each soil that supports some of the slab, by its label."""
    return {
        each.label: shapely.union_all(plan.regions[plan.region_support == index])
        for index, each in plan.supports_of(SoilSupport).items()
        if index in plan.region_support
    }


def draw_soil(axes: Axes, plan: Plan) -> Legend:
    soils = _soils(plan)
    for shape in soils.values():
        axes.add_patch(patch(plan, shape, zorder=FIELD, **SOIL))
    return {"soil": Patch(**SOIL)} if soils else {}


def mark_giving_way(axes: Axes, plan: Plan, labels: Collection[str]) -> Legend:
    """Draw a ring round each of these columns, and a band under each of these walls."""
    legend = Legend()
    ring: dict[str, Any] = {"ls": "", "marker": "o", "mfc": "none", "mec": _GIVES_WAY, "mew": 1.6}
    for feature in (each for each in plan.features if each.label in labels):
        points = feature.parts[0] if feature.parts else np.zeros((0, 2))
        if feature.role == "column":
            axes.plot(*points.mean(axis=0), ms=13, zorder=MARKS, **ring)
            legend["support that gives way"] = Line2D([], [], ms=10, **ring)
        elif feature.role == "wall":
            band: dict[str, Any] = {"color": _GIVES_WAY, "lw": 8, "solid_capstyle": "butt"}
            axes.plot(*points.T, zorder=OUTLINE, **band)
            legend["wall that gives way"] = Line2D([], [], **band)
    return legend


def short_name(plan: Plan, feature: Feature) -> str:
    """Return the name that the model gives an item, or else its kind's initial and its number."""
    name: str = plan.model.items_of(feature.role)[feature.index].name
    return name or f"{feature.role[0]}{feature.index + 1}"


def _edge_name(plan: Plan, support: Support) -> str:
    whose, _, number = support.label.rpartition("edge")
    openings = (each for each in plan.features if each.label == whose.strip())
    return " ".join([*(short_name(plan, each) for each in openings), f"e{number.strip()}"])


def name_supports(axes: Axes, plan: Plan, notes: Mapping[str, str] | None = None) -> None:
    """Name the supports as the tables do, unless there are too many to read.

    `notes` has a second line for each, by its label.
    """
    if len(plan.supports) > _MOST_LABELS:
        return

    def text(name: str, label: str) -> str:
        return f"{name}\n{notes[label]}" if notes else name

    soils, rigid = _soils(plan), shapely.union_all(plan.regions[plan.is_rigid])
    for feature in plan.features:
        if feature.label in soils and (notes or len(soils) > 1):
            clear = shapely.difference(soils[feature.label], rigid)
            shape = clear if clear.area else soils[feature.label]
            middle = shapely.get_coordinates(shapely.maximum_inscribed_circle([shape]))[0]
            name = text(short_name(plan, feature), feature.label)
            tag(axes, plan.scale.to_model(middle), name, (0, -14))
        elif feature.role in ("column", "wall"):
            points = feature.parts[0]
            corner = points[points.sum(axis=1).argmax()]
            at = corner if feature.role == "column" else points[:2].mean(axis=0)
            tag(axes, at, text(short_name(plan, feature), feature.label), (4, 7))
    edges = [each for each in plan.supports_of(EdgeSupport).values() if len(each.segments)]
    for support in edges if len(edges) <= _MOST_LABELS / 4 else []:
        chain = max(_chains(plan, support.segments), key=lambda each: each.length)
        (middle,), (outwards,) = _stations(plan, chain, np.inf)
        at = plan.scale.to_model(middle + 1.9 * symbol_size(plan) * outwards)
        tag(axes, at, text(_edge_name(plan, support), support.label))
