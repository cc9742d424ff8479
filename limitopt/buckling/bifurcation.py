"""The buckling coefficient p̄ for given moduli: the edge force is P = 2 d E p̄ h²/R²."""

from dataclasses import dataclass
from math import sqrt
from typing import Literal, Self

from pydantic import model_validator
from scipy import special
from scipy.optimize import brentq

from limitopt.base.schema import Item, NotNegative, Positive
from limitopt.buckling.clamped import clamped_exact
from limitopt.buckling.faces import Face, face, in_series
from limitopt.buckling.modes import J1_ZERO, Cylinder, Mode, Zone, ZoneState
from limitopt.buckling.problem import Edge, Poisson

Method = Literal["growing", "ilyushin", "exact"]
METHODS: tuple[Method, ...] = ("growing", "ilyushin", "exact")


def _hinged_root(ratio: float) -> float:
    """The x at which a hinged edge has no moment, for ratio = 1 + C12/C11.

    This is (3.6) rewritten as x J2/J1 = ratio, which keeps its digits as the ratio vanishes.
    """
    if ratio < 1e-14:
        return 2 * sqrt(ratio)
    return float(
        brentq(
            lambda x: x * special.jv(2, x) / special.j1(x) - ratio,
            sqrt(ratio),
            2.01 * sqrt(ratio),
            xtol=1e-22,
        )
    )


def _bending(method: Method, loading: Face, elastic: Face) -> tuple[float, float]:
    """C11 and C11 + C12 of a plate that is one zone."""
    if method == "growing":
        return loading.E11 / 2, loading.S / 2
    areal = in_series(loading.S, elastic.S)
    if method == "ilyushin":
        return (areal + in_series(loading.T, elastic.T)) / 2, areal
    # The edge condition (4.7) of the exact hinged plate reduces to this pair.
    return in_series(loading.E11, elastic.E11), areal


def bifurcation(
    method: Method, edge: str, poisson: float, tangent: float, secant: float
) -> tuple[float, Mode]:
    """p̄ and the mode. The exact clamped solution is flow theory's, so it needs secant = 1."""
    if method == "exact" and edge == "clamped":
        return clamped_exact(poisson, tangent)
    C11, areal = _bending(method, face(poisson, tangent, secant), face(poisson))
    x = J1_ZERO if edge == "clamped" else _hinged_root(areal / C11)
    state: ZoneState = "active" if method == "growing" else "mixed"
    zone = Zone("elastic" if tangent == secant == 1 else state, 0.0, 1.0, x)
    return x**2 * C11 / 2, Mode((zone,))


def initial_slope(edge: str, poisson: float, tangent: float, secant: float) -> float:
    """τ = d(P/P_cr)/d(w0/h) as the plate leaves the flat state under growing load, (3.14)."""
    loading = face(poisson, tangent, secant)
    ratio = loading.S / loading.E11
    x = J1_ZERO if edge == "clamped" else _hinged_root(ratio)
    # On a hinged plate both sides of the fraction tend to x²/4.
    return ratio / Cylinder().drop(0.0, x) if x > 1e-100 else 1.0


@dataclass(frozen=True)
class Coefficients:
    """p̄ by the three methods, the paper's ratios γ1 and γ2 to `growing`, and its slope τ.

    `exact`, `exact_ratio` and `mode` are None for a clamped plate in deformation theory, which
    has no well-defined constant-load solution. `slope` is None for an elastic plate.
    """

    growing: float
    ilyushin: float
    exact: float | None
    ilyushin_ratio: float
    exact_ratio: float | None
    slope: float | None
    mode: Mode | None


class _Moduli(Item):
    edge: Edge
    tangent: NotNegative
    secant: Positive
    poisson: Poisson

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.tangent <= self.secant <= 1:
            raise ValueError("the moduli are ratios to E: they need tangent ≤ secant ≤ 1")
        return self


def coefficients(edge: str, *, tangent: float, secant: float = 1.0, poisson: float) -> Coefficients:
    """The paper's inverse problem: p̄ for a "simple" or "clamped" edge and moduli over E.

    Leave `secant` at 1 for flow theory; give it for deformation theory. `tangent=0` is the
    perfectly plastic limit.
    """
    given = _Moduli(edge=edge, tangent=tangent, secant=secant, poisson=poisson)
    case = given.edge, given.poisson, given.tangent, given.secant
    growing, ilyushin = bifurcation("growing", *case)[0], bifurcation("ilyushin", *case)[0]
    undefined = given.edge == "clamped" and given.secant < 1
    exact, mode = (None, None) if undefined else bifurcation("exact", *case)

    def ratio(load: float) -> float:
        # A perfectly plastic hinged plate carries nothing; its loads vanish as 2, 4 and 4 f_t.
        return load / growing if growing else 2.0

    return Coefficients(
        growing=growing,
        ilyushin=ilyushin,
        exact=exact,
        ilyushin_ratio=ratio(ilyushin),
        exact_ratio=None if exact is None else ratio(exact),
        slope=None if given.tangent == 1 else initial_slope(*case),
        mode=mode,
    )
