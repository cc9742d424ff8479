"""Seed the rigid method's search for yield lines, which is local, with a bracket's mesh."""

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
    report = run.progress
    return replace(
        run.for_share(_TIME_SHARE).with_options(
            gap=min(max(_WIDER * run.options.gap, 0.005), 0.5),
            solver_name=DEFAULT_SOLVER,
            upper_degree=None,
        ),
        progress=report and (lambda latest: report(replace(latest, lower=None))),
    )


def seeded_yield_lines(slab: MeshedSlab, run: Run) -> Proof:
    """Run a bracket, search for yield lines from its mesh, and return their upper bound.

    The history starts with the bracket's upper bounds. With fixed nodes, no bracket is run.
    """
    if not run.options.move_nodes:
        return yield_lines(slab, run)
    seed = bracket(slab, seeding_run(run))
    history = tuple(replace(each, lower=None) for each in seed.history)
    found = yield_lines(
        seed.upper_bound.mechanism.slab if seed.upper_bound else slab, run, seed.upper
    )
    if seed.upper_bound and seed.upper_bound.mechanism.degree == 1:
        found = found.improved(seed.upper_bound)
    return replace(found, history=history + found.history)
