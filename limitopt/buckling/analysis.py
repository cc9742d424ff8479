"""From a plate to its buckling result."""

import os
from typing import TYPE_CHECKING

from limitopt.base.text import figure
from limitopt.buckling.bifurcation import bifurcation, initial_slope
from limitopt.buckling.buckling_result import CriticalLoads
from limitopt.buckling.critical import Estimate, critical_stress, estimates
from limitopt.buckling.modes import Mode
from limitopt.buckling.problem import Problem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STOCKY = 5.0  # R/h
_LARGE_STRAIN = 0.05


class Result(CriticalLoads):
    """Critical forces per unit length of edge; None where a method finds no bifurcation."""

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the critical force against slenderness, and the mode; save it if given a path."""
        from limitopt.buckling.picture import draw

        return draw(self, path)


def _mode(problem: Problem, exact: Estimate) -> Mode | None:
    if exact.tangent is None or exact.secant is None:
        return None
    moduli = (1.0, 1.0) if exact.state == "elastic" else (exact.tangent, exact.secant)
    return bifurcation("exact", problem.plate.edge, problem.material.poisson, *moduli)[1]


def _slope(problem: Problem, growing: Estimate) -> float | None:
    if growing.state != "plastic" or growing.tangent is None or growing.secant is None:
        return None
    plate, material = problem.plate, problem.material
    return initial_slope(plate.edge, material.poisson, growing.tangent, growing.secant)


def _warnings(problem: Problem, strain: float | None) -> tuple[str, ...]:
    warnings = []
    if problem.plate.slenderness < _STOCKY:
        warnings.append(
            f"the radius is only {figure(problem.plate.slenderness, 3)} times the face distance: "
            f"thin-plate theory is doubtful below {_STOCKY:g}"
        )
    if strain is not None and strain > _LARGE_STRAIN:
        warnings.append(
            f"the faces are strained by more than {_LARGE_STRAIN:.0%} before the plate buckles: "
            "the theory assumes small strains, and the material may fail first"
        )
    return tuple(warnings)


def solve(problem: Problem) -> Result:
    """The critical edge force under growing load, by Ilyushin's method and under constant load."""
    plate, material = problem.plate, problem.material
    found = estimates(plate, material)
    elastic_stress = critical_stress("growing", plate, material, 1.0, 1.0)
    return Result(
        problem=problem,
        estimates=found,
        elastic=2 * plate.face_thickness * elastic_stress,
        slope=_slope(problem, found.growing),
        mode=_mode(problem, found.exact),
        warnings=_warnings(problem, found.growing.strain),
    )
