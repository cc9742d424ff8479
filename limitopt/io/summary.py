"""Results in an engineer's words."""

import numpy as np

from limitopt.analysis.check import Checked
from limitopt.analysis.pattern import Pattern
from limitopt.analysis.result import NOT_CHECKED, Result, Statics
from limitopt.criteria import principal
from limitopt.document import Units
from limitopt.mesh.plan import FIXED, SCALED, Plan
from limitopt.model import Load
from limitopt.model.whole import label
from limitopt.text import figure, place, printable, rounded_down, rounded_up, table

# An area, as a share of the slab's size squared.
_UNSEEN = 1e-4
_STOPS = {
    "time limit": "The time limit stopped the run",
    "element limit": "The mesh could not be refined within the element limit",
    "interrupted": "The run was interrupted",
    "solver": "The solver failed on finer meshes",
}


def bounds_text(lower: float | None, upper: float, times: float = 1.0) -> str:
    """ "1.2345 to 1.2399", rounded outwards, with digits enough to tell a narrow gap."""
    if lower is None:
        rounded = rounded_up if times >= 0 else rounded_down
        return f"at most {rounded(upper * times)}"
    digits = 5 if upper - lower > 1e-3 * upper else 6
    low, high = sorted([lower * times, upper * times])
    if upper == float("inf"):
        return f"at least {rounded_down(low, digits)}"
    return f"{rounded_down(low, digits)} to {rounded_up(high, digits)}"


def percent(gap: float) -> str:
    return f"{rounded_up(100 * gap, 2) if gap < 0.99 else 100}%"


def load_unit(load: Load, units: Units) -> str:
    return {"area": units.pressure, "line": units.line_load, "point": units.force}[load.kind]


def _chip(result: Result) -> list[str]:
    """Say where a mechanism is that is too small to see."""
    bound = result._upper_bound
    slab, w = bound.mechanism.slab, np.abs(bound.deflections.vertices)
    if bound.factor > 0 or slab.mesh.areas[bound.mechanism.deflection.any(axis=1)].sum() > _UNSEEN:
        return []
    where = place(*slab.plan.scale.to_model(slab.mesh.points[w.argmax()]))
    return [f"A chip breaks off the free edge near {where}, which has no top steel to hold it."]


def verdict(result: Result) -> list[str]:
    """The answer in a few sentences, the bounds first."""
    unscaled = result.unscaled_factor
    if result.overloaded and unscaled:
        share = bounds_text(*unscaled) if unscaled[1] else "0"
        return [
            "The unscaled loads alone exceed the strength of the slab.",
            f"It carries {share} times those loads. The collapse factor on the scaled loads is 0.",
            *_chip(result),
        ]
    if result.upper == 0:
        return ["Collapse factor: 0", "The slab has no strength against this load.", *_chip(result)]
    if result.lower is None or result.gap is None:
        lines = [
            f"Collapse factor: {bounds_text(None, result.upper)}",
            "This is an upper bound from yield lines: the slab may collapse at less.",
        ]
    else:
        gap = percent(result.gap)
        lines = [f"Collapse factor: {bounds_text(result.lower, result.upper)} (gap {gap})"]
        if unscaled:
            lines.append(
                "The slab is not shown to carry the unscaled loads alone: the factor on them is "
                f"{bounds_text(*unscaled)}."
            )
        elif result.lower > 0:
            lines.append("The slab carries the lower value, and collapses by the upper one.")
    if result.stopped_by:
        goal = (
            "the search ended"
            if result.gap is None
            else f"a gap of {100 * result.requested_gap:g}%"
        )
        lines.append(f"{_STOPS[result.stopped_by]} before {goal}; what is given still holds.")
    return lines


def state_of_moments(result: Result) -> str:
    """The loads that the moments and reactions are in equilibrium with."""
    if result.overloaded:
        return "the share of the unscaled loads that is carried"
    if result.unscaled_factor:
        return f"a factor of {rounded_down(result._case.main.low)}, which is not a lower bound"
    return "the lower bound"


def collapse_loads(result: Result) -> list[list[str]]:
    """A row for each load of the governing combination: name, given value, value at collapse."""
    plan, rows = result._case.plan, []
    for index, (load, values) in enumerate(zip(plan.model.loads, plan.load_values, strict=True)):
        unit = load_unit(load, plan.model.units)
        at_collapse = "unscaled"
        if values[SCALED]:
            at_collapse = f"{bounds_text(result.lower, result.upper, values[SCALED])} {unit}"
        if values.any():
            given = f"{values[FIXED] + values[SCALED]:g} {unit}"
            rows.append([label("load", index, load), given, at_collapse])
    return rows


def combination_rows(result: Result) -> list[list[str]]:
    return [
        [
            name,
            "overloaded" if each.overloaded else bounds_text(each.lower, each.upper),
            "governs" if name == result.combination else "",
        ]
        for name, each in result.combinations.items()
    ]


def assumptions(plan: Plan) -> list[str]:
    """What the bounds take for granted that the file does not spell out."""
    notes = []
    for (name, capacity), criterion in zip(plan.model.capacities(), plan.criteria, strict=True):
        most, least = principal(criterion.hogging)
        if capacity.criterion == "johansen" and least <= 1e-12 * most:
            which = "top steel in one direction only" if most else "no top steel"
            notes.append(f"{name[0].upper()}{name[1:]} has {which}: what is not given is zero.")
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
    return notes


