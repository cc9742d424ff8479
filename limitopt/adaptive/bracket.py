"""Refine until the two bounds meet."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from limitopt.adaptive.candidates import (
    StaticSolution,
    both_bounds,
    is_degenerate,
    lower_bound,
    sharpened,
    upper_bound,
)
from limitopt.adaptive.edge_mechanism import free_edge_mechanism
from limitopt.adaptive.estimation import errors_of, field_errors, is_limited_elsewhere, refined
from limitopt.adaptive.moving import move_nodes
from limitopt.adaptive.proof import Proof
from limitopt.adaptive.rigid import yield_lines
from limitopt.adaptive.rounds import Stop
from limitopt.adaptive.settings import Settings
from limitopt.bounds.conditioning import ceiling_of, is_cut_down
from limitopt.mesh.splitting import refine_uniformly
from limitopt.mesh.tagging import MeshedSlab
from limitopt.verification.mechanism import UpperBound, work_equation

# Degrees of the mechanism and the moments. High ones pay, unless the starting mesh is crowded
# with triangles that are there only to follow the features.
_HIGH, _MIDDLE, _LOW = (5, 3), (4, 2), (3, 2)
_CROWDED = 300
# Steps and reach of the node moves, on the first mesh and on later ones, for a gap of 1%.
_FIRST_MOVES, _LATER_MOVES = (6, 0.4), (3, 0.25)
# Moved nodes are kept if they close this share of the first gap.
_WORTH_MOVING = 0.2
_MOST_FAILURES = 4
_LITTLE_RESISTANCE = 1e-3
# The mesh that can be solved grows as this power of the time, to be on the safe side.
_SIZE_BY_TIME = 0.6
# An upper bound has stalled if a round lowers it by less than this share of the gap.
_STALLED = 0.1

Pair = tuple[UpperBound | None, StaticSolution]


def _meets_little_resistance(bound: UpperBound) -> bool:
    """What strength the mechanism meets may be only the solver's noise."""
    mechanism = bound.mechanism
    usual = mechanism.slab.plan.least_capacity * np.abs(mechanism.deflection).max()
    return bool(bound.factor <= 0 or bound.dissipation < _LITTLE_RESISTANCE * usual)


