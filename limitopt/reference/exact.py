"""Straight-edged slabs whose collapse load is known exactly."""

import math
from collections.abc import Sequence

import shapely

from limitopt.base.errors import InputError
from limitopt.reference import models
from limitopt.reference.arguments import not_negative, one_of, pair, positive, require, within
from limitopt.reference.published_result import Reference, known

# qL²/(m + m_top) of the clamped square: half of Fox's 42.851, and of its rounding error.
FOX, FOX_ROUNDING = 42.851 / 2, 0.0005 / 2


def exact_square(
    *, edges: str = "simple", side: float = 1, m: float = 1, top: float = 1, mu: float = 1
) -> Reference:
    """A "simple" or "clamped" square under uniform pressure.

    qL² = 21.4255(m + m_top) when clamped (Fox 1974), which also covers simple edges with `top` = 0,
    and 24m for simple edges with `top` ≥ 1 (Prager 1952). `m` is a moment per unit width, `top`
    the ratio of top to bottom steel, and `load` a pressure. With `mu` the slab becomes the affine
    rectangle, `side` by `side`·√mu with my = mu·mx, which has the same load.
    """
    one_of("edges", edges, ["simple", "clamped"])
    positive(side=side, m=m, mu=mu)
    capacity = models.steel(m, mu * m, top)
    title = "Square" if mu == 1 else "Affine image of a square"
    model = models.rectangle(title, side, side * math.sqrt(mu), edges, capacity)
    if edges == "simple" and top >= 1:
        return known(24 * m / side**2, "pyramid", model, "Prager 1952")
    if edges == "simple" and top > 0:
        raise InputError(
            f"top is {top}, but a simple square is solved exactly only for 0 and from 1 up: "
            "sawczuk_corner_levers gives an upper bound"
        )
    unit = m * (1 + top) / side**2
    interval = (unit * (FOX - FOX_ROUNDING), unit * (FOX + FOX_ROUNDING))
    return known(unit * FOX, "corner fans", model, "Fox 1974", interval)


def exact_square_on_columns(*, side: float = 1, m: float = 1, rib: float = 0) -> Reference:
    """A square on four corner columns, with as much top as bottom steel: qL² = 8m + 16·rib/L.

    This is mechanism II of Kwieciński 1962, eq. 4.9, which is exact while the moment `rib` of
    each edge rib is at most m·side. `m` is a moment per unit width, and `load` is a pressure.
    """
    positive(side=side, m=m)
    within("rib", rib, 0, m * side)
    model = models.rectangle(
        "Square on corner columns",
        side,
        side,
        "free",
        models.steel(m, m, 1),
        columns=models.columns(models.box(0, 0, side, side)),
        ribs=[each for along in "xy" for each in models.ribs(side, side, along, [0, side], rib)],
    )
    source = "Kwieciński 1962, eq. 4.9" if rib else "classical"
    load = (8 * m + 16 * rib / side) / side**2
    return known(load, "fold", model, source, parameters={"x": side / 2})


def exact_clamped_point_load(
    *,
    outline: Sequence[tuple[float, float]] = ((0, 0), (1, 0), (1, 1), (0, 1)),
    at: tuple[float, float] = (0.5, 0.5),
    m: float = 1,
    top: float = 1,
) -> Reference:
    """A point load anywhere on a clamped slab of any shape: P = 2π(m + m_top). Johansen 1943.

    `m` is a moment per unit width, `top` the ratio of top to bottom steel, and `load` a force.
    """
    positive(m=m)
    x, y = pair("at", at)
    capacity, loads = models.steel(m, m, top), [models.point_load((x, y))]
    model = models.slab("Point load on a clamped slab", outline, "clamped", capacity, loads=loads)
    require(
        shapely.Polygon(model.slab.outline).contains(shapely.Point(x, y)),
        f"at is ({x:g}, {y:g}): put the load inside the outline",
    )
    load = 2 * math.pi * m * (1 + top)
    return known(load, "fan", model, "Johansen 1943", parameters={"x": x, "y": y})


def exact_square_point_load(*, side: float = 1, m: float = 1) -> Reference:
    """A central load on a simple square with as much top as bottom steel: P = 8m. Classical.

    `m` is a moment per unit width, and `load` is a force.
    """
    positive(side=side, m=m)
    capacity, loads = models.steel(m, m, 1), [models.point_load((side / 2, side / 2))]
    model = models.rectangle("Point load on a square", side, side, "simple", capacity, loads=loads)
    return known(8.0 * m, "pyramid", model, "classical")


def exact_twisted_square(*, side: float = 1, m: float = 1) -> Reference:
    """A square held at three corners and loaded at the fourth, in pure twist: P = 2m. Classical.

    It has as much top as bottom steel. `m` is a moment per unit width, and `load` is a force.
    """
    positive(side=side, m=m)
    model = models.rectangle(
        "Square in pure twist",
        side,
        side,
        "free",
        models.steel(m, m, 1),
        columns=models.columns([(0, 0), (side, 0), (0, side)]),
        loads=[models.point_load((side, side))],
    )
    return known(2.0 * m, "twist", model, "classical")


def exact_strip(
    *, ends: str = "simple", span: float = 1, width: float = 0.5, m: float = 1, top: float = 1
) -> Reference:
    """A one-way strip under uniform pressure, from beam theory.

    qL² is 8m for "simple" `ends`, 8(m + m_top) for "clamped" and 2·m_top for "cantilever". `m` is
    a moment per unit width, `top` the ratio of top to bottom steel, and `load` a pressure.
    """
    positive(span=span, width=width, m=m)
    not_negative(top=top)
    beams = {
        "simple": ("simple", "simple", 8, "fold", span / 2),
        "clamped": ("clamped", "clamped", 8 * (1 + top), "three hinges", span / 2),
        "cantilever": ("clamped", "free", 2 * top, "root hinge", 0),
    }
    one_of("ends", ends, beams)
    near, far, factor, mechanism, hinge = beams[ends]
    edges = ("free", far, "free", near)
    model = models.rectangle("One-way strip", span, width, edges, models.steel(m, m, top))
    return known(factor * m / span**2, mechanism, model, "beam theory", parameters={"x": hinge})
