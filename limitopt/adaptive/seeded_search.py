"""The rigid method: the search for yield lines is local, so a bracket shows it where to start."""

from dataclasses import replace

from limitopt.adaptive.bracket import bracket
from limitopt.adaptive.proof import Proof
from limitopt.adaptive.rigid import yield_lines
from limitopt.adaptive.settings import Settings
from limitopt.bounds.solver import DEFAULT_SOLVER
from limitopt.mesh.tagging import MeshedSlab

# The bracket is taken to this many times the gap, in at most this share of the time that is left.
_WIDER, _TIME_SHARE = 2.0, 0.6


def guiding_settings(settings: Settings) -> Settings:
    """Return the settings for a bracket that only shows a search for yield lines where to start."""
    tell = settings.progress
    return replace(
        settings.for_share(_TIME_SHARE),
        gap=min(max(_WIDER * settings.gap, 0.005), 0.5),
        solver_name=DEFAULT_SOLVER,
        upper_degree=None,
        progress=tell and (lambda latest: tell(replace(latest, lower=None))),
    )


def guided_yield_lines(slab: MeshedSlab, settings: Settings) -> Proof:
    """An upper bound of degree 1. Its history starts with the bracket's upper bounds."""
    if not settings.move_nodes:
        return yield_lines(slab, settings)
    guide = bracket(slab, guiding_settings(settings))
    history = tuple(replace(each, lower=None) for each in guide.history)
    found = yield_lines(guide.upper.mechanism.slab if guide.upper else slab, settings, guide.high)
    if guide.upper and guide.upper.mechanism.degree == 1:
        found = found.improved(guide.upper)
    return replace(found, history=history + found.history)
