"""A design as text."""

from limitopt.base.text import bounds_text, figure, printable, rounded_down, rounded_up, table
from limitopt.geometry.assumptions import NOT_CHECKED, assumptions
from limitopt.geometry.omitted_arrangements import arrangements_in_reach, omits_arrangements
from limitopt.output.arrangement_summary import in_every_arrangement, those_tried
from limitopt.output.reliance import lower_bound_reliance
from limitopt.output.verdict import STOPS
from limitopt.results.design import DesignedSteel, RequiredCapacities, mass_unit

MASS_NOTE = (
    "mx and my are the bottom bars along x and y, and m is both; _top marks the top face.\n"
    "The moment needed is what the bars must add to their section. Where one spacing serves both\n"
    "directions or several zones, it is for the shallowest bars: deeper ones must add more.\n"
    "The mass is that of the designed bars alone, without laps or anchorage."
)


def _mass(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else figure(value, 3)


def _amount_of_steel(design: DesignedSteel) -> str:
    units = design.model.units
    if design.mass is not None:
        return f"Steel: {_mass(design.mass)} {mass_unit(units)} of designed bars."
    steel = f"Steel: {figure(design.steel)} {units.force}·{units.length}²"
    if design.saving is None:
        return steel + "; no uniform design was found to compare it with."
    if design.saving < 5e-4:
        return steel + ", the same as uniform steel."
    return steel + f", about {100 * design.saving:.1f}% less than uniform steel."


def arrangements_covered(design: DesignedSteel) -> str:
    """Return the words that say which arrangements the design holds for, if it has any."""
    if design.every_arrangement is None:
        return ""
    plan = design.plan
    if design.every_arrangement:
        return f" {in_every_arrangement(plan)}"
    words = f" in {those_tried(design.arrangements_tried)}"
    return words + f" ({arrangements_in_reach(plan)} only)" * omits_arrangements(plan)


def _limits_of_proof(design: DesignedSteel) -> list[str]:
    """Return what was left unproved, and what stopped the run."""
    stop, is_partial = design.stopped_by, design.every_arrangement is False
    if stop and is_partial and not design.is_searched:
        return [
            f"{STOPS[stop]} before the search for worse arrangements was over: the design holds "
            "only for the arrangements tried, and another may need more steel."
        ]
    lines = ["The design is not proved for every arrangement."] * is_partial
    if stop:
        safe = "safe for the arrangements tried" if is_partial else "safe"
        lines.append(f"{STOPS[stop]}: the design is {safe}, but less steel may do.")
    return lines


def design_verdict(design: DesignedSteel) -> list[str]:
    """Return sentences on how much steel the design takes, and what it is proved to carry."""
    lines = [
        _amount_of_steel(design),
        f"These {'capacities' if design.mass is None else 'bars'} carry the loads"
        f"{arrangements_covered(design)}: "
        f"rechecked after rounding, on {design.elements:,} triangles.",
    ]
    if (solved := design.confirmation) is not None:
        bounds = bounds_text(solved.lower, solved.upper)
        lines.append(f"`limitopt solve` gives them a collapse factor of {bounds}.")
        if design.every_arrangement is False and (every := solved.lower_every_arrangement):
            lines.append(f"For every arrangement at once, it proves {rounded_down(every)}.")
        if (solved.lower or 0.0) < 1:
            lines.append(
                "That does not confirm the design, whose own moment fields prove a factor of 1."
            )
        lines += lower_bound_reliance(solved)
    if solved is None or not solved.lower:
        lines.append(
            "The design uses every reaction that the model allows. Solve the designed model to "
            "learn whether it relies on a support that holds the slab down, or on uneven soil "
            "pressure."
        )
    return lines + _limits_of_proof(design)


def schedule_rows(design: DesignedSteel) -> list[list[str]]:
    """Return the heading, a row for each set of designed bars, and their mass."""
    units = design.model.units
    limits = {None: "", "min": " (widest allowed)", "max": " (closest allowed)"}
    rows = [["Bars", "", "area", "moment needed", "mass"]] + [
        [
            f"  {each.item} {each.key}" + f", mark {bars.mark}" * bool(bars.mark),
            bars.text + limits[each.limit],
            f"{figure(bars.area, 4 if bars.area >= 1000 else 3)} {bars.area_unit}",
            f"{'at most ' * (each.limit == 'min')}{figure(each.value)} {each.unit}",
            f"{_mass(bars.mass)} {bars.mass_unit}",
        ]
        for each in design.capacities
        if (bars := each.bars)
    ]
    return [*rows, ["  in all", "", "", "", f"{_mass(design.mass or 0)} {mass_unit(units)}"]]


def capacity_rows(design: DesignedSteel) -> list[list[str]]:
    """Return the heading, and a row for each capacity that was designed as a moment."""
    return [["Capacities", "", "", "of the steel", ""]] + [
        [
            f"  {each.item} {each.key}",
            f"{each.value:.12g}",
            each.unit,
            f"{100 * each.steel / (design.steel or 1):.1f}%",
            f"at its {each.limit}" if each.limit else "",
        ]
        for each in design.capacities
        if each.bars is None
    ]


def summary(design: DesignedSteel) -> str:
    """Return the text that `limitopt design` prints."""
    rows = capacity_rows(design)
    blocks = [
        design.model.title,
        "\n".join(design_verdict(design)),
        "" if design.mass is None else f"{table(schedule_rows(design), '')}\n{MASS_NOTE}",
        table(rows, "") if rows[1:] else "",
        "\n".join([*assumptions(design.plan), NOT_CHECKED]),
    ]
    return printable("\n\n".join(filter(None, blocks)))


def map_summary(required: RequiredCapacities) -> str:
    """Return the map's total steel and each layer's range of capacities, as text."""
    units = required.plan.model.units
    rows = [[f"Required, {units.moment_per_width}", "least", "greatest"]] + [
        [f"  {name}", rounded_down(values.min(), 4), rounded_up(values.max(), 4)]
        for name, values in required.capacities.items()
    ]
    share = required.steel / required.designed_steel if required.designed_steel else 1.0
    tried = required.arrangements_tried
    covers = f"The map is proved for {those_tried(tried)}.\n" if tried else ""
    return printable(
        f"Following the map takes {figure(required.steel)} {units.force}·{units.length}² of steel, "
        f"{100 * share:.0f}% of the design's.\n{covers}{table(rows, '')}"
    )
