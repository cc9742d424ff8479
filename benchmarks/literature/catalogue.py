"""Every family, governing mechanism and table row of the published formulas.

A pattern of sagging lines holds for any top steel. Its table is run with as much top as bottom
steel, which rules out the corner levers that the formula ignores; cases named "no-top" show what
those levers cost. The ribbed slabs have no top steel, as in their paper.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from limitopt import reference as ref
from limitopt.reference import Reference

from .closed_forms import closed_forms
from .tables import read_table


@dataclass(frozen=True)
class Case:
    """`name` is "family/detail". `printed` is the source's own figure for `reference.load`."""

    name: str
    family: str
    reference: Reference
    printed: float | None
    quick: bool


QUICK = {
    "exact/simple-square",
    "exact/clamped-square",
    "exact/square-on-ribs",
    "exact/strip-cantilever",
    "sawczuk-four-edges/orthotropic",
    "sawczuk-three-edges/table4-A2=1-loaded=0.6",
    "rosman/table1-k=1.0",
    "kwiecinski-grid/2x2-II",
}

# The family, the detail, the reference and the printed value.
Entry = tuple[str, str, Reference, float | None]


def _exact() -> Iterator[Entry]:
    ell = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]
    for detail, result, printed in [
        ("simple-square", ref.exact_square(), 24),
        ("simple-square-no-top", ref.exact_square(top=0), None),
        ("clamped-square", ref.exact_square(edges="clamped"), 42.851),
        ("clamped-square-half-top", ref.exact_square(edges="clamped", top=0.5), None),
        ("simple-affine", ref.exact_square(mu=0.25), None),
        ("clamped-affine", ref.exact_square(edges="clamped", mu=4), None),
        ("square-on-columns", ref.exact_square_on_columns(), 8),
        ("square-on-ribs", ref.exact_square_on_columns(rib=0.5), None),
        ("square-on-strongest-ribs", ref.exact_square_on_columns(rib=1), None),
        ("point-clamped-square", ref.exact_clamped_point_load(), None),
        ("point-clamped-ell", ref.exact_clamped_point_load(outline=ell, at=(1.3, 0.4)), None),
        ("point-simple-square", ref.exact_square_point_load(), 8),
        ("pure-twist", ref.exact_twisted_square(), 2),
        ("strip-simple", ref.exact_strip(), 8),
        ("strip-clamped", ref.exact_strip(ends="clamped", top=0.5), None),
        ("strip-cantilever", ref.exact_strip(ends="cantilever"), 2),
        ("circle-simple", ref.exact_circle(), 6),
        ("circle-clamped", ref.exact_circle(edges="clamped"), 12),
        ("circle-tresca-simple", ref.exact_circle(criterion="tresca"), 6),
        ("circle-tresca-clamped", ref.exact_circle(criterion="tresca", edges="clamped"), 11.26),
        ("circle-von-mises-simple", ref.exact_circle(criterion="von-mises"), 6.52),
    ]:
        yield "exact", detail, result, printed
    names = "resting-square three-edges corner-column grid-11.6 grid-11.6-top grid-11.8-top"
    for name in names.split():
        yield "range", name, ref.known_range(name=name), None


def _loads_and_supports() -> Iterator[Entry]:
    for detail, result in closed_forms().items():
        yield "loads-and-supports", detail, result, None


def _sawczuk() -> Iterator[Entry]:
    # The tables depend on A alone, so an isotropic slab with b = 1 and a = 1/A stands for a row.
    family = "sawczuk-four-edges"
    for affine in (0.5, 1, 2):
        yield family, f"A={affine}", ref.sawczuk_four_edges(a=1 / affine, top=1), None
    yield family, "orthotropic", ref.sawczuk_four_edges(a=1.5, mx=2, top=1), None
    yield family, "A=2-no-top", ref.sawczuk_four_edges(a=0.5), None

    family = "sawczuk-corner-levers"
    for b, top in [(1, 0), (1, 0.5), (2, 0), (2, 1.1)]:
        yield family, f"b={b}-top={top}", ref.sawczuk_corner_levers(b=b, top=top), None

    family = "sawczuk-three-edges"
    for row in read_table("sawczuk_table4"):
        a, loaded = 1 / math.sqrt(float(row["A2"])), float(row["loaded"])
        result = ref.sawczuk_three_edges(a=a, loaded=loaded, top=1)
        yield family, f"table4-A2={row['A2']}-loaded={row['loaded']}", result, float(row["printed"])
    yield family, "kwiecinski-example-no-top", ref.sawczuk_three_edges(a=2), None

    family = "sawczuk-two-columns"
    yield family, "corner", ref.sawczuk_two_columns(a=1 / 0.6, top=1), None
    yield family, "corner-no-top", ref.sawczuk_two_columns(a=1 / 0.6), None
    yield family, "beam", ref.sawczuk_two_columns(a=1 / 1.5, top=1), None
    for detail, a in [("inset-corner", 1 / 0.6), ("inset-beam", 1 / 1.25)]:
        result = ref.sawczuk_two_columns(a=a, top=1, overhang_x=0.05 * a, overhang_y=0.05)
        yield family, detail, result, None

    family = "sawczuk-corner-column"
    for affine in (0.5, 1, 2):
        yield family, f"A={affine}", ref.sawczuk_corner_column(a=1 / affine, top=1), None
    yield family, "A=0.8-no-top", ref.sawczuk_corner_column(a=1 / 0.8), None

    for row in read_table("sawczuk_table9"):
        result = ref.sawczuk_edge_column(a=1 / float(row["A"]))
        yield "sawczuk-edge-column", f"table9-A={row['A']}", result, float(row["printed"])


