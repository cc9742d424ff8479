"""Results in an engineer's words."""

from limitopt.base.document import Units
from limitopt.base.text import bounds_text, figure, force_text, place, printable, rounded_up, table
from limitopt.geometry.arranging import arranged
from limitopt.geometry.assumptions import NOT_CHECKED, assumptions
from limitopt.geometry.plan import SCALED, Plan
from limitopt.geometry.support_kinds import EdgeSupport
from limitopt.model import Load
from limitopt.model.model import label
from limitopt.output import applied_summary
from limitopt.output.verdict import may_govern, shown_combination, state_of_moments, verdict
from limitopt.results.checked import CheckedModel
from limitopt.results.collapse import RESIDUAL_LIMIT, Collapse, Statics
from limitopt.results.pattern import Pattern, YieldLine

ONE_OF_MANY = "These are one of many safe ways to share the load: size supports from --applied."


def load_unit(load: Load, units: Units) -> tuple[float, str]:
    """Return the factor from the model's units to the one that is shown, and that unit."""
    if load.kind == "area":
        return units.usual_pressure
    if load.kind == "moment":
        return 1.0, units.moment if load.at else units.moment_per_width
    return 1.0, units.line_load if load.kind == "line" else units.force


def load_text(load: Load, units: Units, digits: int = 8) -> str:
    """Return a load's value, or its values at both ends, with the unit."""
    factor, unit = load_unit(load, units)
    values = " to ".join(f"{factor * value:.{digits}g}" for value in dict.fromkeys(load.ends))
    return f"{values} {unit}"


def load_ends(load: Load) -> list[tuple[str, float]]:
    """Return where a load has each of its values, and that value as a share of its peak."""
    if load.ends[0] == load.ends[1]:
        return [("", 1.0)]
    points = load.between or load.line or ()
    ends = zip((points[0], points[-1]), load.ends, strict=True)
    return [(f" at {place(*point)}", value / load.peak) for point, value in ends]


def given_loads(plan: Plan) -> list[list[str]]:
    """Return the heading, and a row for each load as given, before any combination."""
    model, units, plan = plan.model, plan.model.units, arranged(plan, None)
    return [["Loads", "", "given", "in all"]] + [
        [
            label("load", index, load),
            ("scaled" if load.scaled else "unscaled") + f", case {load.case}" * bool(load.case),
            load_text(load, units),
            f"{figure(load.peak * total * plan.scale.force)} {units.force}"
            * (load.kind != "moment"),
        ]
        for index, (load, total) in enumerate(zip(model.loads, plan.load_totals, strict=True))
    ]


def collapse_loads(result: Collapse) -> list[list[str]]:
    """Return the heading, and a row for each load of the governing combination."""
    # The result's upper bound may be another combination's, and says nothing of these loads.
    own = result if result.combination is None else result.combinations[result.combination]
    plan = own.plan
    rows = [["Loads", "factored" if result.combinations else "given", "at collapse"]]
    for index, (load, values) in enumerate(zip(plan.model.loads, plan.load_values, strict=True)):
        factor, unit = load_unit(load, plan.model.units)
        for where, share in load_ends(load) if values.any() else ():
            at_collapse = "unscaled"
            if scaled := share * values[SCALED]:
                at_collapse = f"{bounds_text(own.lower, own.upper, factor * scaled)} {unit}"
            elif values[SCALED]:
                at_collapse = f"0 {unit}"
            given = f"{factor * share * values.sum() + 0.0:g} {unit}"
            rows.append([label("load", index, load) + where, given, at_collapse])
    return rows


def combination_rows(result: Collapse) -> list[list[str]]:
    """Return a row for each combination, with its bounds and whether it may govern."""
    candidates = may_govern(result)
    remark = "governs" if len(candidates) == 1 else "may govern"
    return [
        [
            name,
            "overloaded" if each.overloaded else bounds_text(each.lower, each.upper),
            remark if name in candidates else "",
        ]
        for name, each in result.combinations.items()
    ]


def reaction_rows(statics: Statics) -> list[list[str]]:
    """Return a row for each support's force, and then their sum and the total load."""
    forces = [(reaction.support, reaction.force) for reaction in statics.reactions]
    forces += [("all supports", statics.total_reaction), ("total load", statics.total_load)]
    largest = max(abs(force) for _, force in forces)
    return [[name, force_text(force, largest)] for name, force in forces]


def main_lines(pattern: Pattern, most: int) -> list[int]:
    """Return the indices of the `most` lines that do most work, in the pattern's order."""
    ranked = sorted(range(len(pattern.lines)), key=lambda i: -pattern.lines[i].dissipation)
    return sorted(ranked[:most])


