"""A study as text."""

from limitopt.base.text import (
    bounds_text,
    figure,
    percent,
    printable,
    rounded_down,
    rounded_up,
    table,
)
from limitopt.geometry.assumptions import NOT_CHECKED
from limitopt.results.convergence import Convergence, Row, Series

_HEADING = ["triangles", "lower unknowns", "upper unknowns", "lower", "upper", "gap", "seconds"]
_STOPS = {
    "time limit": "The time limit stopped this series.",
    "element limit": "A finer mesh would exceed the element limit.",
    "level limit": "The levels ran out before the gap or the size was reached.",
    "interrupted": "This series was interrupted.",
    "solver": "Memory ran out.",
}
_MISSING = "–"


def rates_text(series: Series) -> str:
    """Return the rates of convergence that a series has, as one line."""
    rates = {"lower": series.lower_rate, "upper": series.upper_rate, "gap": series.gap_rate}
    # Adding zero turns −0.00 into 0.00.
    return ", ".join(f"{name} {round(r, 2) + 0:.2f}" for name, r in rates.items() if r is not None)


def _cells(row: Row) -> list[str]:
    counts = (row.elements, row.lower_unknowns, row.upper_unknowns)
    return [
        *(_MISSING if count is None else f"{count:,}" for count in counts),
        _MISSING if row.lower is None else rounded_down(row.lower, 6),
        _MISSING if row.upper is None else rounded_up(row.upper, 6),
        _MISSING if row.gap is None else percent(row.gap),
        f"{row.seconds:.2f}",
    ]


def _block(series: Series) -> str:
    lines = [series.name]
    if series.rows:
        lines.append(table([_HEADING, *map(_cells, series.rows)]))
    if rates := rates_text(series):
        lines.append(f"  Fitted rates: {rates}")
    lines += [
        f"  The {bound} bound has stalled: the finest mesh did not improve it, so it has no rate."
        for bound in series.stalled
    ]
    if series.stopped_by:
        lines.append(f"  {_STOPS[series.stopped_by]}")
    return "\n".join(lines)


def _conclusion(study: Convergence) -> list[str]:
    lines = [f"Collapse factor, verified: {bounds_text(study.lower, study.upper)}"]
    if len(study.model.combinations) > 1:
        lines.append("That is for this combination alone: another may govern.")
    if study.estimate is None:
        lines.append("No estimate: no bound converges steadily over its three finest meshes.")
    else:
        lines.append(f"Extrapolated estimate, not a bound: {figure(study.estimate, 5)}")
    rates = "A rate r means that an error falls as h^r, with h = 1/√triangles."
    if study.exact:
        return [*lines, f"{rates} Errors are measured from {study.exact:g}."]
    if study.estimate:
        return [*lines, f"{rates} Errors are measured from the estimate."]
    return [*lines, rates] if any(each.gap_rate is not None for each in study.series) else lines


def summary(study: Convergence) -> str:
    """Return the text that `limitopt study` prints."""
    blocks = [
        study.model.title,
        study.combination and f"Combination {study.combination}",
        *map(_block, study.series),
        "\n".join(_conclusion(study)),
        "\n".join([*study.assumptions, NOT_CHECKED]),
    ]
    return printable("\n\n".join(filter(None, blocks)))
