"""Draw a mesh and its mechanism side by side, as a figure for a paper."""

import matplotlib.pyplot as plt

import limitopt
from limitopt import examples

result = limitopt.solve(limitopt.load(examples.path("corner-bay")), gap="2%")

figure, (left, right) = plt.subplots(1, 2, figsize=(7, 3.2), sharey=True, layout="constrained")
result.plot(panels=["mesh", "mechanism"], ax=[left, right])
left.set_title(f"(a) {len(result.mechanism.mesh.triangles)} triangles", loc="left")
right.set_title(f"(b) {result.lower:.3f} ≲ λ ≲ {result.upper:.3f}", loc="left")
right.set_ylabel("")
figure.savefig("paper_figure.pdf")
figure.savefig("paper_figure.png", dpi=150)
