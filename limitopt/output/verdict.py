"""The sentences that state a result, for the summary, the picture and the report alike."""

from typing import NamedTuple

from limitopt.base.text import bounds_text, percent, rounded_down
from limitopt.output.applied_summary import loading
from limitopt.output.arrangement_summary import (
    adequate_for,
    arrangement_sentences,
    covers_every_arrangement,
)
from limitopt.output.reliance import relied_on, unusual_mechanism
from limitopt.results.collapse import Collapse
from limitopt.results.moments import Moments

STOPS = {
    "time limit": "The time limit stopped the run",
    "element limit": "The element limit stopped the refinement",
    "interrupted": "The run was interrupted",
    "solver": "The solver failed on finer meshes",
}
_ADEQUATE = "Adequate in bending: the slab carries the loads as given."
_CURES = {
    "time limit": "and the time ran out, so raise the time limit",
    "element limit": "and the mesh could grow no further, so raise the element limit",
    "interrupted": "and the run was interrupted, so let it go on for longer",
    "solver": "and the solver failed on finer meshes, so try another starting mesh or solver",
}


def _without_capacity(result: Collapse) -> list[str]:
    """Return sentences that say why the collapse factor is zero."""
    mechanism, unscaled = result.mechanism, result.unscaled_factor
    cause = unusual_mechanism(mechanism)
    if result.overloaded and unscaled:
        return [
            "The unscaled loads alone "
            + ("move the slab." if mechanism.stays_whole else "exceed the strength of the slab."),
            f"It carries {bounds_text(*unscaled)} times those loads. "
            "The collapse factor on the scaled loads is 0.",
            *cause,
        ]
    if not mechanism.stays_whole:
        left = (
            " left after the unscaled loads"
            if mechanism.work(scaled=False) > 0
            else " against this load"
        )
        cause.insert(0, f"The slab has no strength{left}.")
    return ["Collapse factor: 0", *cause]


def adequacy(result: Collapse) -> str:
    """Say in words whether the slab is adequate, is not, or is undecided."""
    if result.adequate and len(result.combinations) < len(result.model.combinations):
        whose = f"Combination '{result.combination}' alone, while another may govern. "
        return whose + (adequate_for(result) or _ADEQUATE)
    if result.adequate:
        return adequate_for(result) or _ADEQUATE
    if result.overloaded:
        # The scaled loads may relieve the others, so that all of them together would be carried.
        return "Not adequate: the slab does not carry the unscaled loads by themselves."
    if result.adequate is not None:
        return "Not adequate: the slab does not carry the loads as given."
    if result.lower is None:
        return "Undecided: yield lines alone cannot show that the slab carries the loads."
    if result.stopped_by:
        return f"Undecided: the bounds lie on both sides of 1, {_CURES[result.stopped_by]}."
    return "Undecided at this gap: the bounds lie on both sides of 1, so ask for a smaller gap."


def verdict(result: Collapse) -> list[str]:
    """Return the answer as sentences: adequacy, then the bounds, then what qualifies them."""
    return [adequacy(result), *_bounds(result)]


def _bounds(result: Collapse) -> list[str]:
    if result.upper == 0:
        return _without_capacity(result) + arrangement_sentences(result)
    lines = [f"Collapse factor: {bounds_text(result.lower, result.upper)}"]
    if result.gap is None:
        source = "the given yield lines" if result.has_given_lines else "yield lines"
        lines.append(f"This is an upper bound from {source}: the slab may collapse at less.")
    else:
        lines[0] += f" (gap {percent(result.gap)})"
        if result.lower and covers_every_arrangement(result):
            advice = ": use the lower one" if result.adequate else ""
            lines.append(f"The true factor lies between these bounds{advice}.")
    for name, each in (result.combinations or {"": result}).items():
        if each.unscaled_factor:
            whose = f" of combination '{name}'" if name else ""
            lines.append(
                f"The slab is not shown to carry the unscaled loads{whose} alone: "
                f"the factor on them is {bounds_text(*each.unscaled_factor)}."
            )
    lines += arrangement_sentences(result) + relied_on(result)
    if result.stopped_by:
        goal = f"a gap of {100 * result.requested_gap:g}%"
        goal = "the search ended" if result.gap is None else goal
        lines.append(f"{STOPS[result.stopped_by]} before {goal}; the bounds are still valid.")
    return lines


def may_govern(result: Collapse) -> list[str]:
    """Return the combinations that the bounds do not rule out as having the least factor."""
    return [
        name
        for name, each in result.combinations.items()
        if name == result.combination or (each.lower or 0.0) < result.upper
    ]


def shown_combination(result: Collapse) -> str:
    """Name the combination whose loads, mechanism and moments are shown, and say why."""
    if len(may_govern(result)) == 1:
        return f"the governing combination: {result.combination}"
    bound = "upper" if result.lower is None else "lower"
    return f"the combination with the least {bound} bound: {result.combination}"


def state_of_moments(result: Collapse) -> str:
    """Describe the loads that the moments and reactions are in equilibrium with."""
    if result.overloaded:
        return "the share of the unscaled loads that is carried"
    if result.unscaled_factor and result.moments:
        return f"a factor of {rounded_down(result.moments.factor)}, which is not a lower bound"
    return "the lower bound" + " of the worst arrangement" * bool(result.arrangements)


class ShownMoments(NamedTuple):
    """Holds the moments to show, with a phrase for the loads that they carry."""

    samples: Moments
    loads: str  # what they are in equilibrium with
    is_applied: bool


def shown_moments(result: Collapse) -> ShownMoments | None:
    """Return the moments under the applied loads if found, or else those at collapse, or None."""
    if (applied := result.applied) and applied.moments:
        return ShownMoments(applied.moments, f"under {loading(applied, result.combination)}", True)
    if result.moments is None:
        return None
    return ShownMoments(result.moments, f"at {state_of_moments(result)}", False)
