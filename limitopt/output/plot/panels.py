"""A result in one picture: the verdict, the mechanism, the reactions and the moments."""

import os
from functools import partial

from matplotlib.figure import Figure

from limitopt.output.plot.canvas import finish
from limitopt.output.plot.mechanism import draw_mechanism
from limitopt.output.plot.moments import draw_rib_moments, field_panels
from limitopt.output.plot.reactions import draw_reactions
from limitopt.output.plot.sheet import Panel, sheet
from limitopt.output.verdict import shown_combination, shown_moments, verdict
from limitopt.results.collapse import Collapse


def plot_result(result: Collapse, path: str | os.PathLike[str] | None = None) -> Figure:
    plan, shown = result._case.plan, shown_moments(result)
    first, second, *notes = verdict(result)
    if result.combination is not None:
        notes.append(f"Drawn for {shown_combination(result)}.")
    rows: list[list[Panel]] = [[partial(draw_mechanism, result=result)]]
    if shown is not None:
        notes.append(f"Moments are those {shown.loads}, sagging positive.")
        notes += ["Shear is drawn smoothed."] * shown.is_applied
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
    caption = "\n".join([second, " ".join(notes)])
    width = 8 if shown is None else 11
    return finish(sheet(plan, rows, width, result.model.title, caption, verdict=first), path)
