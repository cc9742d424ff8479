"""Refine until the steel stops falling."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from limitopt.adaptive.design.loadings import Loading, demands, required_loadings
from limitopt.adaptive.design.problem import Problem
from limitopt.adaptive.design.programme import least_steel, recheck, whole_slab
from limitopt.adaptive.design.unknowns import Unknowns
from limitopt.adaptive.rounds import Stop
from limitopt.adaptive.run import Run
from limitopt.adaptive.steps import refined_for_field
from limitopt.base.arrays import Bools, Floats
from limitopt.bounds.lower import Multipliers, best_field
from limitopt.bounds.retrying import with_careful_retry
from limitopt.bounds.solver import SolveError, Solver
from limitopt.mesh.fields import MomentField
from limitopt.mesh.tagging import MeshedSlab
from limitopt.mesh.triangles import Mesh

# Cubic fields pay unless the start has more triangles than this, counted once for each field.
_CROWDED = 400
_GROWTH = 1.7
_MOST_FAILURES = 4
# A value within this share of the largest from its least is tried at its least.
_NEARLY = 1e-3


@dataclass(frozen=True, eq=False)
class Trial:
    """Rounded capacities, and the mesh on which they have been shown to carry some loadings."""

    problem: Problem  # with the spacings that were fixed beforehand
    unknowns: Unknowns
    values: Floats  # (unknowns,) before rounding
    capacities: Floats  # (slots,)
    steel: float  # at the programme's prices
    unrounded_steel: float
    slab: MeshedSlab
    degree: int
    multipliers: Multipliers
    loadings: tuple[Loading, ...]  # those that it, and any design made from it, is designed for
    carried: tuple[Loading, ...]  # those that have a verified field
    is_searched: bool = False  # the search for worse arrangements came to its end
    coarser: Mesh | None = None  # the mesh of two rounds before

    @property
    def stated_steel(self) -> Floats:
        """Return each slot's steel as it is reported: capacity × extent × the user's weight."""
        return np.asarray(self.problem.extents * self.problem.stated_weights * self.capacities)

    @cached_property
    def built_steel(self) -> float:
        """Return the steel once the bars are at spacings that can be built."""
        return self.problem.built_steel(self.capacities)


def design_solver(run: Run) -> Solver:
    """Return a quick solver for the programme of least steel."""
    quick = run.solver(min(run.options.gap / 1000, 1e-5), 1e-8)
    # Least steel leaves faces with none, so there is often no strictly feasible point.
    return replace(quick, degenerate=True, equilibrate=False)


def strongest(problem: Problem, unknowns: Unknowns, times: float) -> Floats:
    """Each unknown at its maximum; where it has none, this many times the usual size."""
    unlimited = times * np.maximum(problem.guess.max(), unknowns.least)
    return np.where(np.isfinite(unknowns.most), unknowns.most, unlimited)


class Search:
    """Designs for one problem. Whatever it returns has passed verification after rounding."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run = problem, run
        fields = len(demands(problem.start, required_loadings(problem.start.plan)))
        crowded = len(problem.start.mesh) * fields > _CROWDED
        self.degree = problem.start.least_lower_degree if crowded else 3
        self.stop: Stop = "done"
        # For each triangle of the last mesh, the time that the caller needs after `rounds`.
        self.seconds_to_keep = 0.0

    def _trial(
        self,
        unknowns: Unknowns,
        guess: Floats,
        slab: MeshedSlab,
        degree: int,
        *,
        loadings: tuple[Loading, ...],
        factor: float = 1.0,
    ) -> Trial | None:
        """Return the least steel on this mesh, rounded and rechecked, or None if that fails."""
        problem = self.problem

        def attempt(solver: Solver) -> Trial:
            variables = whole_slab(unknowns, slab)
            values, fields, multipliers = least_steel(
                problem,
                unknowns,
                variables,
                guess,
                slab,
                loadings=loadings,
                degree=degree,
                factor=factor,
                solver=solver,
            )
            capacities = unknowns.rounded(values)
            force = fields[0].slab.plan.scale.force if fields else 0.0
            designed = problem.laid_out(slab, capacities, force)
            recheck(fields, designed)
            steel, exact = (
                float(problem.prices @ each) for each in (capacities, unknowns.capacities(values))
            )
            return Trial(
                problem,
                unknowns,
                values,
                capacities,
                steel,
                exact,
                designed,
                degree,
                multipliers,
                loadings,
                carried=loadings,
            )

        return with_careful_retry(attempt, design_solver(self.run))

    def _again(
        self, trial: Trial, unknowns: Unknowns, guess: Floats, factor: float
    ) -> Trial | None:
        """Design for the trial's loadings, on its mesh."""
        found = self._trial(
            unknowns, guess, trial.slab, trial.degree, loadings=trial.loadings, factor=factor
        )
        return found and replace(found, coarser=trial.coarser)

    def _guess(self, trial: Trial) -> Floats:
        """The trial's values; but a kind of steel that is not needed keeps a usable size."""
        first = trial.unknowns.peaks(self._first_guess(trial.unknowns))
        return np.where(trial.unknowns.peaks(trial.values) > 1e-6 * first, trial.values, first)

    def _first_guess(self, unknowns: Unknowns) -> Floats:
        return unknowns.largest(self.problem.guess[self.problem.unknowns.index])

    def _shortfall(
        self, unknowns: Unknowns, slab: MeshedSlab, loadings: tuple[Loading, ...]
    ) -> Multipliers | None:
        """Where the strongest slab's fields fall short on this mesh, if they do."""
        values = strongest(self.problem, unknowns, 10.0)
        strong = self.problem.laid_out(slab, unknowns.capacities(values))
        solver, short = self.run.solver(1e-3, 1e-7), []
        for each in demands(strong, loadings):
            with suppress(SolveError):
                field, multipliers = best_field(each.slab, self.degree, solver)
                short += [multipliers] if field.factor < 1.001 else []
        return Multipliers.total(short, len(slab.mesh)) if short else None

    def rounds(self, unknowns: Unknowns, loadings: tuple[Loading, ...]) -> Iterator[Trial | None]:
        """The best design so far, after each mesh. Sets `stop` when it ends."""
        slab = self.problem.start
        best: Trial | None = None
        steels: list[float] = []
        meshes: list[Mesh | None] = [None, None]
        failures = 0
        while True:
            guess = self._guess(best) if best else self._first_guess(unknowns)
            trial = self._trial(unknowns, guess, slab, self.degree, loadings=loadings)
            failures = 0 if trial else failures + 1
            if trial:
                trial = replace(trial, coarser=meshes[-2])
                meshes.append(slab.mesh)
                steels.append(trial.unrounded_steel)
                best = trial if best is None or trial.steel <= best.steel else best
            yield best
            run = self.run  # the caller may have changed the deadline
            if trial and self._has_settled(trial, steels):
                self.stop = "done"
                return
            if run.stop_reason() or failures > (1 if best else _MOST_FAILURES):
                self.stop = run.stop_reason() or "solver"
                return
            guide = trial.multipliers if trial else self._shortfall(unknowns, slab, loadings)
            finer = refined_for_field(slab, guide, _GROWTH, run.options.max_elements)
            if not len(slab.mesh) < len(finer.mesh) <= run.options.max_elements:
                self.stop = "element limit"
                return
            if run.seconds + self.seconds_to_keep * len(finer.mesh) > run.options.time_limit:
                self.stop = "time limit"
                return
            slab = finer

    def _has_settled(self, trial: Trial, steels: list[float]) -> bool:
        """A bound can stand still for a round and then move, so two rounds are compared."""
        if self.near_least(trial).all():
            return True
        return len(steels) > 2 and steels[-3] - steels[-1] <= self.run.options.gap * steels[-1]

    def near_least(self, trial: Trial) -> Bools:
        peaks = trial.unknowns.peaks(self._guess(trial))
        return np.asarray(trial.values - trial.unknowns.least <= _NEARLY * peaks)

    def _with_unneeded_at_minimum(self, trial: Trial, factor: float) -> Trial | None:
        """A solver leaves unneeded steel just above its least value, or zero: put it there."""
        unknowns = trial.unknowns
        most = np.where(self.near_least(trial), unknowns.least, unknowns.most)
        held = replace(unknowns, most=most)
        found = self._again(trial, held, self._guess(trial), factor)
        return found and replace(found, unknowns=unknowns)

    def without_unneeded_steel(self, trial: Trial, factor: float = 1.0) -> Trial:
        """Return the design with barely used steel at its minimum, if that costs very little."""
        unknowns = trial.unknowns
        if not (self.near_least(trial) & (unknowns.least < unknowns.most)).any():
            return trial
        found = self._with_unneeded_at_minimum(trial, factor)
        return (
            found
            if found and found.steel <= trial.steel * (1 + self.run.options.gap / 4)
            else trial
        )

    def on_mesh_of(self, trial: Trial, field: MomentField) -> Trial | None:
        """A design with less steel, if the mesh and degree of this field allow one."""
        found = self._trial(
            trial.unknowns, self._guess(trial), field.slab, field.degree, loadings=trial.loadings
        )
        if found is None or (found.built_steel, found.steel) >= (trial.built_steel, trial.steel):
            return None
        return self.without_unneeded_steel(found)

    def redesigned(self, trial: Trial, factor: float) -> Trial | None:
        """Design this problem on the mesh of a trial, which may have had other spacings fixed."""
        unknowns = self.problem.unknowns
        guess = unknowns.largest(self._guess(trial)[trial.unknowns.index])
        return self._again(trial, unknowns, guess, factor)

    def for_loadings(self, trial: Trial, loadings: tuple[Loading, ...]) -> Trial | None:
        """Return the design on the same mesh for these loadings."""
        return self._again(
            replace(trial, loadings=loadings), trial.unknowns, self._guess(trial), 1.0
        )

    def topped_up(self, trial: Trial, short: Sequence[Loading]) -> Trial | None:
        """Return the design with steel added for these loadings, so that its fields stay safe."""
        unknowns, present = trial.unknowns, trial.unknowns.largest(trial.capacities)
        # Steel that has not been needed is at first kept at its least, as a solver would not.
        held = np.where(present <= unknowns.least, present, unknowns.most)
        for most in [held, unknowns.most][: 1 + bool((held < unknowns.most).any())]:
            limited = replace(unknowns, least=np.minimum(present, most), most=most)
            found = self._again(
                replace(trial, loadings=tuple(short)), limited, self._guess(trial), 1.0
            )
            if found and (found.capacities >= trial.capacities).all():
                loadings, carried = (*trial.loadings, *short), (*trial.carried, *short)
                return replace(found, unknowns=unknowns, loadings=loadings, carried=carried)
        return None

    def for_factor(self, trial: Trial, factor: float) -> Trial | None:
        """The design on the same mesh for more than the given loads."""
        if trial.problem is not self.problem:
            return self.redesigned(trial, factor)
        found = self._with_unneeded_at_minimum(trial, factor)
        if found is None or found.steel > trial.steel * factor * (1 + self.run.options.gap / 4):
            free = self._again(trial, trial.unknowns, self._guess(trial), factor)
            found = min(filter(None, [found, free]), key=lambda each: each.steel, default=None)
        return found
