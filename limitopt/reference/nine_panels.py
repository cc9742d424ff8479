"""Nine unequal panels between ribs. Kwieciński (1962), sections 6 and 10."""

from limitopt.reference import models
from limitopt.reference.arguments import not_negative, pair, positive, require
from limitopt.reference.grids import AUTHOR, Pair, economic_steel, ribbed_model, side_ratio
from limitopt.reference.published_result import Mechanism, Reference, least_of


def _rib_pair(name: str, value: Pair) -> Pair:
    moments = pair(name, value)
    not_negative(**{name: min(moments)})
    return moments


def kwiecinski_nine_panels(
    *,
    delta: float,
    inner_ribs: tuple[float, float] | None = None,
    edge_ribs: tuple[float, float] | None = None,
    a: float = 1,
    b: float = 1,
    pressure: float = 1,
) -> Reference:
    """Inner ribs `delta`·a and `delta`·b in from the edges. Kwieciński 1962, eqs 6.1 to 6.17.

    Every panel has the economic orthotropy for `pressure`, and `load` is a pressure. Ribs are
    given as the moments of one rib (along x, along y). With `edge_ribs` the slab stands on four
    corner columns, and without them on hinged edges. Without `inner_ribs`, all four get the one
    moment at which "III" and "IV" tie (eq. 6.17). The mechanisms are those of `kwiecinski_grid`.
    Parameters: the mechanism's geometry, and the inner ribs `Ma1` and `Mb1`.
    """
    side_ratio(a, b)
    positive(delta=delta, pressure=pressure)
    require(delta < 0.5, f"delta must be below 0.5, not {delta}: for 2 × 2 use kwiecinski_grid")
    edge = None if edge_ribs is None else _rib_pair("edge_ribs", edge_ribs)
    c, d = delta * a, delta * b
    xs, ys = [0, c, a - c, a], [0, d, b - d, b]
    corner, side = economic_steel(c, d, pressure), economic_steel(a - 2 * c, d, pressure)
    end = economic_steel(c, b - 2 * d, pressure)
    centre = economic_steel(a - 2 * c, b - 2 * d, pressure)
    panels = [[corner, side, corner], [end, centre, end], [corner, side, corner]]
    zones = [
        {"outline": models.box(xs[i], ys[j], xs[i + 1], ys[j + 1]), "capacity": models.steel(*m)}
        for j, row in enumerate(panels)
        for i, m in enumerate(row)
        if (i, j) != (1, 1)
    ]

    def pyramid(ribs: Pair) -> float:
        along_x = centre[0] * (b - 2 * d) + 2 * d * corner[0] + 2 * ribs[0]
        along_y = centre[1] * (a - 2 * c) + 2 * c * corner[1] + 2 * ribs[1]
        return 12 * (along_x / a + along_y / b) / (a * b)

    if inner_ribs is None:
        moment = (pressure - pyramid((0, 0))) * a * b / (24 * (1 / a + 1 / b))
        require(moment >= 0, "III exceeds IV even without inner ribs: raise delta, or give them")
        inner = (moment, moment)
    else:
        inner = _rib_pair("inner_ribs", inner_ribs)

    equations = "eqs 6.6, 6.9 and 6.11"
    found = []
    if edge is not None:
        cut = (corner[0] * d + edge[0]) / c + (corner[1] * c + edge[1]) / d
        fold_x = centre[0] * (b - 2 * d) + 2 * (d * side[0] + inner[0] + edge[0])
        fold_y = centre[1] * (a - 2 * c) + 2 * (c * end[1] + inner[1] + edge[1])
        found += [
            Mechanism("I", 12 * cut / (3 * a * b - 2 * c * d), equations, {"c": c, "d": d}),
            Mechanism("IIa", 8 * fold_x / (a**2 * b), equations, {"x": a / 2}),
            Mechanism("IIb", 8 * fold_y / (a * b**2), equations, {"y": b / 2}),
        ]
    found += [
        Mechanism("III", pyramid(inner), equations, {"x": a / 2, "y": b / 2}),
        Mechanism("IV", pressure, equations),
    ]
    places = (xs[1:3], ys[1:3])
    model = ribbed_model(a, b, models.steel(*centre), places, inner, edge, zones=zones)
    return least_of(found, model, AUTHOR, design={"Ma1": inner[0], "Mb1": inner[1]})
