"""Small labels on a plan, kept off each other."""

import textwrap

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.text import Annotation

from limitopt.base.arrays import Floats
from limitopt.output.plot.canvas import INK, any_script, literal

_TAG = "tag"
_ON_TOP = 7
# The places that a label tries, in its own widths and heights from where it was put.
_SHIFTS = [(x, y) for y in (0, 1, -1, -2, 2) for x in (0, -1.2, 0.6)]


def tag(axes: Axes, at: Floats, text: str, offset: tuple[float, float] = (0, 0)) -> None:
    """Write a short text at a point of the model, or some points of type away from it."""
    axes.annotate(
        "\n".join(textwrap.fill(line, 24) for line in literal(text).splitlines()),
        (at[0], at[1]),
        xytext=offset,
        textcoords="offset points",
        ha="left" if offset[0] else "center",
        va="center",
        size=6.5,
        color=INK,
        bbox={"boxstyle": "round,pad=0.12", "fc": "white", "ec": "none", "alpha": 0.85},
        zorder=_ON_TOP,
        gid=_TAG,
        annotation_clip=False,
    ).set_in_layout(False)


def separate_tags(axes: Axes) -> None:
    """Move each tag off the earlier labels and onto the panel, or drop it if there is no room."""
    dpi = axes.figure.dpi
    renderer = RendererAgg(1, 1, dpi)  # type: ignore[no-untyped-call]
    room = axes.get_window_extent().padded(0.1 * dpi)
    tags = [each for each in axes.texts if isinstance(each, Annotation) and each.get_gid() == _TAG]
    with any_script():
        taken = [each.get_window_extent(renderer) for each in axes.texts if each not in tags]
        for each in tags:
            box = each.get_window_extent(renderer).padded(dpi / 72)
            for x, y in _SHIFTS:
                moved = box.translated(x * box.width, y * box.height)
                if room.x0 <= moved.x0 and moved.x1 <= room.x1 and not moved.count_overlaps(taken):
                    across, up = each.xyann
                    each.xyann = across + x * box.width * 72 / dpi, up + y * box.height * 72 / dpi
                    taken.append(moved)
                    break
            else:
                each.remove()
