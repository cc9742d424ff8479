"""Loads on a plan. Their values go in the legend, where they cannot hide the drawing."""

from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from limitopt.base.document import Units
from limitopt.base.text import place
from limitopt.geometry.features import Feature
from limitopt.geometry.plan import Plan
from limitopt.model import Load
from limitopt.output.plot.labels import tag
from limitopt.output.plot.sheet import FIELD, MARKS, OUTLINE, SUPPORTS, Legend, patch
from limitopt.output.summary import load_text

_COLOURS = ("#1b7f4b", "#b26a00", "#7b3fa0", "#00838f")
_STRIPS = 12


def area_on_slab(plan: Plan, feature: Feature) -> shapely.Geometry:
    """Return the part of a zone or a patch that lies on the slab, in unit scale."""
    if feature.kind == "everywhere":
        return plan.concrete
    outer, *holes = (
        shapely.make_valid(shapely.Polygon(plan.scale.to_unit(ring))) for ring in feature.parts
    )
    return outer.difference(shapely.union_all(holes)).intersection(plan.concrete).buffer(0)


def _entry(load: Load, units: Units, *, everywhere: bool) -> str:
    name = load.name if len(load.name) <= 60 else load.name[:59] + "…"
    value = load_text(load, units, 6)
    if points := load.between or (load.ends[0] != load.ends[1] and load.line):
        value += f" from {place(*points[0])} to {place(*points[-1])}"
    elif everywhere:
        value += " all over" * (not load.pattern)
    value = "moment of " * (load.kind == "moment" and not name) + value
    notes = [f"case {load.case[:30]}" if load.case else "", "" if load.scaled else "unscaled"]
    notes.append("in any bay" * load.pattern)
    return ", ".join(filter(None, [f"{name}: {value}" if name else value, *notes]))


def _draw_varying(axes: Axes, plan: Plan, feature: Feature, colour: str, *, faint: bool) -> Artist:
    """Draw a varying pressure in strips tinted by its value; if `faint`, only where it acts."""
    load, area = plan.model.loads[feature.index], area_on_slab(plan, feature)
    start, end = plan.scale.to_unit(np.array(load.between))

    def strip(first: float, last: float) -> shapely.Geometry:
        line = shapely.LineString(start + np.outer([first, last], end - start))
        reach = 2 * shapely.hausdorff_distance(line, area)
        return shapely.buffer(shapely.intersection(area, line.buffer(reach, cap_style="flat")), 0)

    style: dict[str, Any] = {"fc": "none", "ec": to_rgba(colour, 0.7), "lw": 0.6, "ls": "-."}
    axes.add_patch(patch(plan, strip(0, 1), zorder=OUTLINE, **style))
    if faint:
        return Patch(**style)
    for step in range(_STRIPS):
        size = abs(np.interp((step + 0.5) / _STRIPS, (0, 1), load.ends) / (load.peak or 1.0))
        shape, tint = strip(step / _STRIPS, (step + 1) / _STRIPS), to_rgba(colour, 0.3 * size)
        axes.add_patch(patch(plan, shape, fc=tint, ec="none", zorder=FIELD))
    style["fc"] = to_rgba(colour, 0.2)
    return Patch(**style)


def _draw_turning(axes: Axes, load: Load, colour: str) -> Artist:
    """Draw an arrow towards the side that a moment presses down."""
    assert load.at is not None
    angle = np.radians(load.angle or 0.0)
    tip = np.copysign(24, load.peak) * np.array([np.cos(angle), np.sin(angle)])
    arrow = {"arrowstyle": "<|-", "color": colour, "lw": 1.4, "shrinkA": 0, "shrinkB": 0}
    axes.annotate(
        "", load.at, tuple(tip), textcoords="offset points", arrowprops=arrow, zorder=MARKS
    )
    return Line2D([], [], ls="", marker=r"$\rightarrow$", ms=11, color=colour, mew=0.4)


