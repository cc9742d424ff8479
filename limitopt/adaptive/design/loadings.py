"""The loads that a design must carry: each combination, in arrangements of its patterned loads."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from limitopt.base.arrays import Floats
from limitopt.geometry.arranging import arranged, required_arrangements
from limitopt.geometry.bays import Arrangement
from limitopt.geometry.loading import load_columns
from limitopt.geometry.plan import SCALED, UNSCALED, Plan
from limitopt.mesh.stability import can_move_loads
from limitopt.mesh.tagging import MeshedSlab


class Loading(NamedTuple):
    """One combination, by its name, with any patterned loads that it has in one arrangement."""

    combination: str | None
    arrangement: Arrangement | None


class Demand(NamedTuple):
    """The slab under a set of loads that needs a moment field of its own, all as SCALED."""

    slab: MeshedSlab
    loadings: list[Loading]  # its own, and then those that need a fraction of its field


def combination_plans(plan: Plan) -> dict[str | None, Plan]:
    """Return the plan under each combination, by its name."""
    return {
        each.name if each else None: plan.with_loads(load_columns(plan.model, each))
        for each in plan.model.combinations or [None]
    }


def required_loadings(plan: Plan) -> list[Loading]:
    """Return each combination in every arrangement that a lower bound must cover."""
    return [
        Loading(name, arrangement)
        for name, own in combination_plans(plan).items()
        for arrangement in list[Arrangement | None](required_arrangements(own)) or [None]
    ]


def full_loadings(plan: Plan) -> tuple[Loading, ...]:
    """Return each combination with all its bays loaded."""
    return tuple(
        Loading(name, next(iter(required_arrangements(own)), None))
        for name, own in combination_plans(plan).items()
    )


def _loaded(slab: MeshedSlab, values: Floats) -> MeshedSlab:
    columns = np.zeros((len(values), 2))
    columns[:, SCALED] = values
    return replace(slab, plan=slab.plan.with_loads(columns))


def under_every_load(slab: MeshedSlab) -> MeshedSlab:
    """Return the slab with every load on it, so that refinement keeps a fan at each point load."""
    values = [each.load_values for each in combination_plans(slab.plan).values()]
    return _loaded(slab, np.abs(values).max(axis=(0, 2)))


def _is_fraction(loads: Floats, greater: Floats) -> bool:
    share = abs(float(loads @ greater / (greater @ greater)))
    return bool(np.allclose(loads, share * greater, rtol=1e-12, atol=0))


def demands(slab: MeshedSlab, loadings: Iterable[Loading], factor: float = 1.0) -> list[Demand]:
    """Return each loading with `factor` on its scaled loads, and with its unscaled loads alone.

    A set of loads that is a fraction of another is left out, since that fraction of the other's
    field carries it. Of equal sets, the first is kept.
    """
    plans, sets = combination_plans(slab.plan), []
    for loading in loadings:
        fixed, scaled = plans[loading.combination].load_values.T[[UNSCALED, SCALED]]
        placed = replace(slab, plan=arranged(slab.plan, loading.arrangement))
        for values in (fixed + factor * scaled, factor * fixed):
            each = _loaded(placed, values)
            loads = np.concatenate([part[..., SCALED].ravel() for part in each.loads])
            sets.append((loads, Demand(each, [loading])))
    kept: list[tuple[Floats, Demand]] = []
    for loads, demand in sorted(sets, key=lambda pair: -np.abs(pair[0]).max()):
        greater = next((each for other, each in kept if _is_fraction(loads, other)), None)
        if greater:
            greater.loadings.extend(demand.loadings)
        elif can_move_loads(demand.slab):
            kept.append((loads, demand))
    return [demand for _, demand in kept]
