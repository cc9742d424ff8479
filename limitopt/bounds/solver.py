"""The one place that hands a cvxpy problem to a solver."""

import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any

import clarabel
import cvxpy as cp
import numpy as np
from scipy.sparse import csc_array

from limitopt.base.errors import InputError, LimitoptError
from limitopt.base.schema import suggestion
from limitopt.bounds.threads import awaited, in_thread

DEFAULT_SOLVER = "CLARABEL"
# Above this many entries in the constraints, a supernodal factorisation is the quicker one.
_LARGE = 1_800_000
# Below this many unknowns, cvxpy's compiled backend assembles the same matrix sooner.
_MANY_UNKNOWNS = 20_000
# cvxpy numbers its objects with a plain counter, so one thread at a time may use it.
_CVXPY = threading.Lock()


class SolveError(LimitoptError):
    """The solver returned no field."""


class InfeasibleError(SolveError):
    """The programme has no solution on this mesh."""


@dataclass(frozen=True)
class Solver:
    """Names a solver, how close it must come to the optimum, and when it must give up."""

    name: str = DEFAULT_SOLVER
    accuracy: float = 1e-6
    feasibility: float = 1e-9
    careful: bool = True  # refine each linear solve, which takes half as long again
    deadline: float = np.inf  # on the clock of time.monotonic
    cancelled: threading.Event = field(default_factory=threading.Event)
    degenerate: bool = False  # the feasible set has few or no strictly feasible points
    equilibrate: bool = True  # let Clarabel scale the rows and columns
    # Clarabel's objective is multiplied by this. A small one makes its iterates feasible before
    # they are optimal, which is when a degenerate programme becomes ill-conditioned.
    weight: float = 1.0
    enough: float = np.inf  # no moment field need carry more than this factor

    def must_stop(self) -> bool:
        """Return whether the run has been cancelled or is past its deadline."""
        return self.cancelled.is_set() or time.monotonic() > self.deadline


def solver_name(name: str | None) -> str:
    """Return the name as cvxpy spells it. Raise InputError if that solver is not installed."""
    if name is None or name.upper() == DEFAULT_SOLVER:
        return DEFAULT_SOLVER
    installed = [str(each).lower() for each in cp.installed_solvers()]
    if name.lower() not in installed:
        raise InputError(f"the solver '{name}' is not installed: {suggestion(name, installed)}")
    return name.upper()


@contextmanager
def modelling() -> Iterator[None]:
    """Hold the lock on cvxpy. Build a programme and call `minimise` inside this context."""
    with _CVXPY:
        yield


@contextmanager
def _others_may_model() -> Iterator[None]:
    _CVXPY.release()
    try:
        yield
    finally:
        _CVXPY.acquire()


def _run_clarabel(data: dict[str, Any], solver: Solver) -> Any:
    """Solve cvxpy's problem data by calling Clarabel directly."""
    # cvxpy has no way to pass the callback through which Ctrl-C and the time limit act.
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.direct_solve_method = "faer" if data["A"].nnz > _LARGE else "qdldl"
    settings.max_threads = 1
    settings.tol_feas = min(solver.feasibility, settings.tol_feas)
    settings.iterative_refinement_enable = solver.careful
    settings.max_iter = 100 if solver.careful else 60
    settings.equilibrate_enable = solver.equilibrate
    settings.tol_gap_abs *= solver.weight
    settings.tol_gap_rel *= solver.weight
    if solver.degenerate:
        # Nearly dependent rows need more regularisation.
        settings.static_regularization_constant = 1e-7
    dims, count = data["dims"], len(data["c"])
    cones = [clarabel.ZeroConeT(dims.zero), clarabel.NonnegativeConeT(dims.nonneg)]
    kinds = {dim: clarabel.SecondOrderConeT(dim) for dim in set(dims.soc)}
    cones += [kinds[dim] for dim in dims.soc]
    engine = clarabel.DefaultSolver(
        csc_array((count, count)), solver.weight * data["c"], data["A"], data["b"], cones, settings
    )

    # Until an iterate is feasible its duality gap means little; its complementarity is reliable.
    products = dims.nonneg + len(dims.soc)

    def is_over(info: Any) -> bool:
        # Clarabel's own tests turn absolute below an objective of 1, and hold the dual residual,
        # which is not needed and stalls first, to the same tolerance as the primal one.
        objective = abs(info.cost_primal)
        loose = solver.accuracy * min(objective / solver.weight, 1.0) / 50
        return solver.must_stop() or (
            max(info.gap_abs, info.ktratio * products) < solver.accuracy * objective
            and info.res_dual < max(loose * solver.weight, settings.static_regularization_constant)
            and info.res_primal < min(solver.feasibility, loose)
        )

    engine.set_termination_callback(is_over)
    found = engine.solve()
    status = str(found.status)
    if "Infeasible" not in status:
        # However it ended, the last iterate may do: verification decides.
        status = "Solved"
    x, z = np.array(found.x), np.array(found.z) / solver.weight
    return SimpleNamespace(
        status=status,
        x=x,
        z=z,
        dual_error=np.abs(data["A"].T @ z + data["c"]) @ np.abs(x),
        obj_val=found.obj_val / solver.weight,
        solve_time=found.solve_time,
        iterations=found.iterations,
    )


def minimise(
    objective: cp.Expression, constraints: Sequence[cp.Constraint], solver: Solver
) -> float:
    """Minimise the objective and leave the solution in the variables, or raise SolveError.

    Return the dual error: the most by which the errors of Clarabel's multipliers could hide a
    lower objective. It is zero for other solvers.
    """
    problem = cp.Problem(cp.Minimize(objective), list(constraints))
    is_small = sum(each.size for each in problem.variables()) < _MANY_UNKNOWNS
    backend = cp.CPP_CANON_BACKEND if is_small else cp.SCIPY_CANON_BACKEND
    try:
        data, chain, inverse = problem.get_problem_data(
            solver.name, canon_backend=backend, solver_opts={}
        )
    except cp.SolverError:
        raise InputError(
            f"the solver {solver.name} cannot take this kind of programme: use {DEFAULT_SOLVER}"
        ) from None

    def run() -> Any:
        try:
            if solver.name == DEFAULT_SOLVER:
                return _run_clarabel(data, solver)
            return chain.solve_via_data(problem, data, solver_opts={})
        except BaseException as error:  # a panic in Clarabel is no Exception
            raise SolveError(f"{solver.name} failed: {error}") from None

    with _others_may_model():
        raw = (
            None
            if solver.must_stop()
            else awaited(in_thread(run), solver.cancelled, solver.deadline)
        )
    if raw is None or solver.cancelled.is_set():
        raise SolveError(f"{solver.name} was stopped")
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message="Solution may be inaccurate")
            problem.unpack_results(raw, chain, inverse)
    except (cp.SolverError, ValueError) as error:
        raise SolveError(f"{solver.name} failed: {error}") from None
    if problem.status == cp.INFEASIBLE:
        raise InfeasibleError("the programme has no solution on this mesh")
    values = [variable.value for variable in problem.variables()]
    if any(value is None or not np.isfinite(value).all() for value in values):
        raise SolveError(f"{solver.name} ended with the status '{problem.status}'")
    return float(getattr(raw, "dual_error", 0.0))
