"""The plastic collapse of a truss of ideally plastic bars, by linear programming."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from limitopt.base.arrays import Bools, Floats
from limitopt.base.errors import VerificationError
from limitopt.spacegrid.elastic import ElasticSolver
from limitopt.spacegrid.truss import Truss

_GAP = 1e-4
# Clarabel is the quicker. The simplex method copes when the strengths differ by many orders.
_SOLVERS: dict[str, dict[str, float]] = {"CLARABEL": {}, "HIGHS": {"time_limit": 120.0}}


@dataclass(frozen=True, eq=False)
class Collapse:
    """The collapse factor on the loads, bracketed by a field of forces and by a mechanism.

    `forces` (bars,) balance `lower` times the loads within the strengths. `velocities` (nodes, 3),
    the largest of size 1, stretch the bars by `elongations` (bars,) and give `upper`.
    """

    lower: float
    upper: float
    forces: Floats
    velocities: Floats
    elongations: Floats


def yielding(collapse: Collapse) -> Bools:
    """The bars that take part in the mechanism, leaving out the solver's noise."""
    sizes = np.abs(collapse.elongations)
    return np.asarray(sizes > 1e-3 * sizes.max())


def safe_factor(forces: Floats, tension: Floats, compression: Floats) -> float:
    """The factor on these forces at which the first bar reaches its strength."""
    return float(1 / np.maximum(forces / tension, -forces / compression).max())


def _optimise(
    B: sparse.csr_array, loads: Floats, tension: Floats, compression: Floats, method: str
) -> tuple[float, Floats, Floats]:
    """The greatest factor, its bar forces and the dual of equilibrium, as the solver has them."""
    import cvxpy as cp  # slow to import, and not needed for an elastic run

    factor, forces = cp.Variable(), cp.Variable(B.shape[1])
    equilibrium = B @ forces == factor * loads
    # Loads of size 1 move by about 1/sum(loads) in the dual; this weight keeps that near 1 too.
    objective = cp.Maximize(np.abs(loads).sum() * factor)
    programme = cp.Problem(objective, [equilibrium, forces <= tension, forces >= -compression])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Solution may be inaccurate")  # it is rechecked
        try:
            programme.solve(solver=method, **_SOLVERS[method])
        except (cp.SolverError, ValueError):  # cvxpy's word for a status it cannot unpack
            raise VerificationError(f"{method} gave no solution") from None
    if not factor.value or forces.value is None:
        raise VerificationError(f"{method} ended as {programme.status}")
    return float(factor.value), forces.value, np.asarray(equilibrium.dual_value)


def _bracket(
    truss: Truss, solver: ElasticSolver, tension: Floats, compression: Floats, method: str
) -> Collapse:
    """Solve the programme, then derive both bounds from its fields without trusting its value."""
    elastic_forces = solver.solve(truss.loads)[1]
    first_yield = safe_factor(elastic_forces, tension, compression)
    unit = first_yield * np.abs(elastic_forces).max()
    loads = truss.loads * (first_yield / unit)
    factor, forces, velocities = _optimise(
        truss.B, loads, tension / unit, compression / unit, method
    )

    # Elastic forces take up what the solver left out of balance; scaling then meets the strengths.
    forces = unit * solver.solve(factor * loads, start=forces)[1]
    margin = safe_factor(forces, tension, compression)
    lower = factor * first_yield * margin

    velocities = solver.without_mechanisms(velocities)
    velocities *= np.sign(loads @ velocities) / np.abs(velocities).max()
    elongations = truss.B.T @ velocities
    dissipation = np.maximum(tension * elongations, -compression * elongations).sum()
    upper = float(dissipation / (truss.loads @ velocities))
    if not -1e-9 <= 1 - lower / upper <= _GAP:
        raise VerificationError(f"{method}'s forces give {lower:g} but its mechanism {upper:g}")
    return Collapse(
        lower, max(upper, lower), margin * forces, truss.in_space(velocities), elongations
    )


def find_collapse(
    truss: Truss, solver: ElasticSolver, tension: Floats, compression: Floats
) -> Collapse:
    """The first solver's answer that passes the recheck."""
    failures = []
    for method in _SOLVERS:
        try:
            return _bracket(truss, solver, tension, compression, method)
        except VerificationError as error:
            failures.append(str(error))
    raise VerificationError(
        f"no collapse factor could be verified ({'; '.join(failures)}): make the strengths more "
        "alike, or leave them out for an elastic analysis"
    )
