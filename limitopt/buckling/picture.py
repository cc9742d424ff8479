"""The critical force against slenderness, and the buckled shape."""

import os

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from limitopt.base.writing import PICTURE_SUFFIXES, check_writable
from limitopt.buckling.buckling_result import LABELS, CriticalLoads
from limitopt.buckling.critical import critical_stress, estimates
from limitopt.buckling.modes import Mode
from limitopt.output.plot.canvas import HOGGING, INK, MUTED, SAGGING, finish, literal, new_figure

_STYLES = ((SAGGING, "-"), (INK, "--"), (HOGGING, "-"))
_ZONES = {"mixed": (HOGGING, "one face unloads"), "active": (SAGGING, "both faces load")}


def _draw_forces(axes: Axes, result: CriticalLoads) -> None:
    plate, material = result.problem.plate, result.problem.material
    own = plate.slenderness
    # Span both this plate and the one whose elastic buckling load is the yield load.
    knee = own * np.sqrt(result.elastic / (result.yield_force or result.elastic))
    knee = np.clip(knee, own / 5, own * 5)
    ratios = np.linspace(max(min(own, knee) / 2.5, 1), 1.6 * max(own, knee), 60)
    ratios = np.union1d(ratios, [own])
    plates = [plate.model_copy(update={"radius": r * plate.face_distance}) for r in ratios]
    forces = np.array([[e.force for e in estimates(each, material)] for each in plates], float)
    stresses = np.array([critical_stress("growing", each, material, 1, 1) for each in plates])

    axes.plot(ratios, 2 * plate.face_thickness * stresses, ":", color=MUTED, label="if elastic")
    if result.yield_force:
        axes.axhline(result.yield_force, color=MUTED, linewidth=0.8, label="yield")
    for line, label, (colour, dashes), estimate in zip(
        forces.T, LABELS, _STYLES, result.estimates, strict=True
    ):
        if np.isfinite(line).any():
            axes.plot(ratios, line, dashes, color=colour, linewidth=1.3, label=label)
        if estimate.force is not None:
            axes.plot(own, estimate.force, "o", color=colour, markersize=4)
    axes.axvline(own, color=MUTED, linewidth=0.8, linestyle="-.", label="this plate")
    top = max(result.yield_force or 0, *(each.force or 0 for each in result.estimates))
    axes.set(
        xlabel="slenderness R/h",
        ylabel=f"critical edge force, {result.problem.units.line_load}",
        xlim=(0, ratios[-1]),
        ylim=(0, 1.4 * (top or result.elastic)),
        title=f"{plate.edge.capitalize()} edge, {material.theory} theory",
    )
    axes.legend(fontsize="small", loc="lower left")


def _draw_mode(axes: Axes, mode: Mode) -> None:
    radii = np.linspace(0, 1, 101)
    axes.plot(radii, mode.deflection(radii), color=INK)
    unlabelled = dict(_ZONES)
    for zone in mode.zones:
        if zone.state in _ZONES:
            colour, label = _ZONES[zone.state]
            label = label if unlabelled.pop(zone.state, None) else ""
            axes.axvspan(zone.inner, zone.outer, color=colour, alpha=0.15, lw=0, label=label)
    axes.set(xlabel="r/R", ylabel="w/w₀", xlim=(0, 1), ylim=(0, 1.05), title="Constant-load mode")
    if unlabelled != _ZONES:
        axes.legend(fontsize="small", loc="lower left")


def draw(result: CriticalLoads, path: str | os.PathLike[str] | None) -> Figure:
    if path is not None:
        check_writable(path, PICTURE_SUFFIXES)
    figure = new_figure(9 if result.mode else 5.5, 3.8)
    if result.mode:
        left, right = figure.subplots(1, 2, width_ratios=[3, 2])
        _draw_mode(right, result.mode)
    else:
        left = figure.subplots()
    _draw_forces(left, result)
    if result.problem.title:
        figure.suptitle(literal(result.problem.title))
    return finish(figure, path)
