"""Kwieciński's corner-supported grids in which several mechanisms tie."""

from dataclasses import replace

from limitopt.reference.arguments import one_of, require, whole
from limitopt.reference.grids import AUTHOR, MAX_PANELS, kwiecinski_grid, side_ratio
from limitopt.reference.published_result import TIE, Reference

_TIES = {1: ["II IV"], 2: ["I II III", "I III IV"], 3: ["I II IV", "II III IV"]}


def _ratios(n: int, ties: str, beta: float) -> tuple[float, float, float, str]:
    """φ, α and ω, and the equation that gives them."""
    e, t = 3 - 2 * beta**2, 2 * beta**2 - beta**4
    if n == 1:
        return beta**2 / e, 0, (3 - beta**4) / (2 * beta**3), "eqs 7.6 and 7.7"
    if ties == "I II III":
        rho = beta**4 / e
        return 0.8 + 1.2 * rho, 0.5, (3 + 2 * rho) / (beta * (2 + 3 * rho)), "eq. 7.2"
    if ties == "I III IV":
        # The paper fixes only φ(1 + βω). The folds limit φ from both sides; take the middle.
        alpha, both = 2 * (5 + t) / (17 + t), (17 + t) / (2 * e)
        least, most = (12 / e - 1) / (2 + alpha), both - (12 - beta**4) / (e * (2 + alpha))
        phi = (least + most) / 2
        return phi, alpha, (both / phi - 1) / beta, "eq. 7.3"
    if n == 3:
        omega = (27 - beta**4) / (2 * beta * (12 + beta**2))
        common = (12 + beta**2) / (e * (51 + t))
        if ties == "I II IV":
            return 2 * common * (47 + t) / 3, (59 + t) / (47 + t), omega, "eq. 8.2"
        return 36 * common, (15 + t) / 18, omega, "eq. 8.4"
    require(beta == 1, f"the design for {n} × {n} panels is for a square: make a = b")
    return n**2, 1 - 1 / n**2, 1, "eq. 9.4"


def kwiecinski_grid_design(
    *, n: int, ties: str, a: float = 1, b: float = 1, my: float = 1
) -> Reference:
    """The n × n `kwiecinski_grid` whose ribs make the mechanisms in `ties` collapse together.

    Kwieciński 1962. "II" stands for both folds.

    - n = 1: "II IV" (eqs 7.6 and 7.7)
    - n = 2: "I II III" (7.2) or "I III IV" (7.3)
    - n = 3: "I II IV" (8.2) or "II III IV" (8.4)
    - n ≥ 4, a square: "II III IV" (9.4)

    `my` is a moment per unit width, and `load` is a pressure. The parameters `phi`, `alpha` and
    `omega` are the design. A design that another of his mechanisms undercuts is refused.
    """
    n = whole("n", n, 1, MAX_PANELS)
    one_of(f"ties for n = {n}", ties, _TIES.get(n, ["II III IV"]))
    phi, alpha, omega, equation = _ratios(n, ties, side_ratio(a, b))
    grid = kwiecinski_grid(n=n, phi=phi, alpha=alpha, omega=omega, a=a, b=b, my=my)
    require(
        grid.mechanisms[ties.split()[-1]] <= grid.load * (1 + TIE),
        f"{equation} fails for this grid: mechanism {grid.mechanism} forms before the others",
    )
    return replace(grid, source=f"{AUTHOR}, {equation}")