def work_rows(pattern: Pattern, size: float, most: int | None = None) -> list[list[str]]:
    """Return the heading and rows of the work equation, for a slab of about this size.

    Only the `most` lines that do most work get a row each.
    """
    listed, others = pattern.lines, list[YieldLine]()
    if most is not None:
        listed = tuple(pattern.lines[index] for index in main_lines(pattern, most))
        others = [line for line in pattern.lines if line not in listed]

    def point(xy: tuple[float, float]) -> str:
        return f"({force_text(xy[0], 10 * size)}, {force_text(xy[1], 10 * size)})"

    def total(name: str, value: float) -> list[str]:
        is_noise = abs(value) < 1e-7 * abs(pattern.work(scaled=True))
        return [name, "", "", "", "", "", figure(0 if is_noise else value, 5)]

    rows = [["", "from", "to", "length", "capacity", "rotation", "work"]]
    for number, line in enumerate(listed, 1):
        numbers = [figure(value) for value in (line.length, line.capacity, line.rotation)]
        ends = [point(line.start), point(line.end)]
        rows.append([f"{number} {line.kind}", *ends, *numbers, figure(line.dissipation, 5)])
    for kind in ("sagging", "hogging"):
        if work := [line.dissipation for line in others if line.kind == kind]:
            rows.append(total(f"other {kind} lines: {len(work)}", sum(work)))
    for hinge in pattern.rib_hinges:
        numbers = [figure(hinge.capacity), figure(hinge.rotation), figure(hinge.dissipation, 5)]
        rows.append([f"{hinge.rib} {hinge.kind}", point(hinge.at), "", "", *numbers])
    rows += [total(f"{each.support} yields", each.dissipation) for each in pattern.supports]
    if pattern.unlisted > 1e-6 * pattern.dissipation:
        rows.append(total("smaller rotations", pattern.unlisted))
    rows.append(total("dissipation", pattern.dissipation))
    return rows + [
        total(load.load + ("" if load.scaled else ", unscaled"), load.work)
        for load in pattern.loads
    ]


def work_caption(units: Units) -> str:
    """Return the caption of the work equation, which gives its units."""
    return (
        f"Work equation for a largest deflection of 1 {units.length}, "
        f"in {units.force} and {units.length}"
    )


def work_equation(pattern: Pattern, *, overloaded: bool) -> str:
    """Return the work equation as one line. If `overloaded`, it factors the unscaled loads."""
    unscaled, scaled = pattern.work(scaled=False), pattern.work(scaled=True)
    net = figure(pattern.dissipation, 5)
    if unscaled:
        net = f"({net} {'−' if unscaled > 0 else '+'} {figure(abs(unscaled), 5)})"
    name = "Factor on the unscaled loads" if overloaded else "Factor"
    factor = (pattern.dissipation - unscaled) / scaled
    return f"{name} ≤ {net} / {figure(scaled, 5)} = {rounded_up(factor)}"


def verification_text(result: Collapse) -> str:
    """Say on how many triangles the bounds were rechecked, and give any residuals."""
    text = f"Rechecked from the fields, on {result.elements:,} triangles"
    if result.statics is None:
        return text + "."
    return (
        f"{text}. Residuals: equilibrium {result.statics.equilibrium_residual:.0e}, "
        f"yield {result.statics.yield_residual:.0e} (limit {RESIDUAL_LIMIT:.0e})."
    )


def summary(result: Collapse) -> str:
    """Return the text that `limitopt solve` prints."""
    plan, units = result.plan, result.model.units
    blocks = [result.model.title, "\n".join(verdict(result))]
    applied = result.applied if result.applied and result.applied.reactions else None
    if result.combinations:
        blocks.append("Combinations\n" + table(combination_rows(result)))
    if applied:
        blocks += applied_summary.blocks(applied)
    elif result.applied:
        blocks.append(applied_summary.NOT_FOUND)
    if result.combinations:
        blocks.append(f"What follows is for {shown_combination(result)}.")
    if result.upper > 0:
        blocks.append(_headed_table(collapse_loads(result)))
    if result.statics is not None and not applied:
        heading = f"Reactions at {state_of_moments(result)}, {units.force} upwards"
        blocks.append(f"{heading}\n{table(reaction_rows(result.statics))}\n{ONE_OF_MANY}")
    if result.pattern is not None:
        blocks.append(
            f"{work_caption(units)}\n{table(work_rows(result.pattern, plan.scale.length))}\n"
            f"  {work_equation(result.pattern, overloaded=result.overloaded)}"
        )
    blocks.append("\n".join([verification_text(result), *assumptions(plan), NOT_CHECKED]))
    return printable("\n\n".join(filter(None, blocks)))


def _headed_table(rows: list[list[str]]) -> str:
    return table([rows[0], *(["  " + first, *others] for first, *others in rows[1:])], "")


def check_summary(checked: CheckedModel) -> str:
    """Return the text that `limitopt check` prints."""
    plan = checked.plan
    model, units = plan.model, plan.model.units
    kinds = ("opening", "zone", "wall", "column", "rib", "combination")
    counts = [(kind, len(getattr(model, f"{kind}s"))) for kind in kinds]
    counts.insert(0, ("supported edge", len(plan.supports_of(EdgeSupport))))
    parts = ", ".join(f"{count} {kind}{'s' * (count > 1)}" for kind, count in counts if count)
    blocks = [
        model.title,
        f"The model is valid: {figure(checked.area)} {units.length}² of slab, {parts}.\n"
        f"Its starting mesh has {checked.elements:,} triangles.",
        _headed_table(given_loads(plan)),
        "\n".join(assumptions(plan)),
    ]
    return printable("\n\n".join(filter(None, blocks)))
