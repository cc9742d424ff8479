"""Plausible slabs that nobody planned: `random_slab(seed)` is always the same valid model."""

from typing import Any

import numpy as np
import shapely
from shapely import affinity

import limitopt

Table = dict[str, Any]
EDGE_KINDS = ["free", "simple", "clamped", "resting", "symmetry", "partial"]
EDGE_ODDS = [0.27, 0.33, 0.22, 0.08, 0.04, 0.06]


def _points(shape: shapely.Geometry) -> list[list[float]]:
    points = shapely.get_coordinates(shape).tolist()
    return points[:-1] if isinstance(shape, shapely.Polygon) else points


class _Draft:
    def __init__(self, random: np.random.Generator) -> None:
        self.random = random
        self.outline = self._outline()
        self.slab = self.outline
        self.width = 2 * shapely.maximum_inscribed_circle(self.outline).length
        # Places that later features may start from, so that features touch.
        self.anchors: list[list[float]] = _points(self.outline)

    def chance(self, share: float) -> bool:
        return bool(self.random.random() < share)

    def between(self, low: float, high: float) -> float:
        """Evenly spread on a logarithmic scale."""
        return float(np.exp(self.random.uniform(np.log(low), np.log(high))))

    def _outline(self) -> shapely.Polygon:
        random, kind = self.random, self.random.integers(6)
        if kind == 0:
            shape = shapely.box(0, 0, 1, 1)
        elif kind == 1:
            shape = shapely.box(0, 0, 1, 1) - shapely.box(*random.uniform(0.3, 0.7, 2), 2, 2)
        elif kind == 2:
            shape = shapely.Polygon(
                [(0, 0), (1, 0), (random.uniform(-0.5, 1.5), random.uniform(0.25, 1))]
            )
        elif kind == 3:
            shape = affinity.skew(shapely.box(0, 0, 1, 1), random.uniform(10, 60))
        else:
            count = random.integers(5, 10)
            angles = 2 * np.pi * (np.arange(count) + random.uniform(-0.3, 0.3, count)) / count
            radii = random.uniform(0.25 if kind == 4 else 0.5, 0.7, count)
            shape = shapely.Polygon(radii[:, None] * np.c_[np.cos(angles), np.sin(angles)])
        size = random.uniform(4, 12)
        aspect = self.between(3, 50) if self.chance(0.15) else self.between(1, 2.5)
        shape = affinity.scale(shape, size * aspect**0.5, size / aspect**0.5)
        return affinity.rotate(shape, random.uniform(0, 360) if self.chance(0.4) else 0)

    def place(self) -> list[float]:
        """A point on the slab: anywhere, on its rim, at another feature, or a hair from one."""
        random = self.random
        while True:
            if self.chance(0.25):
                point = np.array(self.anchors[random.integers(len(self.anchors))])
                if self.chance(0.25):
                    point = point + random.normal(size=2) * self.width * self.between(1e-8, 1e-2)
            elif self.chance(0.15):
                point = self.outline.exterior.interpolate(random.random(), normalized=True).coords[
                    0
                ]
            else:
                point = random.uniform(self.slab.bounds[:2], self.slab.bounds[2:])
            if self.slab.distance(shapely.Point(point)) < 1e-9:
                self.anchors.append([float(x) for x in point])
                return self.anchors[-1]

    def line(self) -> list[list[float]]:
        while True:
            line = shapely.LineString([self.place(), self.place()])
            if line.length > 0.2 * self.width and self.slab.buffer(1e-9).covers(line):
                return _points(line)

    def patch(self, smallest: float, largest: float) -> Table:
        x, y = self.place()
        a, b = self.width * self.random.uniform(smallest, largest, 2) / 2
        if self.chance(0.15):
            return {"circle": {"centre": [x, y], "radius": a}}
        box = shapely.box(x - a, y - b, x + a, y + b)
        return {
            "outline": _points(affinity.rotate(box, 90 * self.random.random() * self.chance(0.4)))
        }

    def opening(self) -> Table:
        opening = self.patch(0.1, 0.4)
        if circle := opening.get("circle"):
            hole = shapely.Point(circle["centre"]).buffer(1.02 * circle["radius"])
        else:
            hole = shapely.Polygon(opening["outline"])
        self.slab = self.slab - hole
        return opening

    def capacity(self) -> Table:
        m = self.between(20, 120)
        if self.chance(0.06):
            return {"criterion": str(self.random.choice(["von-mises", "tresca"])), "m": m}
        top = (
            0.0
            if self.chance(0.2)
            else self.between(0.02, 0.3)
            if self.chance(0.15)
            else self.between(0.4, 1.5)
        )
        if self.chance(0.1):
            angles = self.random.uniform(0, 180) + np.array([0, self.random.uniform(40, 90)])
            return {"bars": [{"angle": a, "m": m, "m_top": top * m} for a in angles]}
        my = m / (self.between(3, 100) if self.chance(0.15) else self.between(1, 2.5))
        angle = self.random.uniform(0, 180) * self.chance(0.3)
        return {"mx": m, "my": my, "mx_top": top * m, "my_top": top * my, "angle": angle}

    def edge(self) -> Any:
        kind = str(self.random.choice(EDGE_KINDS, p=EDGE_ODDS))
        return {"kind": "clamped", "hogging": self.between(2, 20)} if kind == "partial" else kind

    def column(self) -> Table:
        column: Table = {"at": self.place(), "resting": self.chance(0.1)}
        if self.chance(0.6):
            side = self.width * self.random.uniform(0.04, 0.12)
            column |= {"diameter": side} if self.chance(0.25) else {"size": [side, side]}
            column["joint"] = "rigid" if self.chance(0.5) else "pinned"
        return column

    def rib(self, m: float) -> Table:
        sagging = m * self.width * self.between(0.05, 1)
        return {"line": self.line(), "sagging": sagging, "hogging": sagging * self.chance(0.5)}

    def loads(self, m: float) -> list[Table]:
        makers = [
            lambda: {"kind": "area", "value": 10, **self.patch(0.1, 0.8)},
            lambda: {"kind": "line", "value": 10, "line": self.line()},
            lambda: {"kind": "point", "value": 40, "at": self.place()},
        ]
        loads = [{"kind": "area", "value": 5}] if self.chance(0.8) else []
        loads += [makers[self.random.integers(3)]() for _ in range(self.some(0.6) or not loads)]
        if self.chance(0.2):
            weight = m / self.outline.area * self.between(0.1, 2)
            loads.append({"kind": "area", "value": weight, "scaled": False})
        return loads

    def some(self, mean: float) -> int:
        return min(int(self.random.poisson(mean)), 4)

    def model(self) -> limitopt.Model:
        outline = _points(self.outline)
        slab = {
            "outline": outline,
            "edges": [self.edge() for _ in outline],
            "capacity": self.capacity(),
        }
        return limitopt.Model(
            slab=slab,
            openings=[self.opening() for _ in range(self.some(0.5))],
            zones=[
                self.patch(0.3, 1) | {"capacity": self.capacity()} for _ in range(self.some(0.35))
            ],
            walls=[
                {"line": self.line(), "resting": self.chance(0.15)} for _ in range(self.some(0.35))
            ],
            columns=[self.column() for _ in range(self.some(0.8))],
            ribs=[self.rib(50) for _ in range(self.some(0.35))],
            loads=self.loads(50),
        )


