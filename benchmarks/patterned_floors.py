"""Small floors with patterned loads, and the least bounds over all of their arrangements."""

from itertools import combinations, pairwise, product
from typing import Any, NamedTuple

import numpy as np

import limitopt
from limitopt.adaptive.bracket import bracket
from limitopt.adaptive.candidates import quick_lower_bound
from limitopt.adaptive.proof import Proof
from limitopt.adaptive.settings import Settings
from limitopt.mesh.start import starting_meshes

Table = dict[str, Any]
Outline = list[list[float]]


class Floor(NamedTuple):
    """A model's keys without its imposed load, the outline of each bay, and that load."""

    keys: Table
    bays: list[Outline]
    imposed: float

    def _with(self, *loads: Table) -> limitopt.Model:
        return limitopt.Model(**self.keys | {"loads": [*self.keys["loads"], *loads]})

    @property
    def patterned(self) -> limitopt.Model:
        return self._with({"kind": "area", "value": self.imposed, "pattern": True})

    def loaded_on(self, bays: tuple[Outline, ...]) -> limitopt.Model:
        """Return a model without pattern loading, which has a load of its own on each bay."""
        return self._with(*({"kind": "area", "value": self.imposed, "outline": b} for b in bays))


def _box(x0: float, y0: float, x1: float, y1: float) -> Outline:
    return np.round([[x0, y0], [x1, y0], [x1, y1], [x0, y1]], 2).tolist()


def _borders(random: np.random.Generator, count: int) -> tuple[list[float], list[float]]:
    """Return the borders of this many strips, and those of them that are supported."""
    spans = random.uniform(3, 7, count)
    overhangs = [end for end in (0, -1) if random.random() < 0.4][: max(count - 1, 0)]
    spans[overhangs] = random.uniform(1, 2.2, len(overhangs))
    borders = np.round(np.append(0, np.cumsum(spans)), 1).tolist()
    return borders, borders[(0 in overhangs) : len(borders) - (-1 in overhangs)]


def small_floor(seed: int) -> Floor:
    """Return five or six uneven bays, on walls or columns, with cantilevers and weaker zones."""
    random = np.random.default_rng([seed, 2])
    along, across = [(5, 1), (3, 2), (3, 2), (2, 3)][random.integers(4)]
    (xs, held_x), (ys, held_y) = _borders(random, along), _borders(random, across)
    bays = [_box(x0, y0, x1, y1) for (x0, x1), (y0, y1) in product(pairwise(xs), pairwise(ys))]
    dead, imposed = round(random.uniform(2, 8), 1), round(random.uniform(3, 12), 1)
    m = round((dead + imposed) * max(np.diff(xs)) ** 2 / random.uniform(8, 14))
    resting = {"resting": True} if random.random() < 0.3 else {}
    kind = random.choice(["one-way", "two-way", "columns"], p=[0.3, 0.4, 0.3])
    lines = [[[x, ys[0]], [x, ys[-1]]] for x in held_x]
    lines += [[[xs[0], y], [xs[-1], y]] for y in held_y] * bool(kind == "two-way")
    supports: Table = {"walls": [{"line": line} | resting for line in lines]}
    if kind == "columns":
        column = {"size": [0.4, 0.4], "joint": "rigid"}
        supports = {"columns": [column | {"at": at} for at in product(held_x, held_y)]}
    weak = {"m": round(m * random.uniform(0.5, 1)), "m_top": round(m * random.uniform(0, 0.6))}
    (x0, y0), _, (x1, y1), _ = bays[random.integers(len(bays))]
    inset = random.uniform(0.15, 0.3) * np.array([x1 - x0, y1 - y0])
    keys = supports | {
        "gridlines": {"x": held_x, "y": held_y},
        "slab": {
            "outline": _box(0, 0, xs[-1], ys[-1]),
            "capacity": {"m": m, "m_top": round(m * random.uniform(0.6, 1.5))},
        },
        "zones": [{"outline": _box(*([x0, y0] + inset), *([x1, y1] - inset)), "capacity": weak}],
        "loads": [{"kind": "area", "value": dead, "scaled": False}],
    }
    return Floor(keys, bays, imposed)


def least_bounds(floor: Floor, enough: float, gap: float) -> tuple[float, float]:
    """Return the least lower and the least upper bound over all the arrangements.

    Each is a model of its own, which is solved to the gap, or until it carries `enough`.
    """
    lower, upper, settings = np.inf, np.inf, Settings(gap, np.inf, parallel=False)
    for count in range(1, len(floor.bays) + 1):
        for bays in combinations(floor.bays, count):
            slab = starting_meshes(floor.loaded_on(bays))[None]
            proof = Proof().improved(None, quick_lower_bound(slab, settings))
            if proof.low < enough:
                proof = bracket(slab, settings, lambda found: found.low >= enough)
            lower, upper = min(lower, proof.low), min(upper, proof.high)
    return lower, upper
