"""State the assumptions that the bounds make about a plan."""

import numpy as np

from limitopt.geometry.bays import Bays
from limitopt.geometry.plan import Plan

NOT_CHECKED = "Only bending is checked: not shear, punching, deflection or ductility."


def _missing_top_steel(plan: Plan) -> list[str]:
    model, notes = plan.model, []
    for index, (name, capacity) in enumerate(model.capacities()):
        if not plan.lacks_top[index] or index not in plan.region_criterion[~plan.is_rigid]:
            continue
        top = [layer for layer in capacity.layers() if layer.top]
        has_some = plan.criteria[index].hogging.any()
        whole = "Outside its zones, the slab" if model.zones else "The slab"
        part = name[0].upper() + name[1:] if index else whole
        lack = "top steel in one direction only" if has_some else "no top steel"
        is_left_out = not capacity.bars and len(top) < 2
        notes.append(f"{part} has {lack}{': steel that is not given is zero' * is_left_out}.")
    return notes


def _bay_borders(plan: Plan, bays: Bays) -> str:
    """Return a sentence that says where one bay ends and the next begins."""
    cuts = []
    for name, centre, borders in zip("xy", plan.scale.centre, (bays.xs, bays.ys), strict=True):
        inner = np.round(borders[1:-1] * plan.scale.length + centre, 6) + 0.0
        if len(inner):
            listed = ", ".join(f"{each:.10g}" for each in inner)
            cuts.append(f"{name} = {listed} {plan.model.units.length}")
    if not cuts:
        return "No gridline divides the slab, so it is one bay."
    return (
        f"The bays are divided only at {' and at '.join(cuts)}. "
        "They are numbered from the least x and y, along y first."
    )


def assumptions(plan: Plan) -> list[str]:
    """Return a sentence for each assumption that a reader of the model might not expect."""
    notes = _missing_top_steel(plan)
    circles: dict[tuple[int, str], list[str]] = {}
    for feature in plan.features:
        if feature.is_circle:
            fit = "inscribed in it" if feature.role == "slab" else "of equal area"
            circles.setdefault((len(feature.parts[0]), fit), []).append(feature.label)
    for (sides, fit), names in circles.items():
        listed = ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")
        notes.append(
            f"The circle of {listed} is solved as a polygon of {sides} sides {fit}; "
            "the bounds hold for that polygon."
        )
    if plan.bays is not None:
        notes.append(
            "A patterned load is either on the whole of a bay or off it, and all the patterned "
            f"loads are on the same bays. {_bay_borders(plan, plan.bays)}"
        )
    return notes
