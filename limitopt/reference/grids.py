"""Grids of equal panels between ribs. Kwieciński (1962), Rozprawy Inżynierskie, part 1.

The plan is a along x by b ≤ a along y, in n by k panels. There is no top steel, and the ribs have
no hogging capacity. Pairs of rib capacities are (along x, along y): his (Ma, Mb) on the edges and
(Ma1, Mb1) inside.
"""

from collections.abc import Sequence
from typing import Any

from limitopt.model import Model
from limitopt.reference import models
from limitopt.reference.arguments import SLACK, not_negative, positive, require, whole
from limitopt.reference.patterns import roof
from limitopt.reference.published_result import Mechanism, Reference, least_of

AUTHOR = "Kwieciński 1962"
MAX_PANELS = 100

Pair = tuple[float, float]


def economic_steel(a: float, b: float, load: float) -> Pair:
    """The least (mx, my) with which the roof of a hinged a × b panel carries `load`."""
    if a < b:
        my, mx = economic_steel(b, a, load)
        return mx, my
    ratio = b / a
    return load * b**2 * ratio**2 / 24, load * b**2 * (3 - 2 * ratio**2) / 24


def economic_orthotropy(
    *, a: float = 1, b: float = 1, pressure: float = 1, top: float = 0
) -> Reference:
    """The hinged panel whose roof mechanism carries `pressure` with the least mx + my.

    Kwieciński 1962, section 4. `load` is that pressure. Parameters: `mx` and `my`, moments per
    unit width, and (`x`, `y`), where the ridge starts.
    """
    positive(a=a, b=b, pressure=pressure)
    mx, my = economic_steel(a, b, pressure)
    model = models.rectangle("Four hinged edges", a, b, "simple", models.steel(mx, my, top))
    load, ridge = roof(a, b, mx, my)
    found = [Mechanism("roof", load, "section 4", ridge)]
    return least_of(found, model, AUTHOR, design={"mx": mx, "my": my})


def side_ratio(a: float, b: float) -> float:
    positive(a=a, b=b)
    require(b <= a, f"b = {b} exceeds a = {a}, but the formulas take a as the long side: swap them")
    return b / a


def ribbed_model(
    a: float,
    b: float,
    capacity: models.Table,
    places: tuple[Sequence[float], Sequence[float]],
    inner: Pair,
    edge: Pair | None,
    **parts: Any,
) -> Model:
    """Inner ribs at these x and y; edge ribs on corner columns, or else hinged edges."""
    ribs = models.ribs(a, b, "x", places[1], inner[0]) + models.ribs(a, b, "y", places[0], inner[1])
    if edge is None:
        title = "Ribbed slab on hinged edges"
        return models.rectangle(title, a, b, "simple", capacity, ribs=ribs, **parts)
    ribs += models.ribs(a, b, "x", [0, b], edge[0]) + models.ribs(a, b, "y", [0, a], edge[1])
    title, columns = "Ribbed slab on corner columns", models.columns(models.box(0, 0, a, b))
    return models.rectangle(title, a, b, "free", capacity, ribs=ribs, columns=columns, **parts)


def _panel_ratio(n: int, k: int, a: float, b: float) -> float:
    ratio = side_ratio(a, b) * n / k
    require(
        ratio <= 1 + SLACK,
        f"the panels are {a / n:g} along x by {b / k:g} along y, but the formulas need them at "
        "least as long along x: lower n or raise k",
    )
    return ratio