def _draw_load(axes: Axes, plan: Plan, feature: Feature, colour: str, *, faint: bool) -> Artist:
    style: dict[str, Any]
    load = plan.model.loads[feature.index]
    if load.between is not None:
        return _draw_varying(axes, plan, feature, colour, faint=faint)
    if load.kind == "moment" and feature.kind == "point":
        return _draw_turning(axes, load, colour)
    if feature.kind == "everywhere":
        return Line2D([], [], ls="", marker=r"$\downdownarrows$", ms=8, color=_COLOURS[0], mew=0)
    if feature.kind == "area":
        style = {"fc": to_rgba(colour, 0.12), "ec": colour, "lw": 0.8}
        if faint:
            style = {"fc": "none", "ec": to_rgba(colour, 0.7), "lw": 0.6, "ls": "-."}
        axes.add_patch(patch(plan, area_on_slab(plan, feature), zorder=OUTLINE, **style))
        return Patch(**style)
    if feature.kind == "line":
        style = {
            "color": colour,
            "lw": 2.0 if faint else 3.2,
            "ls": (0, (0.01, 1.5)),
            "dash_capstyle": "round",
        }
        if load.kind == "moment":
            style["ls"] = (0, (0.01, 1.5, 1.5, 1.5))
    else:
        style = {"color": colour, "ls": "", "marker": "v", "ms": 8, "mec": "white", "mew": 0.6}
        style["marker"] = "^" if load.peak < 0 else "v"
    axes.plot(*feature.parts[0].T, zorder=SUPPORTS if feature.kind == "line" else MARKS, **style)
    return Line2D([], [], **style)


def draw_loads(axes: Axes, plan: Plan, *, acting_only: bool = False, names: bool = False) -> Legend:
    """Draw every load as given or, if `acting_only`, outline those of the plan's combination.

    `names` puts a load's name on the plan if the legend has no room for it.
    """
    features = plan.features_of("load")
    entries = [
        _entry(load, plan.model.units, everywhere=feature.kind == "everywhere")
        for feature, load in zip(features, plan.model.loads, strict=True)
    ]
    for kind in {each.kind for each in features}:
        own = [each.index for each in features if each.kind == kind]
        if len({entries[index] for index in own}) > len(_COLOURS):
            for index in own:
                load = plan.model.loads[index]
                is_all_over = kind == "everywhere" and load.between is None
                entries[index] = "loads all over" if is_all_over else f"{load.kind} loads"
                if names and kind != "everywhere" and (name := load.name):
                    tag(axes, features[index].parts[0].mean(axis=0), name, (0, -8))
    legend, colours = Legend(), dict[str, dict[str, str]]()
    for feature, entry in zip(features, entries, strict=True):
        # Colour tells apart only loads that would otherwise look the same.
        taken = colours.setdefault(feature.kind, {})
        colour = taken.setdefault(entry, _COLOURS[len(taken) % len(_COLOURS)])
        if not acting_only or plan.load_values[feature.index].any():
            legend[entry] = _draw_load(axes, plan, feature, colour, faint=acting_only)
    return legend | _draw_loaded_bays(axes, plan) if acting_only else legend


def _draw_loaded_bays(axes: Axes, plan: Plan) -> Legend:
    if plan.bays is None or plan.arrangement is None:
        return {}
    boxes = plan.bays.boxes[list(plan.arrangement.bays)]
    parts = shapely.intersection(shapely.box(*boxes[:, 0].T, *boxes[:, 1].T), plan.concrete)
    spots = plan.scale.to_model(shapely.get_coordinates(shapely.point_on_surface(parts)))
    style: dict[str, Any] = {"ls": "", "marker": r"$\Downarrow$", "ms": 9, "color": _COLOURS[0]}
    axes.plot(*spots.T, mew=0.3, zorder=MARKS, **style)
    return {f"bay with patterned load: {plan.arrangement.name}": Line2D([], [], mew=0.3, **style)}