class _Extras:
    """Varying loads, soil, supports that yield, rigid zones, moments and loaded openings."""

    def __init__(self, draft: _Draft) -> None:
        self.draft, self.chance, self.between = draft, draft.chance, draft.between

    def varied(self, load: Table) -> Table:
        if load["kind"] == "point" or self.chance(0.5):
            return load
        ends = [load["value"], load["value"] * self.draft.random.uniform(-0.3, 1)]
        return (
            load
            | {"value": ends}
            | ({"between": self.draft.line()} if load["kind"] == "area" else {})
        )

    def weakened(self, support: Table, force: float) -> Table:
        if support.get("joint") == "rigid" or self.chance(0.4):
            return support
        keys = ["compression"] if support.get("resting") or self.chance(0.4) else ["tension"]
        return support | {key: force * self.between(0.1, 3) for key in keys}

    def added_to(self, model: limitopt.Model) -> limitopt.Model:
        draft, keys = self.draft, model.to_dict()
        keys["loads"] = [self.varied(load) for load in keys["loads"]]
        keys["openings"] = [x | {"loaded": self.chance(0.6)} for x in keys.get("openings", [])]
        keys["columns"] = [self.weakened(x, 200) for x in keys.get("columns", [])]
        keys["walls"] = [self.weakened(x, 200 / draft.width) for x in keys.get("walls", [])]
        if self.chance(0.35):
            shape = draft.patch(0.5, 1.5) if self.chance(0.4) else {}
            keys["soil"] = [shape | {"bearing": self.between(10, 300)}]
        if self.chance(0.4):
            keys["zones"] = [*keys.get("zones", []), draft.patch(0.1, 0.4) | {"rigid": True}]
            if self.chance(0.6):
                turn = {"at": draft.anchors[-1], "angle": draft.random.uniform(0, 360)}
                keys["loads"].append({"kind": "moment", "value": 30, **turn})
        outline, edges = keys["slab"]["outline"], keys["slab"]["edges"]
        if edges[0] in ("free", "simple", "resting") and self.chance(0.3):
            value = draft.random.uniform(-3, 3)
            keys["loads"].append({"kind": "moment", "line": outline[:2], "value": value})
        return limitopt.Model(**keys)


def random_slab(seed: int, *, extras: bool | None = None) -> limitopt.Model:
    """Drafts that limitopt refuses as input, such as those that nothing holds up, are redrawn.

    `extras` adds the loads and supports of `_Extras`. By default every fourth seed has them.
    """
    extras = seed % 4 == 3 if extras is None else extras
    random = np.random.default_rng(seed)
    while True:
        try:
            draft = _Draft(random)
            model = _Extras(draft).added_to(draft.model()) if extras else draft.model()
            limitopt.check(model)
        except limitopt.InputError:
            continue
        return model.replace(title=f"Random slab {seed}")