def force_text(force: float, largest: float) -> str:
    """With the decimals that suit the largest force of a table."""
    decimals = len(figure(largest, 5).partition(".")[2]) if 1e-4 < largest < 1e9 else None
    return f"{force:.4g}" if decimals is None else f"{round(force, decimals) + 0.0:.{decimals}f}"


def reaction_rows(statics: Statics) -> list[list[str]]:
    forces = [(reaction.support, reaction.force) for reaction in statics.reactions]
    forces += [("all supports", statics.total_reaction), ("total load", statics.total_load)]
    largest = max(abs(force) for _, force in forces)
    return [[name, force_text(force, largest)] for name, force in forces]


def work_rows(pattern: Pattern, size: float) -> list[list[str]]:
    """The heading and rows of the work equation, for a slab of about this size."""

    def point(xy: tuple[float, float]) -> str:
        return f"({force_text(xy[0], 10 * size)}, {force_text(xy[1], 10 * size)})"

    def total(name: str, value: float) -> list[str]:
        return [name, "", "", "", "", "", figure(value, 5)]

    rows = [["", "from", "to", "length", "capacity", "rotation", "work"]]
    for number, line in enumerate(pattern.lines, 1):
        numbers = [figure(value) for value in (line.length, line.capacity, line.rotation)]
        ends = [point(line.start), point(line.end)]
        rows.append([f"{number} {line.kind}", *ends, *numbers, figure(line.dissipation, 5)])
    for hinge in pattern.rib_hinges:
        numbers = [figure(hinge.capacity), figure(hinge.rotation), figure(hinge.dissipation, 5)]
        rows.append([f"{hinge.rib} {hinge.kind}", point(hinge.at), "", "", *numbers])
    if pattern.unlisted > 1e-6 * pattern.dissipation:
        rows.append(total("smaller rotations", pattern.unlisted))
    rows.append(total("dissipation", pattern.dissipation))
    return rows + [
        total(load.load + ("" if load.scaled else ", unscaled"), load.work)
        for load in pattern.loads
    ]


def work_caption(units: Units) -> str:
    return (
        f"Work equation for a largest deflection of 1 {units.length}, "
        f"in {units.force} and {units.length}"
    )


def work_equation(pattern: Pattern) -> str:
    spent, fixed, scaled = (
        pattern.dissipation,
        pattern.work(scaled=False),
        pattern.work(scaled=True),
    )
    top = f"({figure(spent, 5)} − {figure(fixed, 5)})" if fixed else figure(spent, 5)
    return f"{top} / {figure(scaled, 5)} = {rounded_up((spent - fixed) / scaled)}"


def verification_text(result: Result) -> str:
    text = f"Rechecked from the fields, on {result.elements:,} triangles"
    if result.statics is None:
        return text + "."
    return (
        f"{text}. Residuals: equilibrium {result.statics.equilibrium_residual:.0e}, "
        f"yield {result.statics.yield_residual:.0e} (limit 1e-06)."
    )


def summary(result: Result) -> str:
    plan, units = result._case.plan, result.model.units
    blocks = [result.model.title, "\n".join(verdict(result))]
    if result.combinations:
        blocks.append("Combinations\n" + table(combination_rows(result)))
    if result.upper > 0:
        blocks.append(
            table([["Loads", "given", "at collapse"], *_indented(collapse_loads(result))], "")
        )
    if result.statics is not None:
        heading = f"Reactions at {state_of_moments(result)}, {units.force} upwards"
        blocks.append(f"{heading}\n{table(reaction_rows(result.statics))}")
    if result.pattern is not None:
        blocks.append(
            f"{work_caption(units)}\n{table(work_rows(result.pattern, plan.scale.length))}\n"
            f"  factor = {work_equation(result.pattern)}"
        )
    blocks.append("\n".join([verification_text(result), *assumptions(plan), NOT_CHECKED]))
    return printable("\n\n".join(filter(None, blocks)))


def _indented(rows: list[list[str]]) -> list[list[str]]:
    return [["  " + first, *others] for first, *others in rows]


def check_summary(checked: Checked) -> str:
    plan = checked._slab.plan
    model, units = plan.model, plan.model.units
    kinds = ("opening", "zone", "wall", "column", "rib", "combination")
    counts = [(kind, len(getattr(model, f"{kind}s"))) for kind in kinds]
    counts.insert(0, ("supported edge", sum(each.role == "edge" for each in plan.supports)))
    parts = ", ".join(f"{count} {kind}{'s' * (count > 1)}" for kind, count in counts if count)
    loads = [
        [
            label("load", index, load),
            f"{load.value:g} {load_unit(load, units)}",
            f"{figure(load.value * total * plan.scale.force)} {units.force}",
            "scaled" if load.scaled else "unscaled",
        ]
        for index, (load, total) in enumerate(zip(model.loads, plan.load_totals, strict=True))
    ]
    blocks = [
        model.title,
        f"The model is valid: {figure(checked.area)} {units.length}² of slab, {parts}.\n"
        f"Its starting mesh has {checked.elements:,} triangles.",
        table([["Loads", "given", "in all", ""], *_indented(loads)], ""),
        "\n".join(assumptions(plan)),
    ]
    return printable("\n\n".join(filter(None, blocks)))