def _rosman() -> Iterator[Entry]:
    for row in read_table("rosman_table1"):
        k = float(row["k"])
        printed = 1 / (float(row["kM_printed"]) * k**2)
        yield "rosman", f"table1-k={row['k']}", ref.rosman_uniform(width=2 * k, top=1), printed
    for detail, at in [("middle", (1, 0.5)), ("free-edge", (1, 1)), ("near-support", (0.2, 0.4))]:
        yield "rosman", f"point-{detail}", ref.rosman_point_load(at=at, top=1), None
    for detail, at in [("middle", (1, 0.5)), ("off-centre", (0.6, 0.8))]:
        result = ref.rosman_combined(pressure=1, force=1, at=at, top=1)
        yield "rosman", f"combined-{detail}", result, None


def _kwiecinski_slabs() -> Iterator[Entry]:
    triangle = [(0, 0), (4, 0), (0, 3)]
    hexagon = [(math.cos(math.pi * i / 3), math.sin(math.pi * i / 3)) for i in range(6)]
    trapezium = [(0, 0), (3, 0), (2.5, 1), (0.5, 1)]
    one_free = ["simple", "simple", "free", "simple"]
    for detail, result in [
        ("triangle", ref.kwiecinski_polygon(outline=triangle, top=1)),
        ("hexagon", ref.kwiecinski_polygon(outline=hexagon, top=1)),
        ("free-edge", ref.kwiecinski_polygon(outline=trapezium, edges=one_free, mx=2, top=1)),
    ]:
        yield "kwiecinski-polygon", detail, result, None
    yield "kwiecinski-corner-fans", "square", ref.kwiecinski_corner_fans(), 43.848
    yield "kwiecinski-corner-fans", "oblong", ref.kwiecinski_corner_fans(b=2), 26.20
    for a in (1.5, 2):
        yield "economic-orthotropy", f"a={a}", ref.economic_orthotropy(a=a, top=1), None


def _kwiecinski_grids() -> Iterator[Entry]:
    family = "kwiecinski-grid"
    for row in read_table("kwiecinski_grids"):
        n, a = int(row["n"]), 1 / float(row["beta"])
        if row["ties"]:
            result = ref.kwiecinski_grid_design(n=n, ties=row["ties"], a=a)
        else:
            phi, alpha, omega = (float(row[key]) for key in ("phi", "alpha", "omega"))
            k = int(row["k"])
            result = ref.kwiecinski_grid(n=n, k=k, a=a, phi=phi, alpha=alpha, omega=omega)
        yield family, row["name"], result, float(row["printed"]) if row["printed"] else None
    yield family, "2x2-IIb", ref.kwiecinski_grid(n=2, a=1.5, phi=1, alpha=1, omega=4), None
    yield family, "2x2-eq7.3", ref.kwiecinski_grid_design(n=2, ties="I III IV", a=2), None
    yield family, "3x3-eq12.8", ref.kwiecinski_grid(n=3, phi=26 / 3, alpha=1), 216
    yield family, "4x4-eq9.4", ref.kwiecinski_grid_design(n=4, ties="II III IV"), None

    for detail, result in [
        ("2x2-III", ref.kwiecinski_grid_on_edges(n=2, phi=1.5)),
        ("2x2-IV", ref.kwiecinski_grid_on_edges(n=2, phi=5)),
        ("2x2-eq9.6", ref.kwiecinski_grid_on_edges(n=2)),
        ("3x3-eq9.6", ref.kwiecinski_grid_on_edges(n=3)),
        ("3x2-eq4.11", ref.kwiecinski_grid_on_edges(n=3, k=2, a=2, omega=1.5)),
    ]:
        yield "kwiecinski-grid-on-edges", detail, result, None

    family = "kwiecinski-nine-panels"
    for detail, a, delta, edge, inner in [
        ("oblong-delta=0.4", 4 / 3, 0.4, (6, 4), (3, 2)),
        ("oblong-delta=0.32", 4 / 3, 0.32, (6, 4), (3, 2)),
        ("oblong-delta=0.25", 4 / 3, 0.25, (6, 4), (3, 2)),
        ("square-delta=0.4", 1, 0.4, (4, 4), (2, 2)),
        ("square-delta=0.25", 1, 0.25, (4, 4), (2, 2)),
        ("weak-long-ribs", 4 / 3, 0.32, (4, 6), (2, 3)),
        ("on-edges-III", 4 / 3, 0.32, None, (3, 2)),
        ("on-edges-eq6.17", 4 / 3, 0.32, None, None),
    ]:
        result = ref.kwiecinski_nine_panels(
            a=a, delta=delta, edge_ribs=edge, inner_ribs=inner, pressure=100
        )
        yield family, detail, result, None

    family = "kwiecinski-trough"
    for n, a in [(2, 2), (3, 3), (4, 4), (6, 6), (4, 2)]:
        yield family, f"eq13.3-n={n}-a={a}", ref.kwiecinski_trough(n=n, a=a), 24 if n == a else None
    for detail, phi, omega in [("I", 1.5, 3), ("II", 0.5, 20), ("III", 3, 6)]:
        yield family, detail, ref.kwiecinski_trough(n=3, a=3, phi=phi, omega=omega), None


def cases() -> list[Case]:
    """The benchmark cases, family by family."""
    groups = (
        _exact(),
        _loads_and_supports(),
        _sawczuk(),
        _rosman(),
        _kwiecinski_slabs(),
        _kwiecinski_grids(),
    )
    return [
        Case(name := f"{family}/{detail}", family, result, printed, name in QUICK)
        for group in groups
        for family, detail, result, printed in group
    ]
