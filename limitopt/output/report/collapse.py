"""The report of a result, chapter by chapter."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from limitopt.base.text import bounds_text, percent
from limitopt.geometry.assumptions import NOT_CHECKED
from limitopt.output import summary
from limitopt.output.plot.convergence import plot_convergence
from limitopt.output.plot.deflected import plot_deflected
from limitopt.output.plot.mechanism import MOST_NUMBERED, draw_mechanism, draw_small, draw_straight
from limitopt.output.plot.sheet import Panel, sheet
from limitopt.output.report.given import input_chapter, not_checked_chapter, steel_chapter
from limitopt.output.report.page import WIDTH, Answer, Block, Chapter, Picture, Table, page
from limitopt.output.report.state import moments_chapter, reactions_chapter
from limitopt.output.verdict import shown_combination, verdict
from limitopt.results.collapse import RESIDUAL_LIMIT, Collapse, Residuals, Round

_SMALL_IN_ROW, _SMALL_IN_PICTURE = 3, 9


def verdict_chapter(result: Collapse, more: Sequence[str] = ()) -> Chapter:
    """Return the chapter with the verdict, the sentences in `more`, and the warnings."""
    lines = [*verdict(result), *more, f"The factor multiplies the scaled loads. {NOT_CHECKED}"]
    warnings = [f"Warning: {each}." for each in result.warnings]
    return Chapter("verdict", "", [Answer(lines, bool(result.adequate)), *warnings])


def mechanism_chapter(result: Collapse) -> Chapter:
    """Return the chapter with the upper bound's mechanism and the loads at collapse."""
    drawn = sheet(result.plan, [[partial(draw_mechanism, result=result)]], WIDTH, tallest=4.2)
    whose = f" of {shown_combination(result)}" if result.combinations else ""
    note = "Heavier lines turn more."
    if not result.pattern:
        note += " Bending that is spread over an area is drawn as many light lines."
    blocks: list[Block] = [
        Picture(drawn, f"The mechanism that proves the upper bound{whose}", note)
    ]
    if result.upper > 0:
        heading, *rows = summary.collapse_loads(result)
        blocks.append(Table("", heading, rows, 1))
    return Chapter("mechanism", "Mechanism", blocks)


def combinations_chapter(result: Collapse) -> Chapter:
    """Return the chapter with each combination's bounds and mechanism."""
    blocks: list[Block] = []
    if result.combinations:
        rows = summary.combination_rows(result)
        blocks.append(Table("", ["combination", "collapse factor", ""], rows, 1))
    panels: list[Panel] = [
        partial(draw_small, result=each) for each in result.combinations.values()
    ]
    for first in range(0, len(panels), _SMALL_IN_PICTURE):
        some = panels[first : first + _SMALL_IN_PICTURE]
        grid = [some[start : start + _SMALL_IN_ROW] for start in range(0, len(some), _SMALL_IN_ROW)]
        drawn = sheet(result.plan, grid, WIDTH, coordinates=False, tallest=1.7, even=True)
        blocks.append(Picture(drawn, "The mechanism of each combination"))
    return Chapter("combinations", "Combinations", blocks)


def _comparison(result: Collapse, factor: float) -> str:
    own, upper = result.combinations.get(result.combination or "", result), result.mechanism.factor
    lower = own.unscaled_factor[0] if own.overloaded and own.unscaled_factor else own.lower
    excess = factor / upper - 1 if upper else 0.0
    whose = "this combination's" if result.combinations else "the"
    apart = f"{percent(abs(excess))} {'above' if excess > 0 else 'below'}"
    return (
        f"These straight lines give a factor {apart if abs(excess) > 1e-5 else 'equal to'} the "
        f"upper bound of {whose} bracket, {bounds_text(lower, upper)}. "
        "They are an upper bound too, for a check by hand; the verdict rests on the bracket."
    )


