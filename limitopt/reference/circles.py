"""Circular plates, and the allowance for the polygon that is solved in their place."""

import math

from scipy.optimize import brentq

from limitopt.model import Model
from limitopt.model.shapes import MAX_CIRCLE_SIDES
from limitopt.reference import models, von_mises
from limitopt.reference.arguments import one_of, positive, require, whole
from limitopt.reference.published_result import Reference, known

# qR²/m of the simply supported von Mises plate (Hopkins and Wang), and half its last digit.
HOPKINS_WANG, HOPKINS_WANG_ROUNDING = 6.52, 0.005


def exact_circle(
    *,
    edges: str = "simple",
    criterion: str = "johansen",
    radius: float = 1,
    m: float = 1,
    top: float | None = None,
    sides: int = 96,
) -> Reference:
    """A circular plate, "simple" or "clamped", under uniform pressure.

    qR² is 6m and 6(m + m_top) for "johansen" (Johansen 1943); 6m and 11.26m for "tresca" (Hopkins
    and Prager 1953); and 6.52m for a simple "von-mises" plate (Hopkins and Wang 1955). `m` is a
    moment per unit width; `top`, the ratio of top to bottom steel, is for "johansen" only and
    is 1 unless given. `load` is the circle's pressure, and `interval` holds that of the
    inscribed polygon with `sides` sides, which is what gets solved.
    """
    one_of("edges", edges, ["simple", "clamped"])
    one_of("criterion", criterion, ["johansen", "tresca", "von-mises"])
    positive(radius=radius, m=m)
    sides = whole("sides", sides, 8, MAX_CIRCLE_SIDES)
    if criterion == "johansen":
        top = 1 if top is None else top
        capacity = models.steel(m, m, top)
    else:
        require(top is None, f"a {criterion} plate has no top steel: leave top out")
        capacity = {"criterion": criterion, "m": m}
    shape = {"circle": {"radius": radius, "sides": sides}, "edges": edges, "capacity": capacity}
    model = Model.from_dict({"title": "Circle", "slab": shape, "loads": [models.UNIT_PRESSURE]})
    unit = m / radius**2

    if criterion == "von-mises":
        require(edges == "simple", "the von Mises load is given only for simple edges")
        lower = von_mises.polygon_lower(sides, HOPKINS_WANG - HOPKINS_WANG_ROUNDING)
        interval = (unit * lower, unit * von_mises.polygon_upper(sides))
        return known(unit * HOPKINS_WANG, "dish", model, "Hopkins and Wang 1955", interval)

    source = "Hopkins and Prager 1953" if top is None else "Johansen 1943"
    mechanism, parameters = "cone", {}
    if edges == "simple":
        load = 6 * unit
    elif top is not None:
        load = 6 * (1 + top) * unit
    else:
        # The cone ends at radius/ratio, where the radial moment changes sign.
        ratio = brentq(lambda ratio: 3 * ratio**2 - 2 * math.log(ratio) - 5, 1, 2)
        load = 6 * ratio**2 * unit
        mechanism, parameters = "cone and ring", {"cone_radius": radius / ratio}
    # A clamped plate's mechanism also fits any plate that contains it, so the polygon lies between
    # the circles through its corners and touching its sides. A simple plate is no weaker than one
    # without hogging strength, which is as good as clamped; a pyramid gives the upper end.
    interval = (load, load / math.cos(math.pi / sides) ** 2)
    return known(load, mechanism, model, source, interval, parameters)
