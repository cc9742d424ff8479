"""How the bounds closed in, round by round."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from limitopt.output.plot.canvas import HOGGING, INK, MUTED, SAGGING, new_figure
from limitopt.results.collapse import Round


def _finish(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set_xlabel("round", size=8)
    axes.tick_params(labelsize=8)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(fontsize=8, frameon=False)


def draw_bounds(axes: Axes, history: Sequence[Round]) -> None:
    """Draw the best bounds after each round."""
    rounds = np.arange(1, len(history) + 1)
    lower = np.array([each.lower or np.nan for each in history])
    axes.plot(rounds, [each.upper for each in history], "v-", color=SAGGING, label="upper bound")
    if np.isfinite(lower).any():
        axes.plot(rounds, lower, "^--", color=HOGGING, label="lower bound")
    axes.ticklabel_format(useOffset=False)
    axes.set_ylabel("factor", size=8)
    _finish(axes)


def plot_convergence(history: Sequence[Round], wanted_gap: float, width: float) -> Figure:
    """Return a figure of the bounds, and of the gap if there is one."""
    gaps = np.array([(each.lower and each.gap) or np.nan for each in history])
    figure = new_figure(width, 2.4)
    bounds, *others = figure.subplots(1, 1 + int(np.isfinite(gaps).any()), squeeze=False)[0]
    draw_bounds(bounds, history)
    for axes in others:
        axes.semilogy(np.arange(len(gaps)) + 1, 100 * gaps, "o-", color=INK, ms=4, label="gap")
        axes.axhline(100 * wanted_gap, color=MUTED, ls=":", label="asked for")
        low, high = axes.get_ylim()
        axes.set_ylim(10 ** np.floor(np.log10(low)), 10 ** np.ceil(np.log10(high)))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}%"))
        axes.yaxis.set_minor_formatter(NullFormatter())
        _finish(axes)
    return figure