class _Search:
    """The state of one adaptive run. `best` is always a verified bracket."""

    def __init__(self, slab: MeshedSlab, settings: Settings) -> None:
        self.slab, self.settings, self.best = slab, settings, Proof()
        self.first_size = len(slab.mesh)
        self.moving = self.may_search = settings.move_nodes

    @property
    def _is_over(self) -> bool:
        return self.best.gap <= self.settings.gap or self.settings.halt() is not None

    def _degrees(self) -> tuple[int, int]:
        upper, lower = _HIGH
        if self.first_size > _CROWDED and not (self.best.history and is_degenerate(self.slab)):
            upper, lower = _LOW if len(self.best.history) < 3 else _MIDDLE
        lower = max(lower, self.slab.least_lower_degree)
        return self.settings.upper_degree or upper, self.settings.lower_degree or lower

    def _upper(self, slab: MeshedSlab, degree: int) -> UpperBound | None:
        bound = None if self._is_over else upper_bound(slab, degree, self.settings)
        self.best = self.best.improved(bound)
        return bound

    def _lower(self, slab: MeshedSlab) -> StaticSolution:
        if self._is_over:
            return StaticSolution()
        static = lower_bound(slab, self._degrees()[1], self.settings, self.best.high)
        self.best = self.best.improved(None, static.bound)
        return static

    def _both(self) -> Pair:
        if self._is_over:
            return None, StaticSolution()
        upper, static = both_bounds(self.slab, *self._degrees(), self.settings, self.best.high)
        self.best = self.best.improved(upper, static.bound)
        return upper, static

    def _aligned(self, rigid: UpperBound | None, steps: int, reach: float) -> MeshedSlab:
        """The mesh after its nodes have followed rigid triangles, which are cheap to solve."""
        if rigid is None or self._is_over or not self.moving:
            return self.slab
        decades = max(-np.log10(self.settings.gap), 2.0)
        moved = move_nodes(rigid.mechanism, round(steps * decades / 2), reach, self.settings).slab
        self._upper(moved, 1)
        return moved

    def _first_round(self) -> Pair:
        rigid = self._upper(self.slab, 1)
        if rigid is not None and _meets_little_resistance(rigid):
            self.best = replace(self.best, upper=sharpened(rigid, self.settings))
        if not self._is_over:
            self.best = self.best.improved(free_edge_mechanism(self.slab.plan))
        if self.first_size > _CROWDED:
            self.slab = self._aligned(rigid, *_FIRST_MOVES)
            return self._both()
        # Moved nodes suit straight hinges and spoil the mesh for curved ones, so try both.
        upper, static = self._both()
        moved = self._aligned(rigid, *_FIRST_MOVES)
        if moved is self.slab or upper is None:
            return upper, static
        after = self._upper(moved, self._degrees()[0])
        worth = _WORTH_MOVING * (upper.factor - self.best.low)
        self.moving = after is not None and upper.factor - after.factor > worth
        if not self.moving:
            return upper, static
        self.slab = moved
        return after, self._lower(moved)

    def _seek_free_hinge(self) -> None:
        """With no field and hardly any resistance, rigid triangles may show that there is none."""
        upper = self.best.upper
        if self._is_over or self.best.lower or upper is None or not _meets_little_resistance(upper):
            return
        self.may_search = False
        found = yield_lines(upper.mechanism.slab, replace(self.settings, progress=None))
        self.best = self.best.improved(found.upper)

    def _avoid_huge_capacities(self, upper: UpperBound | None) -> None:
        """Hinges must lie exactly where they spare those, and only moving the nodes does that."""
        if self._is_over or upper is None or not self.settings.move_nodes:
            return
        if is_cut_down(slab := upper.mechanism.slab):
            as_solved = work_equation(upper.mechanism, ceiling_of(slab))
            if as_solved.factor < self.best.high * (1 - self.settings.gap / 2):
                found = yield_lines(slab, replace(self.settings, progress=None))
                self.best = self.best.improved(found.upper)

    def _only_field_lags(self, pair: Pair) -> bool:
        """The mechanism has nearly stopped improving, so a round for the field alone will do."""
        (upper, static), best = pair, self.best
        if upper is None or len(best.history) < 2:
            return upper is None
        before, width = best.history[-2], best.high - best.low
        rise, fall = best.low - (before.lower or 0.0), before.upper - best.high
        return fall < _STALLED * width and (rise > 3 * fall or is_limited_elsewhere(upper, static))

    def _affordable(self) -> Settings:
        """The settings, with no more elements than there seems to be time for.

        A round that the time limit cuts short gains nothing, and a smaller one would have.
        """
        settings, history = self.settings, self.best.history
        if len(history) < 2:
            return settings
        took = max(history[-1].seconds - history[-2].seconds, 1e-3)
        times = (max(settings.time_limit - settings.seconds, 0.0) / took) ** _SIZE_BY_TIME
        count = min(max(times, 1.2) * len(self.slab.mesh), settings.max_elements)
        return replace(settings, max_elements=int(np.ceil(count)))

    def _finer(self, upper: UpperBound | None, static: StaticSolution) -> MeshedSlab:
        """Guided by whichever of the two bounds there are."""
        settings, gap = self.settings, self.best.gap
        if upper is not None:
            errors = errors_of(upper, static, gap, settings)
        elif static.bound is not None:
            errors = field_errors(static.bound, static.indicator, gap, settings)
        else:
            return refine_uniformly(self.slab)
        return refined(self.slab, errors, gap, self._affordable(), upper)

    def _next_round(self, pair: Pair) -> Pair | None:
        """None if the mesh may not grow."""
        (upper, static), settings, best = pair, self.settings, self.best
        alone = static.bound is not None and self._only_field_lags(pair)
        finer = self._finer(None if alone else upper, static)
        if not len(self.slab.mesh) < len(finer.mesh) <= settings.max_elements:
            return None
        self.slab = finer
        if alone:
            static = self._lower(finer)
            # A bound that rose by less than the gap that is left will not close it alone.
            is_closing = self.best.low - best.low > self.best.high - self.best.low
            return None if is_closing else self._upper(finer, self._degrees()[0]), static
        # Without top steel the fields are curved, and moves that suit rigid triangles spoil them.
        if self.moving and not is_degenerate(finer):
            self.slab = self._aligned(self._upper(finer, 1), *_LATER_MOVES)
        return self._both()

    def run(self, enough: Callable[[Proof], bool]) -> Stop:
        settings, failures = self.settings, 0
        pair: Pair | None = self._first_round()
        while pair is not None:
            if self.may_search:
                self._seek_free_hinge()
            self._avoid_huge_capacities(pair[0])
            self.best = settings.recorded(self.best, len(self.slab.mesh), self.best.low)
            if self.best.gap <= settings.gap or enough(self.best):
                return "done"
            if halt := settings.halt():
                return halt
            failures = failures + 1 if pair[1].bound is None or self.best.upper is None else 0
            if failures > _MOST_FAILURES:
                return "solver"
            pair = self._next_round(pair)
        return "element limit"


def bracket(
    slab: MeshedSlab, settings: Settings, enough: Callable[[Proof], bool] = lambda _: False
) -> Proof:
    """Bounds within the gap, or the best there are when `enough` holds or a limit is reached."""
    search = _Search(slab, settings)
    try:
        stop = search.run(enough)
    except KeyboardInterrupt:
        settings.cancelled.set()
        stop = "interrupted"
    except MemoryError:
        stop = "solver"
    return replace(search.best, stop=stop)
