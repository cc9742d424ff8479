"""The collapse mechanism in three dimensions, as a parallel projection."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from limitopt.base.arrays import Floats, norm
from limitopt.geometry.plan import Plan
from limitopt.geometry.support_kinds import UNSUPPORTED
from limitopt.output.plot.canvas import INK, MUTED, new_figure
from limitopt.results.collapse import Collapse

_AT_REST, _LOWEST = np.array([1.0, 0.99, 0.96]), np.array([0.96, 0.62, 0.45])
_LIGHT = np.array([-0.5, -0.25, 0.83])
# Gentle enough to see into the trough from where the eye is.
_MEAN_SLOPE = 0.42


def _view(plan: Plan) -> Floats:
    """Return the view's axes as columns (3, 3): right on the page, up it, and towards the eye."""
    across, along = np.ptp(plan.points, axis=0)
    turn, tilt = np.radians([70 if across < 0.5 * along else 22, 35])
    right = np.array([np.cos(turn), -np.sin(turn), 0])
    up = np.array([np.sin(turn) * np.sin(tilt), np.cos(turn) * np.sin(tilt), np.cos(tilt)])
    return np.column_stack([right, up, np.cross(right, up)])


def _normals(corners: Floats) -> Floats:
    """Return each triangle's normal, whose length is twice the triangle's area."""
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])


def _depth(corners: Floats) -> float:
    """Return how deep to draw a deflection of 1, given the triangles (K, 3, 3) at that depth."""
    normals, moved = _normals(corners), np.abs(corners[..., 2].mean(axis=1))
    slope = float(moved @ norm(normals[:, :2]) / (moved @ normals[:, 2]))
    return _MEAN_SLOPE / max(slope, 2.5)


def _draw_at_rest(axes: Axes, plan: Plan, view: Floats) -> None:
    lines, held = (plan.points @ view)[plan.segments], plan.segment_hold != UNSUPPORTED
    for chosen, colour, weight in [(plan.is_boundary & ~held, MUTED, 0.6), (held, INK, 1.4)]:
        axes.add_collection(LineCollection(list(lines[chosen]), color=colour, lw=weight))
    columns = [each.parts[0].mean(axis=0) for each in plan.features_of("column")]
    tops = plan.scale.to_unit(np.reshape(columns, (-1, 2))) @ view
    axes.plot(*tops.T, ls="", marker="o", ms=3.5, color=INK)


def plot_deflected(result: Collapse, width: float) -> Figure:
    """Draw the deflected slab, under its outline and supports at rest."""
    samples, plan = result.mechanism, result.plan
    points = np.column_stack([plan.scale.to_unit(samples.points), -samples.deflection])
    points[:, 2] *= _depth(points[samples.triangles])
    corners, view = points[samples.triangles], _view(plan)
    normals = _normals(corners)
    light = np.clip(0.42 + 0.62 * normals @ _LIGHT / np.maximum(norm(normals), 1e-300), 0.3, 1.0)
    tint = np.abs(samples.deflection[samples.triangles].mean(axis=1))[:, None]
    colours = light[:, None] * np.clip(_AT_REST + tint * (_LOWEST - _AT_REST), 0, 1)
    seen = corners @ view
    far_first = np.argsort(seen[..., 2].mean(axis=1))

    across, high, _ = np.ptp(seen, axis=(0, 1))
    figure = new_figure(width, min(width * high / across + 0.3, 3.6))
    axes = figure.add_subplot(aspect="equal")
    faces = PolyCollection(list(seen[far_first, :, :2]), fc=colours[far_first], ec="face", lw=0.3)
    axes.add_collection(faces).set_rasterized(True)
    _draw_at_rest(axes, plan, view[:2, :2])
    axes.margins(0.02)
    axes.autoscale_view()
    axes.set_axis_off()
    return figure
