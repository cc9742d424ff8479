"""Solve one series, a mesh at a time."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from limitopt.adaptive.candidates import StaticSolution, lower_bound, upper_bound
from limitopt.adaptive.estimation import field_errors, mechanism_errors
from limitopt.adaptive.moving import Moves, solve_and_move
from limitopt.adaptive.proof import Proof
from limitopt.adaptive.run import Run
from limitopt.adaptive.steps import refined_for
from limitopt.bounds.kinematics import Kinematics
from limitopt.mesh.splitting import refine_uniformly
from limitopt.mesh.structured import PATTERNS, structured
from limitopt.mesh.tagging import MeshedSlab
from limitopt.results.series import End, Row, Series
from limitopt.verification.mechanism import UpperBound

DEFAULT_LEVELS = 4
_MOVES = Moves(steps=12, reach=0.35)


class MeshSequence:
    """`series` holds the finished rows at every moment, so a run can be cut short."""

    def __init__(
        self,
        series: Series,
        start: MeshedSlab,
        start_elements: int,
        levels: int | None,
        gap: float | None,
    ) -> None:
        self.series, self.ended = series, False
        self._start_elements = start_elements
        self._gap = gap if series.lower_degree else None
        self._levels = levels or (None if self._gap else DEFAULT_LEVELS)
        is_regular = series.mesh in PATTERNS
        self.slab = structured(start.plan, series.mesh, start_elements) if is_regular else start
        self._upper: UpperBound | None = None
        self._static = StaticSolution()

    def end(self, cause: End | None = None) -> None:
        if not self.ended:
            self.series, self.ended = replace(self.series, stopped_by=cause), True

    def _finer(self, run: Run) -> MeshedSlab | None:
        """None if the element limit allows no finer mesh."""
        series, count = self.series, len(self.slab.mesh)
        if series.refinement == "adaptive" and self._upper is not None:
            # One mesh serves both bounds here, so that a row's gap is that of its mesh.
            errors = mechanism_errors(self._upper, self._static.bound)
            if self._static.multipliers is not None:
                errors += field_errors(self._static.multipliers) / 2
            finer = refined_for(self._upper, errors, min(2 * count, run.options.max_elements))
            return finer if count < len(finer.mesh) <= run.options.max_elements else None
        if 4 * count > run.options.max_elements:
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

    def advance(self, run: Run, *, carries_unscaled: bool) -> bool:
        """Add a row, unless a limit ends the series first."""
        started = time.monotonic()
        if self.series.rows:
            if (finer := self._finer(run)) is None:
                self.end("element limit")
                return False
            self.slab = finer
        self._solve(run)
        # A solve that was cut short may verify, but it is not this mesh's best.
        if halt := run.halt():
            self.end(halt)
            return False
        row = self._row(time.monotonic() - started, carries_unscaled)
        self.series = replace(self.series, rows=(*self.series.rows, row))
        if row.upper == 0 or (self._gap and row.gap is not None and row.gap <= self._gap):
            self.end()
        elif len(self.series.rows) == self._levels:
            self.end("level limit" if self._gap else None)
        return True
