"""The lower bound's field: moments, utilisation and the ribs' moment diagrams."""

from functools import partial
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_rgba
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from limitopt.base.arrays import Floats, norm, turn_right
from limitopt.base.text import figure
from limitopt.geometry.plan import Plan
from limitopt.output.plot.canvas import HOGGING, SAGGING
from limitopt.output.plot.model import draw_outline, draw_ribs
from limitopt.output.plot.sheet import (
    FIELD,
    OUTLINE,
    THIN,
    Legend,
    Panel,
    colour_bar,
    frame,
    heading,
)
from limitopt.output.plot.supports import draw_supports, tag
from limitopt.results.samples import MomentSamples, RibSamples

_SIGNED = LinearSegmentedColormap.from_list("moment", [HOGGING, "#f7f7f7", SAGGING])
# Most of the range is spent near 1, where the slab yields.
_USED = LinearSegmentedColormap.from_list(
    "utilisation", [(0, "#fbfaf5"), (0.6, "#f6e3a8"), (0.92, "#eea04c"), (1, "#9c2f3f")]
)
_MOST_LABELLED_RIBS = 16
_DIAGRAMS: dict[str, dict[str, Any]] = {
    "sagging": {"fc": to_rgba(SAGGING, 0.35), "ec": SAGGING, "lw": 0.7},
    "hogging": {"fc": to_rgba(HOGGING, 0.12), "ec": HOGGING, "lw": 0.7, "hatch": "\\\\\\\\\\"},
}


def _draw_field(axes: Axes, plan: Plan, samples: MomentSamples, name: str) -> Legend:
    values: Floats = getattr(samples, name)
    if name == "utilisation":
        title, colours, limits = "Utilisation", _USED, (0.0, 1.0)
    else:
        # One scale for all three, so that a negligible moment does not look important.
        most = 1.001 * float(np.abs([samples.mx, samples.my, samples.mxy]).max()) or 1.0
        title = f"{name} ({plan.model.units.moment_per_width})"
        colours, limits = _SIGNED, (-most, most)
    grid = Triangulation(samples.points[:, 0], samples.points[:, 1], samples.triangles)
    field = axes.tripcolor(
        grid,
        values,
        shading="gouraud",
        cmap=colours,
        clim=limits,
        zorder=FIELD,
        rasterized=True,
    )
    draw_outline(axes, plan)
    draw_ribs(axes, plan)
    draw_supports(axes, plan)
    frame(axes, plan, coordinates=False)
    heading(axes, title)
    shape = float(np.ptp(axes.get_ylim()) / np.ptp(axes.get_xlim()))
    ticks = MaxNLocator(2 if shape > 2 else 5, steps=[1, 2, 5, 10])
    colour_bar(axes, field, 0.3 if shape < THIN else 0.7, ticks)
    if limits[0] == 0 or values.min() >= 0.1 * limits[0]:
        return {}
    # In greyscale, only this tells blue from red.
    levels = [limits[0], 0.1 * limits[0]]
    negative = axes.tricontourf(grid, values, levels, colors="none", hatches=["///"], zorder=FIELD)
    negative.set(edgecolor=(1, 1, 1, 0.6), linewidth=0, rasterized=True)
    return {"negative moment": Patch(fc=HOGGING, ec="white", lw=0, hatch="////")}


def field_panels(plan: Plan, samples: MomentSamples) -> list[Panel]:
    names = ("mx", "my", "mxy", "utilisation")
    return [partial(_draw_field, plan=plan, samples=samples, name=name) for name in names]


def _sagging_side(rib: RibSamples) -> Floats:
    """Below the rib on the page, as a beam's diagram is; to the right of one that runs up it."""
    along = rib.points[-1] - rib.points[0]
    side = turn_right(along / norm(along))
    return side if side @ [0.01, -1] > 0 else -side


def draw_rib_moments(axes: Axes, plan: Plan, samples: MomentSamples) -> Legend:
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
    frame(axes, plan)
    heading(axes, f"Rib moments ({plan.model.units.moment})")
    return legend
