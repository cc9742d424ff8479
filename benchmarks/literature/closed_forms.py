"""Slabs whose collapse load follows from the statics of a beam, one for each load and support.

Each is a strip of unit width with free sides, so the beam's moments are a safe field and its hinge
is a mechanism. The last has a fan instead.
"""

import math
from collections.abc import Iterator
from typing import Any

from limitopt import Model
from limitopt.reference import Reference
from limitopt.reference.published_result import known

SPAN, SAGGING, HOGGING = 3.0, 2.0, 1.5
SIMPLE = ["free", "simple", "free", "simple"]
CANTILEVER = ["free", "free", "free", "clamped"]


def box(x0: float, y0: float, x1: float, y1: float) -> list[tuple[float, float]]:
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]


def across(x: float) -> list[tuple[float, float]]:
    return [(x, 0), (x, 1)]


def strip(edges: str | list[str], *loads: dict[str, Any], **others: Any) -> Model:
    capacity = {"m": SAGGING, "m_top": HOGGING}
    slab = {"outline": box(0, 0, SPAN, 1), "edges": edges, "capacity": capacity}
    return Model(slab=slab, loads=loads, **others)


def _cases() -> Iterator[tuple[str, float, Model]]:
    along, uniform = [(0, 0), (SPAN, 0)], {"kind": "area", "value": 1}
    rising = {"kind": "area", "value": [0, 1], "between": along}
    yield "rising-pressure", 9 * math.sqrt(3) * SAGGING / SPAN**2, strip(SIMPLE, rising)
    falling = {"kind": "area", "value": [1, 0], "between": along}
    yield "falling-pressure", 6 * HOGGING / SPAN**2, strip(CANTILEVER, falling)

    middle = {"outline": box(SPAN / 3, 0, 2 * SPAN / 3, 1), "rigid": True}
    yield "rigid-middle", 9 * SAGGING / SPAN**2, strip(SIMPLE, uniform, zones=[middle])

    for name, sign, capacity in [("sagging", 1, SAGGING), ("hogging", -1, HOGGING)]:
        moment = {"kind": "moment", "line": across(SPAN), "value": sign}
        yield f"end-moment-{name}", capacity, strip(CANTILEVER, moment)
    # The shear is M / L, so the moment at each end of the zone is M / 3.
    turn = {"kind": "moment", "at": (SPAN / 2, 0.5), "angle": 0, "value": 1}
    yield "zone-moment", 3 * min(SAGGING, HOGGING), strip(SIMPLE, turn, zones=[middle])

    knife = {"kind": "line", "line": across(SPAN / 2), "value": 1}
    for name, p in [("firm", 8.0), ("soft", 1.0)]:
        load = min(2 * math.sqrt(2 * SAGGING * p), p * SPAN)
        yield f"{name}-soil", load, strip("free", knife, soil=[{"bearing": p}])

    tip, lever = {"kind": "line", "line": across(SPAN), "value": 1}, 1.0
    for name, strength in [("strong", 4.0), ("weak", 0.9)]:
        walls = [{"line": across(0), "tension": strength}, {"line": across(lever), "resting": True}]
        load = min(HOGGING, strength * lever) / (SPAN - lever)
        yield f"{name}-bolts", load, strip("free", tip, walls=walls)

    slab = {"outline": box(-3, -3, 3, 3), "capacity": {"m": SAGGING, "m_top": HOGGING}}
    point = {"kind": "point", "at": (0, 0), "value": 1}
    model = Model(slab=slab, soil=[{"bearing": 20}], loads=[point])
    yield "point-on-soil", 2 * math.pi * (SAGGING + HOGGING), model


def closed_forms() -> dict[str, Reference]:
    return {name: known(load, name, model, "statics") for name, load, model in _cases()}
