"""Solve one bound on its own mesh, and refine that mesh for the next round."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from limitopt.adaptive.candidates import FINE_GAP, StaticSolution, lower_bound, upper_bound
from limitopt.adaptive.dual_indicator import dual_indicator
from limitopt.adaptive.estimation import field_errors, mechanism_errors
from limitopt.adaptive.metric import field_metric, hinges_of, metric_of
from limitopt.adaptive.moving import Moves, solve_and_move
from limitopt.adaptive.proof import Proof
from limitopt.adaptive.rigid import yield_lines
from limitopt.adaptive.run import Run
from limitopt.base.arrays import Floats
from limitopt.bounds.conditioning import has_capped_capacities, kinematic_cap
from limitopt.bounds.lower import Multipliers
from limitopt.mesh.flips import flipped_to_suit
from limitopt.mesh.refinement import refine_towards
from limitopt.mesh.splitting import refine_uniformly
from limitopt.mesh.tagging import MeshedSlab
from limitopt.verification.mechanism import UpperBound, work_equation
from limitopt.verification.moments import LowerBound

# These degrees serve down to about FINE_GAP, and below it the next ones do.
_UPPER_DEGREE, _LOWER_DEGREE = 4, 3
# A solve takes about as long to set up as this many triangles take to solve.
_OVERHEAD = 40
# A large mesh is solved to suit the present gap, capped at the first of these. A small one costs
# little, so it is solved to suit the wanted gap, capped at the second.
_ROUGHEST, _CLOSE = 0.2, 0.025
# A first mesh of more triangles than this is mostly there to follow columns and zones.
_FEW = 300
# The mesh that can be solved grows as this power of the time, to be on the safe side.
_SIZE_BY_TIME = 0.6
# So near the element limit, one more solve would gain next to nothing.
_LEAST_ROOM = 1.02
# The nodes move this much on the first mesh, and on later ones.
_FIRST_MOVES, _LATER_MOVES = Moves(6, 0.4), Moves(3, 0.25)
# The error of a field is about this many times what it loses at its control values.
_ERROR_BY_LOSS = 1.5
# A triangle is at rest below this share of the largest deflection.
_AT_REST = 1e-2
# The nodes move only if the bound of rigid triangles is within this many bracket widths above it.
_MISLEADING = 5.0


class Step(ABC):
    """Holds the latest mesh of one bound, and what was found on it."""

    def __init__(self, slab: MeshedSlab) -> None:
        self.slab, self.degree, self.rounds, self.failures = slab, 0, 0, 0
        self.gain = np.inf  # in the factor, by the last round
        self._seconds = 0.0
        self._last: UpperBound | LowerBound | None = None

    @property
    @abstractmethod
    def cost(self) -> float:
        """Return an estimate that is roughly in proportion to the time of a solve."""

    @abstractmethod
    def _bounds(self, best: Proof, extra_degree: int, run: Run) -> Proof: ...

    @abstractmethod
    def _finer(self, other: Any, growth: float, most: int) -> MeshedSlab: ...

    def _record(self, bound: UpperBound | LowerBound | None) -> None:
        self.gain = abs(bound.factor - self._last.factor) if bound and self._last else np.inf
        self.failures = 0 if bound else self.failures + 1
        self._last, self.rounds = bound, self.rounds + 1

    def solve(self, best: Proof, run: Run) -> Proof:
        """Solve this bound on its mesh, to a tolerance set by the present gap."""
        gap = min(best.gap, _ROUGHEST) if len(self.slab.mesh) > _FEW else 0.0
        extra_degree, started = int(max(run.options.gap, best.gap / 4) < FINE_GAP), run.seconds
        found = self._bounds(
            best, extra_degree, run.with_options(gap=max(gap, min(run.options.gap, _CLOSE)))
        )
        self._seconds = run.seconds - started
        return found

    def refine(self, other: "Step", growth: float, run: Run) -> bool:
        """Grow the mesh about `growth` times. Return False if the limits allow no finer mesh."""
        if _LEAST_ROOM * len(self.slab.mesh) > run.options.max_elements:
            return False
        # A solve that the time limit cuts short gains nothing, and a smaller one would have.
        solves_left = max(run.seconds_left, 0.0) / max(self._seconds, 1e-3)
        growth = min(growth, max(solves_left**_SIZE_BY_TIME, 1.0))
        finer = self._finer(other, growth, run.options.max_elements)
        if grew := len(self.slab.mesh) < len(finer.mesh) <= run.options.max_elements:
            self.slab = finer
        return grew


class MechanismStep(Step):
    """Solves and refines the upper bound, and moves the nodes of its mesh."""

    def __init__(self, slab: MeshedSlab) -> None:
        super().__init__(slab)
        self.bound: UpperBound | None = None
        self._first_count = len(slab.mesh)

    @property
    def cost(self) -> float:
        return float(len(self.slab.mesh) * (self.degree / 4) ** 2.5 + _OVERHEAD)

    def _bounds(self, best: Proof, extra_degree: int, run: Run) -> Proof:
        self.degree = run.options.upper_degree or _UPPER_DEGREE + extra_degree
        if run.options.move_nodes:
            # Edges along the hinges are worth far more than small triangles.
            moves = _LATER_MOVES if self.rounds else _FIRST_MOVES
            # Rigid triangles that are far worse than the bracket is wide would mislead the nodes.
            most = best.upper + _MISLEADING * (best.upper - best.lower)
            moved = solve_and_move(self.slab, moves, run, degree=self.degree, unless_above=most)
            self.slab, self.bound = moved.slab, moved.after
        else:
            self.bound = upper_bound(self.slab, self.degree, run)
        found = Proof(self.bound)
        self._record(self.bound)
        if self.bound and run.options.move_nodes and _bends_huge_capacity(self.bound, best, run):
            # Hinges must lie exactly where they spare it, and only moving the nodes does that.
            return found.improved(yield_lines(self.slab, run.quiet()).upper_bound)
        return found

    def _finer(self, other: "FieldStep", growth: float, most: int) -> MeshedSlab:
        if (bound := self.bound) is None:
            return refine_uniformly(self.slab)
        errors, missing_curvature = mechanism_errors(bound, other.bound), None
        if multipliers := other.found.multipliers:
            width = bound.factor - (other.bound.factor if other.bound else 0.0)
            mechanism_share = 1 - other.error / width if width > other.error else 0.0
            errors, missing_curvature = dual_indicator(
                errors, bound, other.slab.mesh, multipliers, mechanism_share
            )
        # On a floor about half of the first mesh stays at rest, and needs no more triangles.
        peaks = np.abs(bound.mechanism.deflection).max(axis=1)
        at_rest = min(int((peaks < _AT_REST * peaks.max()).sum()), self._first_count // 2)
        count = at_rest + int(growth * (len(peaks) - at_rest)) + _OVERHEAD
        return refined_for(bound, errors, min(count, most), missing_curvature)


def _bends_huge_capacity(bound: UpperBound, best: Proof, run: Run) -> bool:
    """Return whether bending of capped capacities keeps the mechanism from a better bound."""
    if not has_capped_capacities(slab := bound.mechanism.slab):
        return False
    as_solved = work_equation(bound.mechanism, kinematic_cap(slab)).factor
    return as_solved < min(bound.factor, best.upper) * (1 - run.options.gap / 2)


def refined_for(
    bound: UpperBound, errors: Floats, count: int, missing_curvature: Floats | None = None
) -> MeshedSlab:
    """Return a mesh of about `count` triangles, long in the direction that does not bend."""
    slab, metric = bound.mechanism.slab, None
    # Rigid triangles bend where the mesh has edges, which says little of where the slab would.
    if bound.mechanism.degree > 1:
        metric = metric_of(bound, missing_curvature)
        slab, metric, errors = flipped_to_suit(slab, metric, errors, hinges_of(bound))
    return refine_towards(slab, errors, count, metric)


class FieldStep(Step):
    """Solves the lower bound, and refines its mesh wherever the moments nearly yield."""

    def __init__(self, slab: MeshedSlab) -> None:
        super().__init__(slab)
        self.found = StaticSolution()

    @property
    def bound(self) -> LowerBound | None:
        """Return the verified bound of the last solve, if it gave one."""
        return self.found.bound

    @property
    def error(self) -> float:
        """Return an estimate of how far the last field is below the collapse factor."""
        multipliers = self.found.multipliers
        return np.inf if multipliers is None else _ERROR_BY_LOSS * float(multipliers.loss.sum())

    @property
    def cost(self) -> float:
        return len(self.slab.mesh) * self.degree**2 / 9 + _OVERHEAD

    def _bounds(self, best: Proof, extra_degree: int, run: Run) -> Proof:
        self.degree = run.options.lower_degree or _LOWER_DEGREE + extra_degree
        self.found = lower_bound(self.slab, self.degree, run, best.upper)
        self._record(self.bound)
        return Proof().improved(None, self.bound)

    def _finer(self, other: MechanismStep, growth: float, most: int) -> MeshedSlab:
        # On a plain slab the mechanism's first moves put edges along its hinges, which suits both.
        follows = (
            self.rounds == other.rounds == 1 and len(self.slab.mesh) == len(other.slab.mesh) < _FEW
        )
        return refined_for_field(
            other.slab if follows else self.slab, self.found.multipliers, growth, most
        )


def refined_for_field(
    slab: MeshedSlab, multipliers: Multipliers | None, growth: float, most: int
) -> MeshedSlab:
    """Return a mesh with about `growth` times as many triangles, and no more than `most`."""
    count = min(int(growth * len(slab.mesh)) + _OVERHEAD, most)
    if multipliers is None:
        return refine_towards(slab, slab.mesh.areas, count)
    metric, errors = field_metric(slab, multipliers), field_errors(multipliers)
    slab, metric, errors = flipped_to_suit(slab, metric, errors)
    return refine_towards(slab, errors, count, metric)