def _grid(
    n: int, k: int, a: float, b: float, my: float, inner: Pair, edge: Pair | None, **design: float
) -> Reference:
    """`inner` is the summed capacity of the inner ribs of each direction."""
    ratio = _panel_ratio(n, k, a, b)
    mx = my * ratio**2 / (3 - 2 * ratio**2)
    each = (inner[0] / (k - 1) if k > 1 else 0.0, inner[1] / (n - 1) if n > 1 else 0.0)
    places = ([a * i / n for i in range(1, n)], [b * j / k for j in range(1, k)])
    model = ribbed_model(a, b, models.steel(mx, my), places, each, edge)
    along_x, along_y = mx * b + (k - 1) * each[0], my * a + (n - 1) * each[1]

    def corners_cut(i: int, j: int, edge: Pair) -> Mechanism:
        c, d = i * a / n, j * b / k
        hinges = (mx * d + edge[0] + (j - 1) * each[0]) / c
        hinges += (my * c + edge[1] + (i - 1) * each[1]) / d
        return Mechanism("I", 12 * hinges / (3 * a * b - 2 * c * d), "eq. 4.7", {"c": c, "d": d})

    found, alternatives = [], {}
    if edge is not None:
        cuts = [corners_cut(i + 1, j + 1, edge) for i in range(n // 2) for j in range(k // 2)]
        found += sorted(cuts, key=lambda cut: cut.load)[:1]
        found += [
            Mechanism("IIa", 8 * (along_x + 2 * edge[0]) / (a**2 * b), "eq. 4.9", {"x": a / 2}),
            Mechanism("IIb", 8 * (along_y + 2 * edge[1]) / (a * b**2), "eq. 4.9", {"y": b / 2}),
        ]
    if n * k > 1:
        pyramid = 12 * (along_x / a + along_y / b) / (a * b)
        found.append(Mechanism("III", pyramid, "eq. 4.9", {"x": a / 2, "y": b / 2}))
        alternatives["III with a ridge"] = roof(a, b, along_x / b, along_y / a)[0]
    panel, ridge = roof(a / n, b / k, mx, my)
    found.append(Mechanism("IV", panel, "eq. 4.10", ridge))
    return least_of(found, model, AUTHOR, alternatives, design)


def kwiecinski_grid(
    *,
    n: int,
    k: int | None = None,
    phi: float,
    alpha: float = 0,
    omega: float = 1,
    a: float = 1,
    b: float = 1,
    my: float = 1,
) -> Reference:
    """n × k panels (k = n unless given) on four corner columns. Kwieciński 1962, eqs 4.7 to 4.10.

    Each edge rib along y has the moment Mb = `phi`·my·a, and each along x has `omega`·Mb. The
    inner ribs of one direction add up to `alpha` times one of its edge ribs. `my` is a moment per
    unit width, mx follows from economic orthotropy, and `load` is a pressure.
    Mechanisms: "I" cuts the corners off at (`c`, 0) and (0, `d`); "IIa" and "IIb" fold on x = a/2
    and y = b/2; "III" is a pyramid; "IV" is a roof in each panel.
    """
    n, k = whole("n", n, 1, MAX_PANELS), whole("k", n if k is None else k, 1, MAX_PANELS)
    positive(a=a, my=my)
    not_negative(phi=phi, alpha=alpha, omega=omega)
    require(n * k > 1 or alpha == 0, "a single panel has no inner ribs: leave alpha at 0")
    edge = (omega * phi * my * a, phi * my * a)
    inner = (alpha * edge[0], alpha * edge[1])
    return _grid(n, k, a, b, my, inner, edge, phi=phi, alpha=alpha, omega=omega)


def kwiecinski_grid_on_edges(
    *,
    n: int,
    k: int | None = None,
    phi: float | None = None,
    omega: float = 1,
    a: float = 1,
    b: float = 1,
    my: float = 1,
) -> Reference:
    """n × k panels (k = n unless given) on hinged edges. Kwieciński 1962, eqs 4.9 to 4.11.

    The inner ribs along y add up to the moment `phi`·my·a (his φ1), and those along x to `omega`
    times that. Without `phi`, eq. 4.11 sets it so that "III" and "IV" tie. `my` is a moment per
    unit width, mx follows from economic orthotropy, and `load` is a pressure.
    """
    n, k = whole("n", n, 2, MAX_PANELS), whole("k", n if k is None else k, 2, MAX_PANELS)
    positive(my=my)
    not_negative(omega=omega)
    _panel_ratio(n, k, a, b)
    if phi is None:
        beta = b / a
        tie = k**2 * (2 * k**2 - 3) + (n * beta) ** 2 * (2 - beta**2)
        phi = tie / (3 * k**2 - 2 * (n * beta) ** 2) / (1 + beta * omega)
    not_negative(phi=phi)
    inner = (omega * phi * my * a, phi * my * a)
    return _grid(n, k, a, b, my, inner, None, phi=phi, omega=omega)
