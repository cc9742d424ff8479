"""Compare how two element degrees converge on a clamped square, whose load is 42.851 (Fox 1974)."""

import limitopt

EXACT = 42.851

square = limitopt.Model(
    slab={
        "outline": [(0, 0), (1, 0), (1, 1), (0, 1)],
        "edges": "clamped",
        "capacity": {"m": 1, "m_top": 1},
    },
    loads=[{"kind": "area", "value": 1}],
)
study = limitopt.study(square, meshes="crossed", degrees=[(2, 2), (4, 3)], up_to=256, exact=EXACT)

for series in study.series:
    print(f"{series.name}: the gap falls as h^{series.gap_rate:.1f}")
    for row in series.rows:
        at_edge = row.result.moments.at((0, 0.5)).mx
        work = row.result.mechanism.dissipation
        in_hinges = work.edges.sum() / work.total
        print(
            f"  {row.elements:4} triangles: {row.lower:.3f} to {row.upper:.3f}, "
            f"mx at mid-edge {at_edge:.3f}, {in_hinges:.0%} of the work in hinges"
        )

study.plot("two_degrees.png", against="unknowns")
study.plot_meshes("two_degrees_meshes.png")
