"""A sweep as text."""

import math
from collections import Counter

from limitopt.base.text import bounds_text, printable, table
from limitopt.geometry.assumptions import NOT_CHECKED
from limitopt.results.sweep_rows import TRIED_ARRANGEMENTS, Row, Status, Value
from limitopt.results.swept import SweptCases, has_bound

_MOST_LISTED = 25
_STATUSES: dict[Status, str] = {
    "converged": "converged",
    "wide": "wider than asked",
    "unloaded": "with no scaled load on the span",
    "failed": "failed",
}


def value_text(value: Value) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def where(row: Row) -> str:
    """Return a row's parameters and position as "name = value" pairs."""
    return ", ".join(f"{name} = {value_text(value)}" for name, value in row.values.items())


def _factor(row: Row) -> str:
    return bounds_text(row.lower, row.upper) if has_bound(row) else row.status


def findings(sweep: SweptCases) -> list[str]:
    """Return sentences on how the cases ended, which is the worst, and what qualifies that."""
    counts = Counter(row.status for row in sweep.rows)
    parts = [f"{counts[key]:,} {text}" for key, text in _STATUSES.items() if key in counts]
    if missing := sweep.cases - len(sweep.rows):
        parts.append(f"{missing:,} not run, since the sweep was interrupted")
    lines = [f"{sweep.cases:,} case{'s' * (sweep.cases > 1)}: {', '.join(parts)}."]
    if sweep.refined:
        lines.append(f"Positions added by the search for the worst: {len(sweep.refined):,}.")
    if sweep.interrupted and not missing:
        lines.append("The search between the steps was interrupted.")
    if sweep.search_failed:
        lines.append("The search between the steps could not solve every position.")
    if sweep.resumed:
        lines.append(f"Read from the file, not solved again: {sweep.resumed:,}.")
    if worst := sweep.worst:
        kind = "position" if sweep.has_moving_loads and not sweep.parameters else "case"
        lines += [f"Worst {kind}: {where(worst)}", f"Collapse factor there: {_factor(worst)}"]
        if worst.note:
            lines.append(f"Note: {worst.note}.")
        lines += caveats(sweep, worst)
    return lines


def caveats(sweep: SweptCases, worst: Row) -> list[str]:
    """Return sentences that say why another case may be worse than this one."""
    if worst.upper == 0:
        return []
    lines, upper = [], worst.upper or math.inf
    others = [row for row in sweep.tried if row is not worst]
    if worst.lower is None:
        lines.append("These are upper bounds: any case may collapse at less.")
    elif count := sum(row.lower is not None and row.lower < upper for row in others):
        lines.append(f"Cases whose bounds overlap the worst one's may be worse: {count:,}.")
    if len(sweep.rows) < sweep.cases or sweep.failed:
        lines.append("A case without a result may be worse.")
    if count := sum(TRIED_ARRANGEMENTS in row.note for row in sweep.tried):
        lines.append(
            "Cases in which an arrangement of the patterned loads that was not tried may be "
            f"worse: {count:,}."
        )
    if sweep.has_moving_loads:
        lines.append(
            "The worst is that of the positions tried. "
            "A position between those that were tried may be worse."
        )
    return lines


def grid_rows(sweep: SweptCases) -> list[list[str]]:
    """Return the heading and a row for each point of the grid, or nothing if there are too many."""
    listed = sweep.governing_rows()
    if not sweep.parameters or not 0 < len(listed) <= _MOST_LISTED:
        return []
    names = [*sweep.parameters, *(("x", "y") if sweep.has_moving_loads else ())]
    rows = [
        [*(value_text(row.values.get(name, "")) for name in names), _factor(row)] for row in listed
    ]
    return [
        [*names, "worst collapse factor" if sweep.has_moving_loads else "collapse factor"],
        *rows,
    ]


def summary(sweep: SweptCases) -> str:
    """Return the text that `limitopt sweep` prints."""
    blocks = [sweep.model.title, "\n".join(findings(sweep))]
    if rows := grid_rows(sweep):
        blocks.append(table(rows))
    if failed := sweep.failed:
        lines = [f"  {where(row)}: {row.note}" for row in failed[:5]]
        lines += [f"  and {len(failed) - 5:,} more"] * (len(failed) > 5)
        blocks.append("\n".join(["Failed", *lines]))
    return printable(
        "\n\n".join(filter(None, [*blocks, "\n".join([*sweep.assumptions, NOT_CHECKED])]))
    )
