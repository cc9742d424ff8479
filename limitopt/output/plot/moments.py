"""A safe field: moments, shear forces, utilisation and the ribs' moment diagrams."""

from functools import partial
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, LinearSegmentedColormap, to_rgba
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation
from scipy.spatial import KDTree

from limitopt.base.arrays import Floats, cross, norm, turn_right
from limitopt.base.text import figure
from limitopt.geometry.plan import Plan
from limitopt.output.plot.canvas import HOGGING, INK, SAGGING
from limitopt.output.plot.labels import tag
from limitopt.output.plot.model import draw_outline, draw_ribs, draw_rigid_zones
from limitopt.output.plot.sheet import (
    FIELD,
    LABELS,
    OUTLINE,
    THIN,
    Legend,
    Panel,
    colour_bar,
    frame,
    heading,
)
from limitopt.output.plot.supports import draw_supports
from limitopt.results.applied import YIELDED
from limitopt.results.moments import Moments, RibSamples

_SIGNED = LinearSegmentedColormap.from_list("moment", [HOGGING, "#f7f7f7", SAGGING])
# Only what has yielded under the applied loads is dark.
_USED = LinearSegmentedColormap.from_list("utilisation", ["#ffffff", "#f5ecd0", "#dcb66a"])
_YIELDED = "#7a1626"
_SHEAR = LinearSegmentedColormap.from_list("shear", ["#ffffff", "#9ccdbd", "#2a7566"])
_PRESSURE = LinearSegmentedColormap.from_list("pressure", ["#ffffff", "#d9bf94", "#8a6430"])
# Soil is out of contact where its pressure is under this share of the greatest.
_NO_CONTACT, _LIFTED = 0.005, "#e6dff2"
_SMOOTHING = 0.012  # in slab sizes
_MOST_LABELLED_RIBS = 16
_DIAGRAMS: dict[str, dict[str, Any]] = {
    "sagging": {"fc": to_rgba(SAGGING, 0.35), "ec": SAGGING, "lw": 0.7},
    "hogging": {"fc": to_rgba(HOGGING, 0.12), "ec": HOGGING, "lw": 0.7, "hatch": "\\\\\\\\\\"},
}


def _all_but_peaks(samples: Moments, values: Floats) -> float:
    """Return the value that only a hundredth of the slab's area exceeds."""
    a, b, c = samples.points[samples.triangles.T]
    means = values[samples.triangles].mean(axis=1)
    order = np.argsort(means)
    areas = np.cumsum(cross(b - a, c - a)[order])
    return float(means[order[np.searchsorted(areas, 0.99 * areas[-1])]])


def _smoothed(samples: Moments, values: Floats, radius: float) -> Floats:
    """Return local means of the values, over about this radius."""
    # Shear forces jump between elements, since only Kirchhoff's effective shear must balance.
    triangles = samples.triangles[~samples.is_rigid[samples.triangles[:, 0]]]
    if not len(triangles):
        return values
    a, b, c = samples.points[triangles.T]
    middles, areas = (a + b + c) / 3, cross(b - a, c - a)
    # Gathered into cells first, so that a fine fan counts by its area alone.
    cell = np.unique(np.floor(middles / radius), axis=0, return_inverse=True)[1].ravel()
    sizes = np.bincount(cell, areas)
    x, y, means = (
        np.bincount(cell, areas * each) / sizes
        for each in (*middles.T, values[triangles].mean(axis=1))
    )
    nearest = list(range(1, min(12, len(sizes)) + 1))
    distances, near = KDTree(np.column_stack([x, y])).query(samples.points, nearest)
    weights = sizes[near] / (1 + (np.asarray(distances) / radius) ** 4)
    return np.where(
        samples.is_rigid, 0.0, (weights * means[near]).sum(axis=1) / weights.sum(axis=1)
    )


def _scale(plan: Plan, samples: Moments, name: str) -> tuple[str, Colormap, float, float]:
    """Return a panel's title, its colours, and the values at their ends."""
    units = plan.model.units
    if name == "utilisation":
        return "Utilisation", _USED, 0.0, 1.0
    if name == "soil_pressure":
        most = float(np.nanmax(samples.soil_pressure))
        return f"Soil pressure ({units.pressure})", _PRESSURE, 0.0, most or 1.0
    if name == "shear":
        # Its peaks at corners would leave the rest of the slab blank.
        most = _all_but_peaks(samples, samples.shear)
        return f"Shear force ({units.line_load})", _SHEAR, 0.0, most or 1.0
    # One scale for all three, so that a negligible moment does not look important.
    most = 1.001 * float(np.abs([samples.mx, samples.my, samples.mxy]).max()) or 1.0
    return f"{name} ({units.moment_per_width})", _SIGNED, -most, most


def _mark_peaks(axes: Axes, samples: Moments, values: Floats, least: float) -> None:
    """Mark the greatest positive and negative values, if they exceed `least` in size."""
    for sign in (1, -1):
        if sign * values[peak := (sign * values).argmax()] > least:
            axes.plot(*samples.points[peak], "x", color=INK, ms=4, mew=0.9, zorder=LABELS)
            tag(axes, samples.points[peak], figure(values[peak], 3).replace("-", "−"), (4, -7))


