"""Redraw the pictures of the README, the gallery and the pages on output and signs.

    python benchmarks/gallery.py [FOLDER [EXAMPLE ...]]

Results are kept in FOLDER, if one is given, and are then read from it instead of being solved.
With the names of examples, only their pictures are redrawn.
"""

import io
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import limitopt
from limitopt import examples

IMAGES = Path(__file__).parents[1] / "docs" / "images"
GALLERY = (
    *("flat-slab", "skew-deck", "ribbed-floor", "balcony", "cover-plate"),
    *("tank-wall", "pad-footing", "bolted-end-plate", "masonry-panel"),
)
RED, BLUE, GREEN = "#c0392b", "#1f5fa8", "#1b7f4b"

SYMBOLS = {
    "slab": {
        "outline": [[0, 0], [6, 0], [12, 0], [12, 5], [6, 5], [0, 5]],
        "edges": [
            *("simple", "resting", "free", {"kind": "clamped", "hogging": 10}),
            *("clamped", "symmetry"),
        ],
        "capacity": {"m": 30, "m_top": 30},
    },
    "openings": [{"outline": [[1, 3], [2.2, 3], [2.2, 4], [1, 4]]}],
    "zones": [{"outline": [[9.5, 1.5], [12, 1.5], [12, 3.5], [9.5, 3.5]], "capacity": {"m": 50}}],
    "walls": [{"line": [[3, 0.7], [3, 2.2]]}, {"line": [[3, 2.8], [3, 4.3]], "resting": True}],
    "columns": [
        {"at": [11, 0.8]},
        {"at": [11, 2.5], "size": [0.4, 0.4]},
        {"at": [11, 4.2], "size": [0.4, 0.4], "joint": "rigid"},
    ],
    "ribs": [{"line": [[8.5, 0], [8.5, 5]], "sagging": 100}],
    "loads": [
        {"kind": "area", "value": 6, "scaled": False},
        {"kind": "area", "outline": [[4.5, 3], [7, 3], [7, 4.2], [4.5, 4.2]], "value": 10},
        {"kind": "line", "line": [[4.5, 2], [7, 2]], "value": 8},
        {"kind": "point", "at": [5.75, 1], "value": 20},
    ],
}


def solved(name: str, folder: Path | None, method: str = "bracket") -> limitopt.Result:
    saved = folder and folder / f"{name}-{method}.npz"
    if saved and saved.exists():
        return limitopt.verify(saved)
    result = limitopt.solve(limitopt.load(examples.path(name)), method=method)
    if not result.converged:
        sys.exit(f"{name} did not converge: {result}")
    result = result.with_applied()
    if saved:
        result.save(saved)
    return result


def rendered(figure: Figure, dpi: int) -> Image.Image:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=dpi)
    return Image.open(buffer).convert("RGB")


def write(image: Image.Image, name: str) -> None:
    """With a palette, which keeps the repository small."""
    small = image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE)
    small.save(IMAGES / f"{name}.png", optimize=True)
    print(f"{name}.png", flush=True)


def first_row(figure: Figure, dpi: int) -> Image.Image:
    """A result's picture without its row of moments."""
    key = figure.legends[0]
    for text, handle in zip(key.get_texts(), key.legend_handles, strict=True):
        for part in (text, handle):
            part.set_visible(text.get_text() != "negative moment")
    pixels = np.asarray(rendered(figure, dpi))
    cut = round((1 - figure.axes[0].get_position().y0) * len(pixels) + 0.5 * dpi)
    resume = round((1 - figure.axes[-1].get_position().y0) * len(pixels) + 0.5 * dpi)
    return Image.fromarray(np.vstack([pixels[:cut], pixels[resume:]]))


def signs() -> Figure:
    figure = Figure(figsize=(9, 3), layout="constrained")
    plan, section = figure.subplots(1, 2, width_ratios=[2, 3])

    def arrow(axes, start, end, text, colour="black"):
        axes.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": colour})
        axes.annotate(text, end, (3, 2), textcoords="offset points", color=colour)

    plan.fill([0, 4, 4, 0], [0, 0, 2.6, 2.6], fc="#f4f2ee", ec="black", lw=0.9)
    arrow(plan, (0, 0), (4.7, 0), "x")
    arrow(plan, (0, 0), (0, 3.1), "y")
    plan.plot([1.2, 3.6], [0.6, 0.6], [0.5, 0.5], [0.6, 2.3], color=RED, lw=2)
    plan.text(2.3, 0.25, "bars for mx", color=RED)
    plan.text(0.6, 2.1, "bars for my", color=RED)
    turn = np.linspace(0, np.radians(35), 20)
    plan.plot(1.2 + np.cos(turn), 0.6 + np.sin(turn), color="black", lw=0.7)
    plan.plot([1.2, 3.2], [0.6, 2.0], color="black", lw=0.9, ls="--")
    plan.text(2.25, 0.9, "angle")
    plan.set(title="Seen from above", xlim=(-0.3, 5.1), ylim=(-0.3, 3.4))

    x = np.linspace(0, 7, 141)
    z = -2.6 * (x / 7) ** 2 * (3 - 5 * x / 7 + 2 * (x / 7) ** 2)
    section.fill_between(x, z - 0.2, z + 0.2, fc="#f4f2ee", ec="black", lw=0.9)
    section.fill([-0.3, 0, 0, -0.3], [-0.7, -0.7, 0.7, 0.7], fc="white", hatch="xxx", lw=0)
    section.plot(x[:32], z[:32] + 0.11, color=BLUE, lw=2, ls="--")
    section.plot(x[45:125], z[45:125] - 0.11, color=RED, lw=2)
    section.text(0.15, 0.35, "hogging, negative:\ntop steel", color=BLUE)
    section.text(4, -1.1, "sagging, positive:\nbottom steel", color=RED, ha="center", va="top")
    arrow(section, (4, 0.8), (4, -0.4), "", GREEN)
    section.text(4.1, 0.45, "load, deflection", color=GREEN)
    arrow(section, (7, -1.3), (7, -0.22), "")
    section.text(7, -1.6, "reaction", ha="center")
    section.set(title="In section", xlim=(-0.4, 7.7), ylim=(-2.1, 1.6))
    for axes in (plan, section):
        axes.set_aspect("equal")
        axes.set_axis_off()
    return figure


def main(folder: Path | None, only: list[str]) -> None:
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
    for name in only or GALLERY:
        figure = solved(name, folder).plot()
        write(rendered(figure, 90), name)
        if name == "flat-slab":
            write(first_row(figure, 120), "readme")
    if only:
        return
    write(rendered(solved("corner-bay", folder, "rigid").plot(), 85), "yield-lines")
    write(rendered(limitopt.check(limitopt.Model.from_dict(SYMBOLS)).plot(), 105), "symbols")
    write(rendered(signs(), 100), "signs")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else None, sys.argv[2:])
