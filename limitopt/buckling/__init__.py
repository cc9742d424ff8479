"""Plastic buckling of a circular sandwich plate under radial compression (Z. Waszczyszyn, 1971).

`solve(load(path))` finds the critical force of a real plate; `coefficients` gives the paper's
dimensionless values for given moduli.
"""

from limitopt.buckling.analysis import Result, solve
from limitopt.buckling.bifurcation import Coefficients, coefficients
from limitopt.buckling.critical import Estimate
from limitopt.buckling.modes import Mode, Zone
from limitopt.buckling.problem import Material, Plate, Problem, load

__all__ = [
    "Coefficients",
    "Estimate",
    "Material",
    "Mode",
    "Plate",
    "Problem",
    "Result",
    "Zone",
    "coefficients",
    "load",
    "solve",
]
