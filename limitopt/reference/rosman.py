"""Rosman's isotropic rectangle, hinged on three sides.

The slab is 0 ≤ x ≤ width, 0 ≤ y ≤ depth, with the edge y = depth free. Rosman's a is half the
width, his b the depth, and his k = a/b.
"""

import math
from dataclasses import replace

from limitopt.model import Model
from limitopt.reference import models
from limitopt.reference.arguments import pair, positive, require
from limitopt.reference.published_result import Mechanism, Reference, least_of

AUTHOR = "Rosman"


def _model(width: float, depth: float, m: float, top: float, *loads: models.Table) -> Model:
    positive(width=width, depth=depth, m=m)
    capacity = models.steel(m, m, top)
    return models.rectangle(
        "Three hinged edges", width, depth, models.THREE_EDGES, capacity, loads=loads
    )


def rosman_uniform(
    *, width: float = 2, depth: float = 1, m: float = 1, top: float = 0
) -> Reference:
    """Uniform pressure. Rosman, eqs 8 to 17 for the Y and 22 to 29 for the V.

    `m` is a moment per unit width, and `load` is a pressure. Parameters: `kM`, such that
    m = kM·load·(width/2)², and `t`: the Y forks t·depth from the back edge, and the V meets the
    free edge t·width/2 from its ends. "45°" is the pattern drawn without optimising.
    """
    model = _model(width, depth, m, top, models.UNIT_PRESSURE)
    k = width / (2 * depth)
    fork = 3 * k / (math.sqrt(3 + k**2) + k)
    reach = 3 / (math.sqrt(1 + 9 * k**2) + 1)
    drawn = (3 - k) / (6 * (1 + k)) if k <= 1 else (3 - 1 / k) / (12 * k)
    patterns = [
        ("Y", "eq. 17", fork, fork**2 / (6 * k**2)),
        ("V", "eq. 29", reach, reach / 4),
        ("45°", "eqs 8 and 22", min(k, 1 / k), drawn),
    ]
    found = [
        Mechanism(name, m / (factor * (width / 2) ** 2), equation, {"t": t, "kM": factor})
        for name, equation, t, factor in patterns
        if t <= 1
    ]
    return least_of(found, model, AUTHOR)


def rosman_point_load(
    *, at: tuple[float, float], width: float = 2, depth: float = 1, m: float = 1, top: float = 0
) -> Reference:
    """A point load at `at` = (x, y), under which a Y forks. Rosman, eq. 35.

    `m` is a moment per unit width, and `load` is a force. The formula grows without limit
    towards a support; there the alternative "fan", 2π(m + m_top), is lower.
    """
    x, y = pair("at", at)
    model = _model(width, depth, m, top, models.point_load((x, y)))
    require(
        0 < x < width and 0 < y <= depth,
        f"at is ({x:g}, {y:g}): put the load on the slab, and off its hinged edges",
    )
    load = m * (width / y + depth * (1 / x + 1 / (width - x)))
    fan = {"fan": 2 * math.pi * m * (1 + top)}
    return least_of([Mechanism("Y", load, "eq. 35", {"x": x, "y": y})], model, AUTHOR, fan)


def rosman_combined(
    *,
    pressure: float,
    force: float,
    at: tuple[float, float],
    width: float = 2,
    depth: float = 1,
    m: float = 1,
    top: float = 0,
) -> Reference:
    """A pressure and a force together, by adding the capacities that each needs. Rosman, eq. 36.

    `m` is a moment per unit width, and `load` is the factor on both loads. The rule would be safe
    with exact capacities; with yield-line capacities it is an estimate. `alternatives` has true
    upper bounds, in which both loads work on one mechanism. Parameters: `m_pressure` and
    `m_force`, the capacities that are added.
    """
    positive(pressure=pressure, force=force)
    uniform = rosman_uniform(width=width, depth=depth, m=m, top=top)
    point = rosman_point_load(at=at, width=width, depth=depth, m=m, top=top)
    x, y = point.parameters["x"], point.parameters["y"]
    needed = {"m_pressure": m * pressure / uniform.load, "m_force": m * force / point.load}
    load = m / sum(needed.values())

    t = uniform.parameters["t"]
    side, back = (width / 2, t * depth) if uniform.mechanism == "Y" else (t * width / 2, depth)
    volume = width * depth * (3 - t) / 6
    sinking = min(x / side, (width - x) / side, y / back)
    alternatives = {
        uniform.mechanism: uniform.load * volume / (pressure * volume + force * sinking),
        "Y under the force": point.load / (force + pressure * width * (depth / 2 - y / 6)),
        "fan": point.alternatives["fan"] / force,
    }
    loads = [models.UNIT_PRESSURE | {"value": pressure}, models.point_load((x, y), force)]
    rule = Mechanism("added capacities", load, "eq. 36", needed)
    result = least_of([rule], _model(width, depth, m, top, *loads), AUTHOR, alternatives)
    return replace(result, kind="estimate", interval=(0.0, min(alternatives.values())))
