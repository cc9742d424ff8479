"""Optimised designs beside the published ones: the tables of docs/validation.md.

python benchmarks/designs.py [square] [rosman] [adding] [orthotropy] [ribs]
"""

import sys

import limitopt
from limitopt import reference

SHARED = {"design": "steel"}
BOTTOM_ONLY, BOTH_FACES = {"m": SHARED}, {"m": SHARED, "m_top": SHARED}
# At the slab's price, steel could move between slab and ribs, so the optimum would not be unique.
RIB_WEIGHT = 0.5


def with_capacity(model, capacity):
    return model.replace(slab=model.slab.replace(capacity=capacity))


def designed(model, **limits):
    """The least steel, without what `solve` would want added to confirm it."""
    return limitopt.design(model, confirm=False, time_limit=1200, **limits)


def needed(model, capacity):
    return designed(with_capacity(model, capacity)).capacities[0].value


def show(*cells):
    texts = [f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in cells]
    print("| " + " | ".join(texts) + " |", flush=True)


def square():
    model = reference.sawczuk_four_edges(a=1, b=1).model
    show("top steel", "q·L²/m")
    for name, capacity in [("equal to the bottom", BOTH_FACES), ("none", BOTTOM_ONLY)]:
        show(name, 1 / needed(model, capacity))


def rosman():
    show("k", "Rosman's kM", "equal top steel", "no top steel")
    for k in (0.4, 0.733, 1.1):
        published = reference.rosman_uniform(width=2, depth=1 / k)
        found = [needed(published.model, each) for each in (BOTH_FACES, BOTTOM_ONLY)]
        show(k, published.parameters["kM"], *found)


def adding():
    published = reference.rosman_combined(pressure=1, force=1, at=(0.5, 0.5), width=2, depth=1)
    model = published.model
    his = [published.parameters[key] for key in ("m_pressure", "m_force")]
    alone = [needed(model.replace(loads=[load]), BOTH_FACES) for load in model.loads]
    show("", "pressure", "force", "sum", "both together")
    show("Rosman", *his, sum(his), "")
    show("designed", *alone, sum(alone), needed(model, BOTH_FACES))


def orthotropy():
    show("β", "top steel", "formula mx/my", "designed mx/my", "steel over the formula's")
    for beta in (0.5, 0.75):
        published = reference.economic_orthotropy(a=1 / beta, b=1)
        mx, my = (published.parameters[key] for key in ("mx", "my"))
        for name, top in [("ample", 2 * my), ("none", 0)]:
            capacity = {"mx": "design", "my": "design", "m_top": top}
            x, y = designed(with_capacity(published.model, capacity)).capacities
            show(beta, name, mx / my, x.value / y.value, (x.value + y.value) / (mx + my))


def ribs():
    show("grid", "design", "m", "edge ribs", "inner ribs", "steel", "factor")
    for n, ties in [(2, "I II III"), (2, "I III IV"), (3, "II III IV")]:
        published = reference.kwiecinski_grid_design(n=n, ties=ties)
        model = published.model.replace(loads=[{"kind": "area", "value": published.load}])
        is_edge = [x in (0, 1) or y in (0, 1) for x, y in _middles(model)]
        edge, inner = (model.ribs[is_edge.index(kind)].sagging for kind in (True, False))
        his = limitopt.solve(model, max_elements=800)
        steel = 2 + RIB_WEIGHT * sum(rib.sagging for rib in model.ribs)
        bounds = f"{his.lower:.3f} to {his.upper:.3f}"
        show(f"{n} × {n}", f"ties {ties}", 1.0, edge, inner, steel, bounds)
        free = model.replace(
            ribs=[
                rib.replace(sagging={"design": "edge" if kind else "inner", "weight": RIB_WEIGHT})
                for rib, kind in zip(model.ribs, is_edge, strict=True)
            ]
        )
        best = designed(with_capacity(free, {"m": "design"}), max_elements=800)
        m, *moments = (each.value for each in best.capacities)
        edge, inner = (moments[is_edge.index(kind)] for kind in (True, False))
        show("", "optimised", m, edge, inner, best.steel, "at least 1")


def _middles(model):
    return [[(a + b) / 2 for a, b in zip(*rib.line, strict=True)] for rib in model.ribs]


TABLES = {table.__name__: table for table in (square, rosman, adding, orthotropy, ribs)}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(TABLES):
        sys.exit(f"there is no table '{unknown.pop()}': choose from {', '.join(TABLES)}")
    for name in sys.argv[1:] or TABLES:
        print(f"\n{name}")
        TABLES[name]()
