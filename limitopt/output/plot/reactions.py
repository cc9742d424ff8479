"""Each support's reaction under the applied loads, in plan."""

from matplotlib.axes import Axes

from limitopt.base.text import force_text
from limitopt.output.applied_summary import reactions_title, scope
from limitopt.output.plot.model import draw_plan
from limitopt.output.plot.sheet import Legend, heading
from limitopt.output.plot.supports import name_supports
from limitopt.results.applied import Applied


def draw_reactions(axes: Axes, applied: Applied) -> Legend:
    """Label each support with its greatest force, and its least too if that is downward."""
    plan, notes = applied.plan, {}
    most = max(max(-each.least, each.greatest) for each in applied.reactions)
    for each in applied.reactions:
        least, greatest = (force_text(force, most, 3) for force in (each.least, each.greatest))
        both = least.startswith("-") and least != greatest
        notes[each.support] = (f"{least} to {greatest}" if both else greatest).replace("-", "−")
    legend = draw_plan(axes, plan, loads=False, tint_zones=False)
    name_supports(axes, plan, notes)
    greatest = ", greatest" * bool(scope(applied))
    heading(axes, f"{reactions_title(applied)}{greatest} ({plan.model.units.force})")
    return {text: key for text, key in legend.items() if text.startswith("bars")}
