"""A result as a picture: the usual panels, or those that are asked for."""

import textwrap
from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from limitopt.base.errors import InputError
from limitopt.base.writing import FilePath
from limitopt.output.panel_names import FIELD_PANELS
from limitopt.output.plot.canvas import finish
from limitopt.output.plot.convergence import draw_bounds
from limitopt.output.plot.labels import separate_tags
from limitopt.output.plot.mechanism import draw_mechanism
from limitopt.output.plot.model import draw_mesh
from limitopt.output.plot.moments import draw_field, draw_rib_moments, field_names, field_panels
from limitopt.output.plot.reactions import draw_reactions
from limitopt.output.plot.sheet import Legend, Panel, heading, sheet
from limitopt.output.verdict import shown_combination, shown_moments, verdict
from limitopt.results.collapse import Collapse
from limitopt.results.sampling import Elements


def _mesh_panel(axes: Axes, result: Collapse, mesh: Elements, whose: str) -> Legend:
    heading(axes, f"Mesh of the {whose}: {len(mesh.triangles):,} triangles")
    return draw_mesh(axes, result.plan, mesh)


def _convergence_panel(axes: Axes, result: Collapse) -> Legend:
    draw_bounds(axes, result.history)
    whose = ", on the unscaled loads" * result.overloaded
    whose += ", for the worst arrangement alone" * bool(result.arrangements)
    heading(axes, f"Bounds after each round{whose}")
    return {}


def _panel(result: Collapse, name: str) -> Panel:
    """Return the panel of this name. Raises InputError if the result has nothing to put in it."""
    if name == "mechanism":
        return partial(draw_mechanism, result=result)
    if name == "mesh":
        return partial(_mesh_panel, result=result, mesh=result.mechanism.mesh, whose="mechanism")
    if name == "convergence":
        return partial(_convergence_panel, result=result)
    if result.moments is None or (shown := shown_moments(result)) is None:
        raise InputError(f"the panel '{name}' needs a moment field, and this result has none")
    if name == "moment_mesh":
        return partial(_mesh_panel, result=result, mesh=result.moments.mesh, whose="moments")
    if name == "reactions" and result.applied and result.applied.reactions:
        return partial(draw_reactions, applied=result.applied)
    if name == "ribs" and shown.samples.ribs:
        return partial(draw_rib_moments, plan=result.plan, samples=shown.samples)
    if name in field_names(shown.samples, applied=True):
        plan, applied = result.plan, shown.is_applied
        return partial(draw_field, plan=plan, samples=shown.samples, name=name, applied=applied)
    lacks = {"reactions": "state under the applied loads", "ribs": "ribs"}.get(name, "soil")
    raise InputError(f"the panel '{name}' cannot be drawn, since this result has no {lacks}")


def _loaded_bays(result: Collapse) -> str:
    """Return the words for the one arrangement that the mechanism and the moments are drawn for."""
    worst = result.arrangements[:1]
    return "".join(f", with the patterned load on {each.name}" for each in worst)


def _caption(result: Collapse, names: Sequence[str]) -> tuple[str, str]:
    """Return the verdict, and the text below it on the bounds and on what these panels show."""
    first, second, *notes = verdict(result)
    if result.combination is not None:
        notes.append(f"Drawn for {shown_combination(result)}.")
    if {*names} & {*FIELD_PANELS, "ribs"} and (shown := shown_moments(result)):
        notes.append(f"Moments are those {shown.loads}{_loaded_bays(result)}, sagging positive.")
    notes += ["Shear is drawn smoothed."] * ("shear" in names)
    return first, f"{second}\n{' '.join(notes)}"


def plot_panels(result: Collapse, names: Sequence[str], path: FilePath | None) -> Figure:
    """Return a figure of these panels, two in a row, and write it if there is a path."""
    plans = [_panel(result, name) for name in names if name != "convergence"]
    rows = [plans[first : first + 2] for first in range(0, len(plans), 2)]
    charts = [_panel(result, name) for name in names if name == "convergence"]
    (first, text), width = _caption(result, names), 11 if len(plans) > 1 else 8
    title = result.model.title
    figure = sheet(
        result.plan, rows, width, title, text, verdict=first, as_grid=True, charts=charts
    )
    return finish(figure, path)


def draw_on(result: Collapse, names: Sequence[str], ax: object, path: FilePath | None) -> Figure:
    """Draw each panel on one of the user's own axes, and return their figure."""
    given = np.ravel(np.array(ax, dtype=object)).tolist()
    if len(given) != len(names) or not all(isinstance(each, Axes) for each in given):
        raise InputError(f"ax must be as many matplotlib axes as there are panels: {len(names)}")
    for name, panel, axes in zip(names, [_panel(result, n) for n in names], given, strict=True):
        panel(axes)
        # There is no caption here to say which loads the panel is drawn for.
        title, loads = axes.get_title("left"), ""
        if name in (*FIELD_PANELS, "ribs") and (shown := shown_moments(result)):
            title, loads = title.removesuffix(" at collapse"), shown.loads
        if name != "reactions":
            loads += f" in {result.combination}" * bool(result.combination) + _loaded_bays(result)
        heading(axes, "\n".join([title, *textwrap.wrap(loads.lstrip(", "), 45)]))
        separate_tags(axes)
    return finish(given[0].get_figure().figure, path)


def plot_result(result: Collapse, path: FilePath | None = None) -> Figure:
    """Return the usual figure: the mechanism, the reactions and the moments."""
    plan, shown = result.plan, shown_moments(result)
    rows: list[list[Panel]] = [[partial(draw_mechanism, result=result)]]
    if shown is not None:
        panels = field_panels(plan, shown.samples, applied=shown.is_applied)
        rows.append(panels[:3])
        if shown.samples.ribs:
            panels.append(partial(draw_rib_moments, plan=plan, samples=shown.samples))
        if result.applied and shown.is_applied:
            rows[0].append(partial(draw_reactions, applied=result.applied))
            rows.append(panels[3:])
        else:
            rows[0].append(panels.pop())
            rows[1] = panels
    names = field_names(shown.samples, applied=shown.is_applied) if shown else []
    (first, text), width = _caption(result, names), 11 if shown else 8
    return finish(sheet(plan, rows, width, result.model.title, text, verdict=first), path)
