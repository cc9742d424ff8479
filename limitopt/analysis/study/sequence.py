"""Solve one series, a mesh at a time."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from limitopt.adaptive.candidates import StaticSolution, lower_bound, upper_bound
from limitopt.adaptive.estimation import field_errors, mechanism_errors
from limitopt.adaptive.method import Method
from limitopt.adaptive.moving import Moves, solve_and_move
from limitopt.adaptive.proof import Case, Proof
from limitopt.adaptive.rounds import Round
from limitopt.adaptive.run import Run
from limitopt.adaptive.steps import refined_for
from limitopt.analysis.result import Result
from limitopt.bounds.kinematics import Kinematics
from limitopt.mesh.splitting import refine_uniformly
from limitopt.mesh.structured import PATTERNS, structured
from limitopt.mesh.tagging import MeshedSlab
from limitopt.model import Model
from limitopt.results.convergence import End, Row, Series
from limitopt.verification.mechanism import UpperBound

DEFAULT_LEVELS = 4
_MOVES = Moves(steps=12, reach=0.35)
# An adaptive series has reached the size that was asked once it has this share of the triangles.
_NEARLY = 0.85


class Goal(NamedTuple):
    """Says when a series is finished: at the first of these that is given and is reached."""

    levels: int | None
    gap: float | None
    up_to: int | None  # triangles


class MeshSequence:
    """Solves one series. `series` holds the finished rows at every moment, in case of a stop."""

    def __init__(self, series: Series, start: MeshedSlab, start_elements: int, goal: Goal) -> None:
        self.series, self.ended = series, False
        self._start_elements, self._up_to = start_elements, goal.up_to
        self._gap = goal.gap if series.lower_degree else None
        self._levels = goal.levels or (None if self._gap or goal.up_to else DEFAULT_LEVELS)
        is_regular = series.mesh in PATTERNS
        self.slab = structured(start.plan, series.mesh, start_elements) if is_regular else start
        self._upper: UpperBound | None = None
        self._static = StaticSolution()

    def end(self, cause: End | None = None) -> None:
        """End the series and record what cut it short, unless it has already ended."""
        if not self.ended:
            self.series, self.ended = replace(self.series, stopped_by=cause), True

    @property
    def _has_full_size(self) -> bool:
        """Return whether the next mesh would be too large, or an adaptive one hardly larger."""
        room = _NEARLY if self.series.refinement == "adaptive" else 1 / 4
        return self._up_to is not None and len(self.slab.mesh) > room * self._up_to

    def _finer(self, most: int) -> MeshedSlab | None:
        """Return the next mesh, or None if it would have more than `most` triangles."""
        series, count = self.series, len(self.slab.mesh)
        if series.refinement == "adaptive" and self._upper is not None:
            # One mesh serves both bounds here, so that a row's gap is that of its mesh.
            errors = mechanism_errors(self._upper, self._static.bound)
            if self._static.multipliers is not None:
                errors += field_errors(self._static.multipliers) / 2
            finer = refined_for(self._upper, errors, min(2 * count, most))
            return finer if count < len(finer.mesh) <= most else None
        if 4 * count > most:
            return None
        if series.refinement == "uniform" and series.mesh in PATTERNS:
            # Splitting the triangles of a crossed mesh would not give a crossed mesh.
            return structured(self.slab.plan, series.mesh, self._start_elements, len(series.rows))
        return refine_uniformly(self.slab)

    def _solve(self, run: Run) -> None:
        upper, lower = self.series.upper_degree, self.series.lower_degree
        # The nodes move to lower the bound of degree 1, whatever the degree, as in `solve`.
        if self.series.refinement == "moving" and (
            rigid := solve_and_move(self.slab, _MOVES, run).best
        ):
            self.slab = rigid.mechanism.slab
        jobs: list[Callable[[], Any]] = [partial(upper_bound, self.slab, upper, run)]
        jobs += [partial(lower_bound, self.slab, lower, run)] if lower else []
        self._upper, *static = run.results_of(jobs)
        self._static = next(filter(None, static), StaticSolution())

    def _row(self, seconds: float, carries_unscaled: bool) -> Row:
        row = Row(len(self.slab.mesh), None, None, None, None, seconds)
        if self._upper is not None:
            unknowns = Kinematics(self.slab, self.series.upper_degree).count
            row = replace(row, upper=max(self._upper.factor, 0.0), upper_unknowns=unknowns)
        if (bound := self._static.bound) is not None and carries_unscaled:
            unknowns = bound.field.moments.size + bound.field.rib_moments.size
            lower = 0.0 if row.upper == 0 else Proof().improved(None, bound).lower
            row = replace(row, lower=lower, lower_unknowns=unknowns)
        return row

    def _result(self, row: Row, model: Model, loads: Case, gap: float) -> Result | None:
        """Return the result of the two fields behind a row, or None if it has no mechanism."""
        if row.upper is None:
            return None
        history = (Round(row.elements, row.lower, row.upper, row.seconds),)
        proof = Proof(history=history).improved(self._upper, self._static.bound)
        is_rigid = self.series.upper_degree == 1 and not self.series.lower_degree
        method = Method.RIGID if is_rigid else Method.BRACKET
        case = replace(loads, plan=self.slab.plan, main=proof)
        return Result(model, method.value, gap, row.seconds, (case,))

    def advance(self, run: Run, model: Model, loads: Case) -> bool:
        """Add a row, and return whether that was done before a limit ended the series.

        `loads` is the model's combination that is studied, with the proof of its unscaled loads.
        """
        started, limit = time.monotonic(), run.options.max_elements
        if self.series.rows:
            if (finer := self._finer(min(limit, self._up_to or limit))) is None:
                self.end(None if self._up_to and self._up_to <= limit else "element limit")
                return False
            self.slab = finer
        self._solve(run)
        # A solve that was cut short may verify, but it is not this mesh's best.
        if stop := run.stop_reason():
            self.end(stop)
            return False
        row = self._row(time.monotonic() - started, loads.carries_unscaled)
        row = row.with_result(self._result(row, model, loads, run.options.gap))
        self.series = replace(self.series, rows=(*self.series.rows, row))
        is_close = self._gap and row.gap is not None and row.gap <= self._gap
        if row.upper == 0 or is_close or self._has_full_size:
            self.end()
        elif len(self.series.rows) == self._levels:
            self.end("level limit" if self._gap or self._up_to else None)
        return True
