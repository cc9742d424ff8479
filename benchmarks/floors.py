"""Flat slabs as engineers build them: `realistic_floor(seed)` is always the same model."""

from itertools import product
from typing import Any

import numpy as np

import limitopt

Table = dict[str, Any]


def _box(x0: float, y0: float, x1: float, y1: float) -> list[list[float]]:
    return np.round([[x0, y0], [x1, y0], [x1, y1], [x0, y1]], 3).tolist()


def _gridlines(random: np.random.Generator, bays: int) -> list[float]:
    spans = random.uniform(5.5, 8) * random.uniform(0.8, 1.15, bays)
    return np.round(np.append(0, np.cumsum(spans)), 1).tolist()


def _core(xs: list[float], ys: list[float], random: np.random.Generator) -> Table:
    """Three walls round a shaft, in one of the bays."""
    i, j = random.integers(len(xs) - 1), random.integers(len(ys) - 1)
    x, y = (xs[i] + xs[i + 1]) / 2, (ys[j] + ys[j + 1]) / 2
    shaft = _box(x - 1.1, y - 1.3, x + 1.1, y + 1.3)
    return {"openings": [{"outline": shaft, "edges": ["simple", "simple", "simple", "free"]}]}


def realistic_floor(seed: int) -> limitopt.Model:
    """On 9 to 30 columns, with uneven bays and most of its top steel over the supports."""
    random = np.random.default_rng(seed)
    xs, ys = _gridlines(random, random.integers(2, 6)), _gridlines(random, random.integers(2, 5))
    side = round(random.uniform(0.35, 0.55), 2)
    column: Table = {"diameter": side} if random.random() < 0.25 else {"size": [side, side]}
    column["joint"] = "rigid" if random.random() < 0.5 else "pinned"
    cantilevers = np.where(random.random(4) < 0.2, random.uniform(1.2, 2.2, 4), 0.0)
    left, below, right, above = np.maximum(cantilevers, side / 2 + 0.05)
    span = max(np.diff(xs).max(), np.diff(ys).max())
    dead, imposed = round(1.35 * (25 * span / 28 + 1.5), 1), random.choice([3.0, 4.5, 7.5])
    m = round((dead + imposed) * span**2 / random.uniform(9, 13))
    bottom = {"mx": m, "my": round(0.93 * m)}
    reach = round(span * random.uniform(0.18, 0.26), 2)
    over_columns = bottom | {"m_top": round(m * random.uniform(1.2, 1.8))}
    places = list(product(xs, ys))
    return limitopt.Model(
        title=f"Floor {seed}",
        slab={
            "outline": _box(-left, -below, xs[-1] + right, ys[-1] + above),
            "capacity": bottom | {"m_top": round(m * random.choice([0, 0.25, 0.4]))},
        },
        zones=[
            {
                "outline": _box(x - reach, y - reach, x + reach, y + reach),
                "capacity": over_columns,
            }
            for x, y in places
        ],
        columns=[column | {"at": at} for at in places],
        loads=[
            {"kind": "area", "value": dead, "scaled": False},
            {"kind": "area", "value": imposed},
        ],
        **(_core(xs, ys, random) if random.random() < 0.5 else {}),
    )