def work_chapter(result: Collapse) -> Chapter:
    """Return the chapter with the straight yield lines and their work equation."""
    plan, pattern = result.plan, result.yield_lines
    blocks: list[Block] = []
    if straight := result.straight_mechanism:
        drawn = sheet(plan, [[partial(draw_straight, result=result)]], WIDTH, tallest=3.4)
        blocks += [
            _comparison(result, straight.factor),
            Picture(
                drawn, "The mechanism in straight yield lines", "Numbers are rows of the table."
            ),
        ]
    if pattern:
        most = MOST_NUMBERED if straight else None
        heading, *rows = summary.work_rows(pattern, plan.scale.length, most)
        blocks += [
            Table(summary.work_caption(plan.model.units), heading, rows, 1, len(pattern.loads) + 1),
            summary.work_equation(pattern, overloaded=result.overloaded),
        ]
        if any(each.criterion == "von-mises" for _, each in plan.model.capacities()):
            blocks.append(
                "A straight hinge in a von Mises plate has 2/√3 times its plastic moment."
            )
    elif result.mechanism.factor > 0:
        blocks.append("This result holds no straight yield lines: solve with --report.")
    return Chapter("work", "Work equation", blocks)


def _history(result: Collapse) -> list[Round]:
    """Return the rounds, without lower bounds while the unscaled loads are undecided."""
    # A field proves no lower bound until the unscaled loads are shown to be carried.
    if result.unscaled_factor and not result.overloaded:
        return [replace(each, lower=None) for each in result.history]
    return list(result.history)


def convergence_chapter(result: Collapse) -> Chapter:
    """Return the chapter with the bounds after each round. It is empty for given yield lines."""
    if result.has_given_lines:
        return Chapter("convergence", "Convergence", [])
    history = _history(result)
    blocks: list[Block] = [
        f"The factor on the {'unscaled' if result.overloaded else 'scaled'} loads after each "
        "round, as the run recorded it. Only the fields of the final bounds are kept."
    ]
    if len(history) > 2:
        drawn = plot_convergence(history, result.requested_gap, WIDTH)
        blocks.append(Picture(drawn, "The best bounds after each round"))
    rounds = [
        [str(number), f"{each.elements:,}", bounds_text(each.lower or None, each.upper)]
        for number, each in enumerate(history, 1)
        if each.upper < float("inf")
    ]
    blocks.append(Table("", ["round", "triangles", "factor"], rounds, 1))
    return Chapter("convergence", "Convergence", blocks)


def _residual_row(found: Residuals) -> list[str]:
    names = [found.combination, "as applied" if found.is_applied else "at collapse"]
    residuals = (f"{each:.1e}" for each in (found.equilibrium, found.strength))
    return [", ".join(filter(None, names)), f"{found.elements:,}", *residuals]


def verification_chapter(result: Collapse) -> Chapter:
    """Return the chapter that says how the bounds were rechecked, with the residuals."""
    text = (
        "The bounds are worked out again from their fields, without the solver, and are rounded "
        "outwards. The upper bound is the work equation of a mechanism that is continuous and "
        "obeys the supports."
    )
    rows = list(map(_residual_row, result.residuals))
    blocks: list[Block] = []
    if rows:
        text += (
            " The moments are checked for equilibrium, as a share of the load on the span, and "
            "against yield at every point, as a share of the capacity of that face in that "
            f"direction. Neither residual may exceed {RESIDUAL_LIMIT:.0e}."
        )
        heading = ["moments", "triangles", "equilibrium residual", "yield residual"]
        blocks.append(Table("", heading, rows, 1))
    note = "Its size is arbitrary: it is not a deflection in service."
    shape = Picture(plot_deflected(result, 0.55 * WIDTH), "The mechanism in three dimensions", note)
    return Chapter("verification", "Verification", [text, *blocks, shape])


def result_chapters(result: Collapse) -> list[Chapter]:
    """Return the chapters that follow the verdict, with the mechanism and the reactions first."""
    plan = result.plan
    return [
        mechanism_chapter(result),
        reactions_chapter(result),
        combinations_chapter(result),
        input_chapter(plan, result.model.slab.mesh),
        steel_chapter(plan),
        moments_chapter(result),
        work_chapter(result),
        convergence_chapter(result),
        verification_chapter(result),
        not_checked_chapter(plan),
    ]


def report_page(result: Collapse) -> str:
    """Return the report of a collapse analysis as one HTML page."""
    chapters = [verdict_chapter(result), *result_chapters(result)]
    return page(result.model, "Plastic collapse load", chapters, result.model_file)
