"""The five support schemes of Sawczuk, Janas and Zawidzki (1962), Rozprawy Inżynierskie 10(2).

The slab is 0 ≤ x ≤ a, 0 ≤ y ≤ b. The paper's A = (b/a)·√(mx/my) is called `affine` here, and its
formulas give Q = q·b²/my.
"""

import math

from scipy.optimize import brentq

from limitopt.reference import models
from limitopt.reference.arguments import not_negative, positive, require, within
from limitopt.reference.patterns import best_geometry, corner_fan_reaction, roof
from limitopt.reference.published_result import Mechanism, Reference, least_of

AUTHORS = "Sawczuk, Janas and Zawidzki 1962"


def _affine(a: float, b: float, mx: float, my: float) -> float:
    positive(a=a, b=b, mx=mx, my=my)
    return b / a * math.sqrt(mx / my)


def sawczuk_four_edges(
    *, a: float = 1, b: float = 1, mx: float = 1, my: float = 1, top: float = 0
) -> Reference:
    """A rectangle hinged on four edges. Sawczuk, Janas and Zawidzki 1962, eqs 5.3 to 5.5.

    `mx` and `my` are moments per unit width, `top` is the ratio of top to bottom steel, and
    `load` is a pressure. Parameters: `x` and `y`, where the ridge of the roof starts.
    """
    model = models.rectangle("Four hinged edges", a, b, "simple", models.steel(mx, my, top))
    load, ridge = roof(a, b, mx, my)
    return least_of([Mechanism("roof", load, "eq. 5.5", ridge)], model, AUTHORS)


def sawczuk_three_edges(
    *, a: float = 1, b: float = 1, mx: float = 1, my: float = 1, top: float = 0, loaded: float = 1
) -> Reference:
    """A rectangle with the edge y = b free. Sawczuk, Janas and Zawidzki 1962, eqs 6.4 to 6.18.

    `load` is a pressure on the strip y ≤ `loaded`·b; `mx` and `my` are moments per unit width.
    Parameters: `eta`, such that the yield lines from the corners aim at (a/2, eta·b); for the V
    also `x`, how far from its ends they meet the free edge.
    """
    a2 = _affine(a, b, mx, my) ** 2
    positive(loaded=loaded)
    within("loaded", loaded, 0, 1)
    strip = {"outline": models.box(0, 0, a, loaded * b)} if loaded < 1 else {}
    capacity, loads = models.steel(mx, my, top), [models.UNIT_PRESSURE | strip]
    model = models.rectangle("Three hinged edges", a, b, models.THREE_EDGES, capacity, loads=loads)

    unit, found = my / b**2, []
    if a2 >= 1 / (4 * loaded):
        eta = 3 * loaded / (math.sqrt(1 + 12 * a2 * loaded) + 1)
        found.append(Mechanism("Y", unit * 6 / eta**2, "eq. 6.8", {"eta": eta}))
    elif a2 >= loaded / (4 * (3 - 2 * loaded)):
        eta = loaded / 3 + math.sqrt(4 * (a2 * loaded) ** 2 + 3 * a2 * loaded) / (6 * a2)
        load = unit * 24 * a2 * eta**2 / loaded**3
        found.append(Mechanism("Y beyond the load", load, "eq. 6.12", {"eta": eta}))
    if a2 <= 3 / (4 * (3 - 2 * loaded)):
        eta = loaded / 3 + math.sqrt(4 * (a2 * loaded) ** 2 + 9 * a2) / (6 * a2)
        load = unit * 16 * a2 * eta / loaded**2
        found.append(Mechanism("V", load, "eq. 6.18", {"eta": eta, "x": a / (2 * eta)}))
    return least_of(found, model, AUTHORS)


def sawczuk_two_columns(
    *,
    a: float = 1,
    b: float = 1,
    mx: float = 1,
    my: float = 1,
    top: float = 0,
    overhang_x: float = 0,
    overhang_y: float = 0,
) -> Reference:
    """The edge y = 0 hinged, and columns at (0, b) and (a, b).

    Sawczuk, Janas and Zawidzki 1962, eqs 7.4 to 7.16. The slab and its hinged edge run on,
    unloaded, by the length `overhang_x` beyond x = 0 and x = a; the slab also by `overhang_y`
    beyond y = b. `mx` and `my` are moments per unit width, and `load` is a pressure.
    Parameters of "corner": `xi` and `eta`, such that the cut passes xi·a and eta·b from the
    column. Without an overhang it shrinks onto the column, and both are 0.
    """
    affine = _affine(a, b, mx, my)
    not_negative(overhang_x=overhang_x, overhang_y=overhang_y)
    unit, side = my / b**2, overhang_x / a
    reach = affine * overhang_y / b + side
    model = models.slab(
        "One hinged edge and two columns",
        models.box(0 - overhang_x, 0, a + overhang_x, b + overhang_y),
        ("simple", "free", "free", "free"),
        models.steel(mx, my, top),
        columns=models.columns([(0, b), (a, b)]),
        loads=[models.UNIT_PRESSURE | ({"outline": models.box(0, 0, a, b)} if reach else {})],
    )
    beam = Mechanism("beam", unit * 8 * (1 + 2 * side), "eq. 7.16", {"y": b / 2})
    if not reach:
        corner = Mechanism("corner", unit * 8 * affine, "eq. 7.9", {"xi": 0, "eta": 0})
        fans = {"column fans": unit * 4 * corner_fan_reaction(top) * affine} if top < 1 else {}
        return least_of([corner, beam._replace(equation="eq. 7.11")], model, AUTHORS, fans)

    def stationary(xi: float) -> float:
        return 4 * xi**3 + 6 * reach * xi**2 - 3 * affine * reach

    widest = min(0.5, affine - side)
    require(
        widest > 0 and stationary(widest) >= 0,
        "the overhang is too long for the formula: the cuts at the columns would reach "
        "each other or the hinged edge",
    )
    xi = brentq(stationary, 0, widest, xtol=1e-300, maxiter=1000)
    load = unit * 24 * affine**2 * (xi + reach) / (3 * affine * xi - 2 * xi**3)
    corner = Mechanism("corner", load, "eqs 7.12 and 7.13", {"xi": xi, "eta": xi / affine})
    return least_of([corner, beam], model, AUTHORS)


