"""Look for a worse position of the moving loads between the steps."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from limitopt.analysis.sweep.cases import BETWEEN_STEPS, POSITION, Case, Cases
from limitopt.analysis.sweep.travel import Travel
from limitopt.results.sweep_rows import Row, Value
from limitopt.results.swept import worst_of

# Each round tries the positions that lie this share of a step from the worst one so far.
SHARES = (1 / 2, 1 / 4, 1 / 8)


def unsettled(
    cases: Cases, rows: Sequence[Row]
) -> Iterator[tuple[dict[str, Value], Travel, Row | None]]:
    """Yield each point of the grid that may have a worse position, with its worst row so far."""
    groups: dict[tuple[Value, ...], list[Row]] = {}
    names = list(cases.travels[0][0]) if cases.travels else []
    for row in rows:
        groups.setdefault(tuple(row.values[name] for name in names), []).append(row)
    for values, travel in cases.travels:
        worst = worst_of(groups.get(tuple(values.values()), ()))
        # Nothing is worse than a factor of zero.
        if worst is None or worst.upper != 0:
            yield values, travel, worst


def around_worst(cases: Cases, rows: Sequence[Row], share: float) -> Iterator[Case]:
    """Yield the cases this share of a step from the worst, for each point of the grid."""
    for values, travel, worst in unsettled(cases, rows):
        if worst is not None and worst.lower != 0:
            where: Any = worst.values
            for position in travel.route.around(where, share):
                yield cases.between_steps(values, travel, position)


def saved_case(cases: Cases, key: str, cells: Mapping[str, str]) -> Case | None:
    """Return the case of a table's row, if it is this sweep's at a position between the steps.

    It need not be one that this run would try, since a finer grid has another worst position.
    """
    if BETWEEN_STEPS not in cells["note"]:
        return None
    for values, travel in cases.travels:
        if all(_may_be(value, cells[name]) for name, value in values.items()):
            where = {name: float(cells[name]) for name in POSITION if name in cells}
            case = cases.between_steps(values, travel, travel.route.position(where))
            if case.key == key:
                return case
    return None


def _may_be(value: Value, cell: str) -> bool:
    """Return whether a table's cell could hold this value."""
    # This quick test spares building the case for every point of the grid.
    try:
        return isinstance(value, str | bool) or float(cell) == value
    except ValueError:
        return False
