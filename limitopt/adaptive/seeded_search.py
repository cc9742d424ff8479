"""The rigid method: the search for yield lines is local, so a bracket shows it where to start."""

from dataclasses import replace

from limitopt.adaptive.bracket import bracket
from limitopt.adaptive.proof import Proof
from limitopt.adaptive.rigid import yield_lines
from limitopt.adaptive.run import Run
from limitopt.bounds.solver import DEFAULT_SOLVER
from limitopt.mesh.tagging import MeshedSlab

# The bracket is taken to this many times the gap, in at most this share of the time that is left.
_WIDER, _TIME_SHARE = 2.0, 0.6


def seeding_run(run: Run) -> Run:
    """Return the run for a bracket that only shows a search for yield lines where to start."""
    tell = run.progress
    return replace(
        run.for_share(_TIME_SHARE).with_options(
            gap=min(max(_WIDER * run.options.gap, 0.005), 0.5),
            solver_name=DEFAULT_SOLVER,
            upper_degree=None,
        ),
        progress=tell and (lambda latest: tell(replace(latest, lower=None))),
    )


def seeded_yield_lines(slab: MeshedSlab, run: Run) -> Proof:
    """An upper bound of degree 1. Its history starts with the bracket's upper bounds."""
    if not run.options.move_nodes:
        return yield_lines(slab, run)
    guide = bracket(slab, seeding_run(run))
    history = tuple(replace(each, lower=None) for each in guide.history)
    found = yield_lines(
        guide.upper_bound.mechanism.slab if guide.upper_bound else slab, run, guide.upper
    )
    if guide.upper_bound and guide.upper_bound.mechanism.degree == 1:
        found = found.improved(guide.upper_bound)
    return replace(found, history=history + found.history)
