"""The state under the applied loads in words and rows, for the summary and the report alike."""

from limitopt.base.text import force_text, rounded_down, table
from limitopt.geometry.omitted_arrangements import (
    arrangements_in_reach,
    dividing_supports,
    is_mirrored,
)
from limitopt.geometry.stiffness import stiffness_assumptions
from limitopt.results.applied import Applied, ReactionEnvelope

NOT_FOUND = "No state under the applied loads was found."
NO_SHEAR_CHECK = "A punching or shear check starts from these; limitopt does not make those checks."
_NEARLY = 0.95
# A table has no room for an arrangement whose name is longer than this.
_LONGEST_NAME = 40


def loading(applied: Applied, name: str | None) -> str:
    """Describe the loads that one combination's state is in equilibrium with."""
    factor = applied.factors[name]
    if factor is None or factor == 1:
        return "the applied loads"
    owner = applied.combination_of_state[name]
    loads = "the unscaled loads alone" if owner.is_overloaded else "the scaled loads"
    is_just_under = _NEARLY * owner.lower < factor <= owner.lower
    return (
        f"{rounded_down(factor, 3)} times {loads}" + ", just under the lower bound" * is_just_under
    )


def scope(applied: Applied) -> str:
    """Return what the least and the greatest values are taken over, or "" for a single state."""
    patterned = [each for each in applied.states_by_combination if each.patterned]
    which = "only some of the arrangements"
    if all(each.covers_every_arrangement for each in patterned):
        which, plan = "every arrangement", applied.plan
        if is_mirrored(plan) or dividing_supports(plan):
            which = f"the {arrangements_in_reach(plan)}"
    over = ["all combinations"] * (len(applied.states_by_combination) > 1) + [which] * bool(
        patterned
    )
    return " and ".join(over)


def reactions_title(applied: Applied) -> str:
    """Return the title of the reactions, which says whether the loads were reduced."""
    is_reduced = any(factor is not None and factor < 1 for factor in applied.factors.values())
    return "Reactions under " + ("reduced loads" if is_reduced else "the applied loads")


def shortfalls(applied: Applied) -> list[str]:
    """Return notes on the states that lack their full loads, and on the envelope's limits."""
    notes = []
    for name, factor in applied.factors.items():
        owner = applied.combination_of_state[name].name
        whose = "The state" if owner is None else f"Combination '{owner}'"
        whose += " with all bays loaded" * (name != owner)
        if factor is None:
            notes.append(f"{whose} is left out: no safe field was found for it in the time.")
        elif factor < 1:
            notes.append(f"{whose} is taken at {loading(applied, name)}, not at the full loads.")
    partial = [each for each in applied.states_by_combination if not each.covers_every_arrangement]
    if any(each.elastic is None for each in partial):
        notes.append(
            "No elastic extremes were found, so an arrangement that was not solved may give far "
            "more or far less."
        )
    elif partial:
        notes.append(
            "The values are the elastic extremes, or worse ones from the states that were solved. "
            "But the slab or a support yields or lifts off, so an arrangement that was not solved "
            "may give far more or far less."
        )
    elif not all(each.is_solved_in_full for each in applied.states_by_combination):
        notes.append(
            "Over the arrangements, each value is the worse of its elastic extreme and of the "
            "states that were solved with yielding and lift-off."
        )
    return notes


def _source_of_greatest(reaction: ReactionEnvelope) -> str:
    state, bays = reaction.greatest_in or "", reaction.greatest_under or ""
    if state.endswith(bays) or len(bays) > _LONGEST_NAME:
        return state
    return ", ".join(filter(None, [state, bays]))


def reaction_tables(applied: Applied) -> list[tuple[str, list[list[str]]]]:
    """Return each caption with its heading and rows: forces, per length, pressures, moments."""
    units, reactions = applied.plan.model.units, applied.reactions
    most = max(max(-each.least, each.greatest) for each in reactions)
    forces = [["", "least", "greatest", "greatest in"]] + [
        [
            r.support,
            *(force_text(f, most, 4) for f in (r.least, r.greatest)),
            _source_of_greatest(r),
        ]
        for r in reactions
    ]
    if not scope(applied):
        forces = [["", "force"], *(row[:2] for row in forces[1:])]
    walls = {
        r.support: [min(s.least for s in r.per_length), max(s.greatest for s in r.per_length)]
        for r in reactions
        if r.per_length
    }
    moments = {
        r.support: [*r.moment_x, *r.moment_y] for r in reactions if r.moment_x and r.moment_y
    }
    soils = {r.support: list(r.pressure) for r in reactions if r.pressure}
    stretches = max(len(each.per_length) for each in reactions)
    tables = [(f"Force on each support, {units.force} upwards", forces)]
    for caption, heading, values in [
        (
            f"Along walls and edges, {units.line_load}, as means over {stretches} equal stretches",
            ["least", "greatest"],
            walls,
        ),
        (f"Pressure on soil, {units.pressure}", ["least", "greatest"], soils),
        (
            f"Moments on rigid columns, {units.moment}, positive if the +x or +y side is heavier",
            ["x least", "x greatest", "y least", "y greatest"],
            moments,
        ),
    ]:
        if values:
            largest = max(abs(value) for row in values.values() for value in row)
            largest = largest if values is soils else max(1e-3 * most, largest)
            rows = [
                [name, *(force_text(v, largest, 3) for v in row)] for name, row in values.items()
            ]
            tables.append((caption, [["", *heading], *rows]))
    return tables


def blocks(applied: Applied) -> list[str]:
    """Return the summary's paragraphs on the reactions under the applied loads."""
    over = f", over {scope(applied)}" * bool(scope(applied))
    tables = [f"{caption}\n{table(rows)}" for caption, rows in reaction_tables(applied)]
    return [
        "\n".join([reactions_title(applied) + over, *shortfalls(applied), tables[0]]),
        *tables[1:],
        "\n".join([*stiffness_assumptions(applied.plan), NO_SHEAR_CHECK]),
    ]
