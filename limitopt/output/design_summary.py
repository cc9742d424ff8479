"""A design as text."""

from limitopt.base.text import bounds_text, figure, printable, rounded_down, rounded_up, table
from limitopt.geometry.assumptions import NOT_CHECKED, assumptions
from limitopt.output.verdict import STOPS
from limitopt.results.design import DesignedSteel, RequiredCapacities


def design_verdict(design: DesignedSteel) -> list[str]:
    units = design.model.units
    steel = f"Steel: {figure(design.steel)} {units.force}·{units.length}²"
    if design.saving is None:
        steel += "; no uniform design was found to compare it with."
    elif design.saving < 5e-4:
        steel += ", the same as uniform steel."
    else:
        steel += f", about {100 * design.saving:.1f}% less than uniform steel."
    lines = [
        steel,
        f"These capacities carry the loads: rechecked after rounding, on {design.elements:,} "
        "triangles.",
    ]
    if (solved := design.confirmation) is not None:
        bounds = bounds_text(solved.lower, solved.upper)
        lines.append(f"`limitopt solve` gives them a collapse factor of {bounds}.")
        if (solved.lower or 0.0) < 1:
            lines.append(
                "That does not confirm the design, whose own moment fields prove a factor of 1."
            )
    if design.stopped_by:
        lines.append(f"{STOPS[design.stopped_by]}: the design is safe, but less steel may do.")
    return lines


def summary(design: DesignedSteel) -> str:
    rows = [["Capacities", "", "", "of the steel", ""]] + [
        [
            f"  {each.item} {each.key}",
            f"{each.value:.12g}",
            each.unit,
            f"{100 * each.steel / (design.steel or 1):.1f}%",
            f"at its {each.limit}" if each.limit else "",
        ]
        for each in design.capacities
    ]
    blocks = [
        design.model.title,
        "\n".join(design_verdict(design)),
        table(rows, ""),
        "\n".join([*assumptions(design._trial.slab.plan), NOT_CHECKED]),
    ]
    return printable("\n\n".join(filter(None, blocks)))


def map_summary(required: RequiredCapacities) -> str:
    units = required._plan.model.units
    rows = [[f"Required, {units.moment_per_width}", "least", "greatest"]] + [
        [f"  {name}", rounded_down(values.min(), 4), rounded_up(values.max(), 4)]
        for name, values in required.capacities.items()
    ]
    share = required.steel / required._designed_steel if required._designed_steel else 1.0
    return printable(
        f"Following the map takes {figure(required.steel)} {units.force}·{units.length}² of steel, "
        f"{100 * share:.0f}% of the design's.\n{table(rows, '')}"
    )
