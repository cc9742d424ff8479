"""Solve one case, wherever that happens. Jobs and outcomes are plain data."""

import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from limitopt import __version__
from limitopt.analysis.sweep.rows import Outcome, explained, one_line
from limitopt.analysis.sweep.travel import with_combinations
from limitopt.errors import IdleLoadsError
from limitopt.model import Model


class Job(NamedTuple):
    """The mesh travels with the model, so that a worker needs no shared disk."""

    model: str  # as JSON, with only the name of its mesh file
    mesh: bytes | None
    options: dict[str, Any]  # for `solve`
    version: str = __version__


def _solved(model: Model, options: dict[str, Any]) -> Outcome:
    from limitopt.analysis.solve import solve

    try:
        # The cases already fill the cores.
        result = solve(model, parallel=False, **options)
    except IdleLoadsError as error:
        idle = error.combination
        rest = None if idle is None else with_combinations(model, model.loads, idle)
        if rest is None:
            return Outcome(status="unloaded", note="the scaled loads stand wholly on supports")
        outcome = _solved(rest, options)
        left_out = f"the scaled loads of combination '{idle}' stand wholly on supports"
        return outcome._replace(note="; ".join(filter(None, [left_out, outcome.note])))
    if result.stopped_by == "interrupted":
        raise KeyboardInterrupt
    notes = ["the unscaled loads alone exceed the strength"] * result.overloaded
    notes += [f"stopped by the {result.stopped_by}"] if result.stopped_by else []
    return Outcome(
        result.lower,
        result.upper,
        result.gap,
        "converged" if result.converged else "wide",
        one_line(result.combination or ""),
        result.elements,
        round(result.seconds, 3),
        "; ".join([*notes, *result.warnings]),
    )


def solve_job(job: Job) -> Outcome:
    """A case that fails is an outcome too."""
    if job.version != __version__:
        return Outcome(note=f"a worker has limitopt {__version__}: install {job.version} on it")
    try:
        model = Model.model_validate_json(job.model)
        if job.mesh is None or model.slab.mesh is None:
            return _solved(model, job.options)
        with tempfile.TemporaryDirectory(prefix="limitopt-") as folder:
            mesh = Path(folder, Path(model.slab.mesh).name)
            mesh.write_bytes(job.mesh)
            return _solved(model.replace(slab=model.slab.replace(mesh=str(mesh))), job.options)
    except Exception as error:
        return Outcome(note=explained(error))
