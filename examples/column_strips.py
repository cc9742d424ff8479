"""Compare the moments of a flat slab's inner bay with the shares of the strip method.

The column strip is the middle half of the bay's width. It is commonly given 60 to 80% of the
hogging moment, and 50 to 70% of the sagging moment.
"""

import matplotlib.pyplot as plt

import limitopt

SPAN, COLUMN, LOAD = 6.0, 0.4, 12.0
EDGE, FACE = SPAN / 2, COLUMN / 2

# One column of an endless floor, with the slab round it up to the middle of each span.
bay = limitopt.Model(
    slab={
        "outline": [(-EDGE, -EDGE), (EDGE, -EDGE), (EDGE, EDGE), (-EDGE, EDGE)],
        "edges": "symmetry",
        "capacity": {"m": 35, "m_top": 70},
    },
    columns=[{"at": (0, 0), "size": (COLUMN, COLUMN)}],
    loads=[{"kind": "area", "value": LOAD}],
)
moments = limitopt.solve(bay, gap="5%", applied=True).applied.moments

figure, ax = plt.subplots(layout="constrained")
totals = []
for name, x, code in [("column face", FACE, "60 to 80%"), ("midspan", EDGE, "50 to 70%")]:
    whole = moments.across((x, -EDGE), (x, EDGE))
    strip = moments.across((x, -SPAN / 4), (x, SPAN / 4))
    share = strip.total_moment / whole.total_moment
    print(f"At the {name}: {whole.total_moment:.1f} kN·m, {share:.0%} in the column strip ({code})")
    ax.plot(whole.points[:, 1], whole.moment, label=name)
    totals.append(whole.total_moment)

free_moment = LOAD * SPAN * (SPAN - COLUMN) ** 2 / 8
print(f"Together they are {totals[1] - totals[0]:.1f} kN·m, and statics needs {free_moment:.1f}")

ax.axvspan(-SPAN / 4, SPAN / 4, color="0.92", label="column strip")
ax.set(xlabel="y (m)", ylabel="mx (kN·m/m)")
ax.legend()
figure.savefig("column_strips.png")