def draw_field(axes: Axes, plan: Plan, samples: Moments, name: str, applied: bool) -> Legend:
    """Draw one of the moments' arrays in colour, with its scale below."""
    values: Floats = getattr(samples, name)
    title, colours, low, high = _scale(plan, samples, name)
    grid = Triangulation(samples.points[:, 0], samples.points[:, 1], samples.triangles)
    grid.set_mask(np.isnan(values[samples.triangles[:, 0]]))
    values = np.nan_to_num(values)
    style: dict[str, Any] = {"zorder": FIELD, "rasterized": True}
    radius = _SMOOTHING * plan.scale.length
    drawn = _smoothed(samples, values, radius) if name == "shear" else values
    field = axes.tripcolor(grid, drawn, shading="gouraud", cmap=colours, clim=(low, high), **style)
    draw_outline(axes, plan)
    draw_ribs(axes, plan)
    draw_supports(axes, plan)
    frame(axes, plan, coordinates=False)
    if name != "soil_pressure":
        draw_rigid_zones(axes, plan)
    heading(axes, title + " at collapse" * (low == 0 and not applied))
    shape = float(np.ptp(axes.get_ylim()) / np.ptp(axes.get_xlim()))
    ticks = MaxNLocator(2 if shape > 2 else 5, steps=[1, 2, 5, 10])
    colour_bar(axes, field, 0.3 if shape < THIN else 0.7, ticks)
    if applied and name == "utilisation" and values.max() >= YIELDED:
        axes.tricontourf(grid, values, [YIELDED, 2], colors=_YIELDED, zorder=FIELD).set(**style)
        return {"yielded": Patch(fc=_YIELDED)}
    if applied:
        _mark_peaks(axes, samples, values, 0.01 * high)
    if name == "soil_pressure" and np.nanmin(samples.soil_pressure) < _NO_CONTACT * high:
        axes.tricontourf(grid, values, [-high, _NO_CONTACT * high], colors=_LIFTED).set(**style)
        return {"soil that does not bear": Patch(fc=_LIFTED)}
    if low == 0 or values.min() >= 0.1 * low:
        return {}
    # In greyscale, only this tells blue from red.
    negative = axes.tricontourf(grid, values, [low, 0.1 * low], colors="none", hatches=["///"])
    negative.set(edgecolor=to_rgba(INK, 0.45), linewidth=0, **style)
    return {"negative moment": Patch(fc=to_rgba(HOGGING, 0.4), ec=INK, lw=0, hatch="////")}


def field_names(samples: Moments, *, applied: bool) -> list[str]:
    """Return the fields worth drawing. Shear means something only under the applied loads."""
    names = ["mx", "my", "mxy", *["shear"] * applied, "utilisation"]
    return names + ["soil_pressure"] * (not np.isnan(samples.soil_pressure).all())


def field_panels(plan: Plan, samples: Moments, *, applied: bool) -> list[Panel]:
    """Return a panel for each of the `field_names`."""
    return [
        partial(draw_field, plan=plan, samples=samples, name=name, applied=applied)
        for name in field_names(samples, applied=applied)
    ]


def _sagging_side(rib: RibSamples) -> Floats:
    """Return the unit normal of a rib on whose side sagging moments are drawn.

    That is below it on the page, as in a beam's diagram, or right of a rib that runs up the page.
    """
    along = rib.points[-1] - rib.points[0]
    side = turn_right(along / norm(along))
    return side if side @ [0.01, -1] > 0 else -side


def draw_rib_moments(axes: Axes, plan: Plan, samples: Moments) -> Legend:
    """Draw each rib's bending moment diagram on the plan."""
    largest = max(float(np.abs(rib.moment).max()) for rib in samples.ribs) or 1.0
    room = float(shapely.area(plan.concrete)) / sum(
        float(norm(rib.points[-1] - rib.points[0])) / plan.scale.length for rib in samples.ribs
    )
    height = float(np.clip(0.4 * room, 0.02, 0.09)) * plan.scale.length
    legend = Legend()
    for rib in samples.ribs:
        for kind, part in (
            ("sagging", rib.moment.clip(min=0)),
            ("hogging", rib.moment.clip(max=0)),
        ):
            peak = int(np.abs(part).argmax())
            if abs(part[peak]) > 0.005 * largest:
                curve = rib.points + np.outer(part * height / largest, _sagging_side(rib))
                shape = np.vstack([rib.points[0], curve, rib.points[-1]])
                axes.fill(*shape.T, zorder=OUTLINE, clip_on=False, **_DIAGRAMS[kind])
                legend[f"{kind} rib moment"] = Patch(**_DIAGRAMS[kind])
                if len(samples.ribs) <= _MOST_LABELLED_RIBS:
                    tag(axes, curve[peak], figure(part[peak], 3).replace("-", "−"))
    draw_outline(axes, plan)
    draw_ribs(axes, plan)
    draw_supports(axes, plan)
    frame(axes, plan, coordinates=False)
    heading(axes, f"Rib moments ({plan.model.units.moment})")
    return legend
