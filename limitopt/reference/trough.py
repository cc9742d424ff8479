"""One row of panels between two edge ribs. Kwieciński (1962), section 13."""

from limitopt.reference import models
from limitopt.reference.arguments import SLACK, not_negative, positive, require, whole
from limitopt.reference.grids import AUTHOR, MAX_PANELS
from limitopt.reference.patterns import roof
from limitopt.reference.published_result import Mechanism, Reference, least_of


def kwiecinski_trough(
    *,
    n: int,
    a: float,
    b: float = 1,
    phi: float | None = None,
    omega: float | None = None,
    my: float = 1,
) -> Reference:
    """n panels, hinged at x = 0 and x = a, with ribs along the other two edges.

    Kwieciński 1962, eqs 13.2 and 13.3, for a/n ≤ b. The cross ribs add up to the moment
    `phi`·my·a, and the two edge ribs to `omega` times that. Without both, eq. 13.3 sets them so
    that the mechanisms tie. `my` is a moment per unit width, mx follows from economic
    orthotropy, and `load` is a pressure. Mechanisms: "I" folds on x = a/2; "II" is a roof whose
    ridge runs between the outer cross ribs; "III" is a roof in each panel.
    """
    n = whole("n", n, 2, MAX_PANELS)
    positive(a=a, b=b, my=my)
    beta = b / a
    require(
        n * beta >= 1 - SLACK,
        f"the panels are {a / n:g} long, but the formulas need at most b = {b}: raise n",
    )
    require((phi is None) == (omega is None), "give both phi and omega, or neither")
    if phi is None or omega is None:
        phi = n * beta**2 / 2 * ((n * beta) ** 2 * (6 * n - 7) + 2) - 1
        omega = beta / phi * (3 * (n * beta) ** 2 * (n**2 - 1) + 2)
    not_negative(phi=phi, omega=omega)

    orthotropy, cross = 3 * (n * beta) ** 2 - 2, phi * my * a
    mx, unit = orthotropy * my, my / b**2
    ribs = models.ribs(a, b, "x", [0, b], omega * cross / 2)
    ribs += models.ribs(a, b, "y", [a * i / n for i in range(1, n)], cross / (n - 1))
    edges = ("free", "simple", "free", "simple")
    model = models.rectangle("Trough slab", a, b, edges, models.steel(mx, my), ribs=ribs)

    fold = 8 * beta * (beta * orthotropy + phi * omega)
    ridge = 12 * n * (2 + 2 * phi + n * beta**2 * orthotropy) / (3 * n - 2)
    panel, panel_ridge = roof(a / n, b, mx, my)
    found = [
        Mechanism("I", unit * fold, "eq. 13.2", {"x": a / 2}),
        Mechanism("II", unit * ridge, "eq. 13.2", {"x": a / n, "y": b / 2}),
        Mechanism("III", panel, "eq. 13.2", panel_ridge),
    ]
    alternatives = {"II with a free ridge": roof(a, b, mx, my * (1 + phi))[0]}
    return least_of(found, model, AUTHOR, alternatives, {"phi": phi, "omega": omega})
