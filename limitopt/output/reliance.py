"""The sentences on what a verdict relies on, where an engineer would not expect it."""

from limitopt.base.text import figure, percent, place, rounded_up
from limitopt.results.collapse import Collapse
from limitopt.results.mechanism import CollapseMechanism
from limitopt.results.reliance import Reliance

_MOST_NAMED = 4


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
    return ", ".join(names[:_MOST_NAMED]) + more


def _yielding_supports(mechanism: CollapseMechanism) -> list[str]:
    if not (shares := mechanism.giving_way.supports):
        return []
    names = _listed(list(shares))
    if mechanism.stays_whole:
        return [
            f"The slab stays whole, and what gives way is {names}.",
            "A stronger slab would not prevent that.",
        ]
    return [
        f"In the mechanism the slab bends, and {names} give{'s' * (len(shares) == 1)} way too, "
        f"with {percent(sum(shares.values()))} of the dissipation."
    ]


def unusual_mechanism(mechanism: CollapseMechanism) -> list[str]:
    """Return sentences on what the yield lines of a mechanism's picture do not show."""
    if local := mechanism.local_failure:
        where = f"near {place(*local.at)}, where the slab has no steel in some direction"
        if local.is_at_free_edge:
            where = f"at the free edge near {place(*local.at)}, which has no top steel"
        return [f"A local mechanism forms {where}."]
    if yielding := _yielding_supports(mechanism):
        return yielding
    if mechanism.is_rigid_body:
        movement = "lifts off its supports" if mechanism.only_rises else "tips over"
        return [f"The slab {movement} as a rigid body, which more steel would not prevent."]
    return []


def _gathered_pressure(result: Collapse, reliance: Reliance) -> list[str]:
    """Return sentences on a lower bound that is not carried under even soil pressure."""
    if not reliance.gathers_pressure:
        return []
    lines = ["The lower bound relies on the soil's pressure gathering under the column or load."]
    if (most := reliance.under_even_pressure) is not None:
        fate = ", which is not adequate" * (most < 1 and bool(result.adequate))
        lines.append(f"Under even pressure the factor is at most {rounded_up(most, 3)}{fate}.")
    lines.append(
        "To check a footing under even pressure, make its column a rigid support, "
        "and replace the soil by an upward area load."
    )
    return lines


def _held_down(result: Collapse, pulls: dict[str, float]) -> list[str]:
    """Return a sentence that names the firm supports that pull, if any does."""
    if not pulls:
        return []
    names = sorted(pulls, key=lambda name: -pulls[name])
    force_text = f"{figure(pulls[names[0]], 3)} {result.model.units.force}"
    if result.coverage:  # an arrangement without a field of its own may pull harder
        force_text = f"{force_text} or more on {names[0]}"
    elif len(names) > 1:
        force_text = f"up to {force_text}"
    return [
        f"The lower bound relies on {_listed(names)} holding the slab down, with {force_text}. "
        "Make a support resting if it cannot do that."
    ]


def lower_bound_reliance(result: Collapse) -> list[str]:
    """Return the sentences on the reactions that the lower bound needs."""
    if (reliance := result.reliance) is None:
        return []
    return _gathered_pressure(result, reliance) + _held_down(result, reliance.pulls)


def relied_on(result: Collapse) -> list[str]:
    """Return the sentences on what the verdict relies on."""
    return unusual_mechanism(result.mechanism) + lower_bound_reliance(result)