def sawczuk_corner_column(
    *, a: float = 1, b: float = 1, mx: float = 1, my: float = 1, top: float = 0
) -> Reference:
    """The edges x = 0 and y = 0 hinged, and a column at (a, b).

    Sawczuk, Janas and Zawidzki 1962, eqs 8.1 to 8.8. `mx` and `my` are moments per unit width,
    and `load` is a pressure. Parameters: `x` and `y`, where the yield line from the origin meets
    a free edge.
    """
    affine = _affine(a, b, mx, my)
    model = models.rectangle(
        "Two hinged edges and a corner column",
        a,
        b,
        ("simple", "free", "free", "simple"),
        models.steel(mx, my, top),
        columns=models.columns([(a, b)]),
    )
    # The formulas are for A ≤ 1; beyond that the axes change places.
    ratio, unit = (affine, my / b**2) if affine <= 1 else (1 / affine, mx / a**2)
    xi = 3 * ratio / (3 + 2 * ratio)
    end = {"x": xi * a, "y": b} if affine <= 1 else {"x": a, "y": xi * b}
    line = Mechanism("diagonal", unit * 8 * ratio * (1 + ratio / 3), "eqs 8.1 to 8.8", end)

    fan = corner_fan_reaction(top) * ratio
    xi = ratio * (math.sqrt(ratio**2 + 9 + 3 * fan) - ratio) / (3 + fan)
    fans = {"column fan": unit * 6 * (2 * xi + fan) / (3 - 2 * xi)} if top < 1 else {}
    return least_of([line], model, AUTHORS, fans)


def sawczuk_edge_column(*, a: float = 1, b: float = 1, mx: float = 1, my: float = 1) -> Reference:
    """Three hinged edges, a column at the middle of the free edge y = b, and no top steel.

    Sawczuk, Janas and Zawidzki 1962, eqs 9.1 to 9.11, for (b/a)·√(mx/my) from 0.5 to 2.914.
    `mx` and `my` are moments per unit width, and `load` is a pressure. Parameters: the stem of
    the Y runs from y = `eta`·b to (1 − `zeta`)·b, then forks towards (a/2 ± `xi`·a, b).
    """
    affine = _affine(a, b, mx, my)
    within("(b/a)·√(mx/my)", affine, 0.5, 1.5 + math.sqrt(2))
    model = models.rectangle(
        "Three hinged edges and a column",
        a,
        b,
        models.THREE_EDGES,
        models.steel(mx, my),
        columns=models.columns([(a / 2, b)]),
    )
    unit = my / b**2
    xi = brentq(lambda t: 2 * t**2 - 4 * (1 + affine) * t + 3 * affine - 2 * t**0.5, 0, 1)
    eta, zeta = math.sqrt(xi) / affine, xi / affine
    geometry = {"xi": xi, "eta": eta, "zeta": zeta}
    forked = Mechanism("forked Y", unit * 6 / eta**2, "eqs 9.7 and 9.8", geometry)

    def any_fork(xi: float, eta: float, zeta: float) -> float:
        if min(xi, eta, zeta) <= 0 or xi > 0.5 or eta + zeta > 1:
            return math.inf
        lines = 1 / eta + 4 * affine**2 * (1 - zeta) + 2 * (affine**2 * zeta / xi + xi / zeta)
        return unit * 6 * lines / (3 - eta - 2 * xi * zeta)

    stem_and_fan = 4 * affine**2 + math.pi * affine
    alternatives = {
        "free fork": best_geometry(any_fork, [0.9 * xi, 0.9 * eta, 0.9 * zeta])[0],
        "column fan": unit * 2 / 3 * (math.sqrt(1 + 3 * stem_and_fan) + 1) ** 2,
        "roof": roof(a, b, mx, my)[0],
    }
    if affine <= 1.5:  # Beyond this the two lines would cross before the free edge.
        alternatives["two diagonals"] = unit * 16 * affine * (1 + 2 * affine / 3)
    return least_of([forked], model, AUTHORS, alternatives)
