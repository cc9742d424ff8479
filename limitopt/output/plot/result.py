"""A result in one picture: the verdict, the model, the mechanism and the moments."""

import os
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from limitopt.output.plot.canvas import finish
from limitopt.output.plot.mechanism import draw_mechanism
from limitopt.output.plot.moments import draw_rib_moments, field_panels
from limitopt.output.plot.sheet import Legend, Panel, sheet
from limitopt.output.verdict import shown_combination, state_of_moments, verdict
from limitopt.results.collapse import Collapse


def _caption(result: Collapse) -> str:
    notes = []
    if result.combination is not None:
        notes.append(f"Drawn for {shown_combination(result)}.")
    if result.moments is not None:
        notes.append(f"Moments are those at {state_of_moments(result)}, sagging positive.")
    first, *others = verdict(result)
    return "\n".join([first, " ".join(others + notes)])


def plot_result(result: Collapse, path: str | os.PathLike[str] | None = None) -> Figure:
    plan, moments = result._case.plan, result.moments

    def mechanism(axes: Axes) -> Legend:
        return draw_mechanism(axes, result)

    rows: list[list[Panel]] = [[mechanism]]
    if moments is not None:
        *fields, utilisation = field_panels(plan, moments)
        if moments.ribs:
            rows = [[mechanism, partial(draw_rib_moments, plan=plan, samples=moments)]]
            rows.append([*fields, utilisation])
        else:
            rows = [[mechanism, utilisation], fields]
    width = 8 if moments is None else 11
    return finish(sheet(plan, rows, width, result.model.title, _caption(result)), path)
