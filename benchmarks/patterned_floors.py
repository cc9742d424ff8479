"""Small floors with patterned loads, and the least bounds over all of their arrangements."""

import time
from dataclasses import replace
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np

import limitopt
from limitopt.adaptive.bracket import bracket
from limitopt.adaptive.candidates import lower_bound
from limitopt.adaptive.options import Options
from limitopt.adaptive.proof import Proof
from limitopt.adaptive.run import Run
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

    @property
    def bay_by_bay(self) -> limitopt.Model:
        """Return a model without pattern loading, which has a load of its own on each bay."""
        loads = ({"kind": "area", "value": self.imposed, "outline": bay} for bay in self.bays)
        return self._with(*loads)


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
    dx, dy = random.uniform(0.15, 0.3) * np.array([x1 - x0, y1 - y0])
    keys = supports | {
        "gridlines": {"x": held_x, "y": held_y},
        "slab": {
            "outline": _box(0, 0, xs[-1], ys[-1]),
            "capacity": {"m": m, "m_top": round(m * random.uniform(0.6, 1.5))},
        },
        "zones": [{"outline": _box(x0 + dx, y0 + dy, x1 - dx, y1 - dy), "capacity": weak}],
        "loads": [{"kind": "area", "value": dead, "scaled": False}],
    }
    return Floor(keys, bays, imposed)


def least_bounds(floor: Floor, enough: float, gap: float) -> tuple[float, float]:
    """Return the least lower and the least upper bound over all the arrangements.

    Each is solved as ordinary loads, to the gap or until it is shown to carry `enough`.
    """
    lower, upper, run = np.inf, np.inf, Run(Options(gap, 120.0, parallel=False))
    first = fine = starting_meshes(floor.bay_by_bay)[None]
    for loaded in filter(any, product([1, 0], repeat=len(floor.bays))):
        plan = first.plan.with_loads(first.plan.load_values * np.array([1, *loaded])[:, None])
        run, proof = replace(run, started=time.monotonic()), Proof()
        # A field on a mesh that is at hand spares most arrangements a whole bracket.
        for slab, degree in [(first, 2), (fine, 3)]:
            if proof.lower < enough:
                own = replace(slab, plan=plan)
                found = lower_bound(own, degree, run, 1.01 * enough, no_more=True)
                proof = proof.improved(None, found.bound)
        if proof.lower < enough:
            proof = bracket(replace(first, plan=plan), run, lambda each: each.lower >= enough)
            fine = proof.lower_bound.field.slab if proof.lower_bound else fine
        lower, upper = min(lower, proof.lower), min(upper, proof.upper)
    return lower, upper
