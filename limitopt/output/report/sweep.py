"""The report of a sweep: that of its worst case, with a chapter on how that case was found."""

from limitopt.output.plot.sweep import plot_sweep
from limitopt.output.report.collapse import result_chapters, verdict_chapter
from limitopt.output.report.page import Block, Bullets, Chapter, Picture, Table, page
from limitopt.output.sweep_summary import caveats, findings, grid_rows, where
from limitopt.results.collapse import Collapse
from limitopt.results.swept import SweptCases


def sweep_page(sweep: SweptCases, result: Collapse, model_file: str = "") -> str:
    """Return a sweep's HTML report. `result` is its worst case, solved again with its fields."""
    worst = sweep.worst
    assert worst is not None
    which = f"This is the worst of the {len(sweep.tried):,} cases of a sweep: {where(worst)}."
    blocks: list[Block] = [
        "The sweep keeps only the bounds of each case. The worst one was solved again for this "
        "report, so its bounds may differ a little from those here.",
        Bullets(findings(sweep)),
        Picture(plot_sweep(sweep, titled=False), "The collapse factor over the sweep"),
    ]
    if rows := grid_rows(sweep):
        blocks.append(Table("", rows[0], rows[1:], 0))
    mechanism, reactions, *rest = result_chapters(result)
    verdict = verdict_chapter(result, [" ".join([which, *caveats(sweep, worst)])])
    if reactions.blocks:
        note = "These are for this case alone: another case may load a support more."
        reactions = reactions._replace(blocks=[note, *reactions.blocks])
    chapters = [verdict, mechanism, reactions, Chapter("sweep", "The sweep", blocks), *rest]
    return page(result.model, "Worst case of a sweep", chapters, model_file)
