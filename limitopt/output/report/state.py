"""The chapters on a result's reactions and moments."""

from functools import partial

from limitopt.base.text import force_text
from limitopt.geometry.stiffness import stiffness_assumptions
from limitopt.output import applied_summary, summary
from limitopt.output.plot.moments import draw_rib_moments, field_panels
from limitopt.output.plot.reactions import draw_reactions
from limitopt.output.plot.sheet import sheet
from limitopt.output.report.page import WIDTH, Block, Chapter, Picture, Table
from limitopt.output.verdict import shown_combination, shown_moments, state_of_moments
from limitopt.results.applied import YIELDED
from limitopt.results.collapse import Collapse


def reactions_chapter(result: Collapse) -> Chapter:
    """Return the chapter of reactions: under the applied loads if found, or else at collapse."""
    plan, applied = result.plan, result.applied
    if applied and applied.reactions:
        scope = applied_summary.scope(applied)
        over = [f"Least and greatest are over {scope}."] * bool(scope)
        notes = [*applied_summary.shortfalls(applied), *over, applied_summary.NO_SHEAR_CHECK]
        blocks: list[Block] = [" ".join(notes + stiffness_assumptions(plan))]
        for caption, (heading, *rows) in applied_summary.reaction_tables(applied):
            blocks.append(Table(caption, heading, rows, 1))
        drawn = sheet(plan, [[partial(draw_reactions, applied=applied)]], WIDTH, tallest=2.7)
        blocks.append(Picture(drawn, "The force on each support, upwards"))
        return Chapter("reactions", applied_summary.reactions_title(applied), blocks)
    if result.statics is None:
        return Chapter("reactions", "Reactions", [])
    heading, rows = ["", f"{plan.model.units.force} upwards"], summary.reaction_rows(result.statics)
    note = f"At {state_of_moments(result)}. {summary.ONE_OF_MANY}"
    if applied:
        note += f" {applied_summary.NOT_FOUND}"
    return Chapter("reactions", "Reactions at collapse", [note, Table("", heading, rows, 1, 2)])


def _peaks(result: Collapse) -> Table:
    units, rows = result.model.units, []
    for name, each in (result.combinations or {"": result}).items():
        if each.applied and (peaks := each.applied.peaks):
            moments = [*peaks.mx[::-1], *peaks.my[::-1], max(map(abs, peaks.mxy))]
            field = each.applied.moments
            rows.append(
                [
                    name,
                    *(force_text(value, max(map(abs, moments)), 3) for value in moments),
                    force_text(peaks.shear, peaks.shear, 3),
                    "" if field is None else "yes" if field.utilisation.max() >= YIELDED else "no",
                ]
            )
    heading = ["", "mx max", "mx min", "my max", "my min", "|mxy|", "shear", "yields"]
    over = " over the arrangements" * bool(result.coverage)
    return Table(
        f"Peaks{over}, in {units.moment_per_width} and {units.line_load}", heading, rows, 1
    )


def moments_chapter(result: Collapse) -> Chapter:
    """Return the chapter of moments: under the applied loads if found, or else at collapse."""
    plan, shown = result.plan, shown_moments(result)
    if shown is None:
        text = "No moment field that carries any load was found, and so there are no reactions."
        if result.lower is None:
            text = "This method finds no moments, and so no reactions and no lower bound."
        return Chapter("moments", "Moments", [text])
    panels = field_panels(plan, shown.samples, applied=shown.is_applied)
    if shown.samples.ribs:
        panels.append(partial(draw_rib_moments, plan=plan, samples=shown.samples))
    note = (
        "They are one safe way to carry the load, not the elastic moments; away from the yield "
        "lines there are many others."
    )
    names = ["bending moments mx", "my, sagging positive", "twisting moments"]
    names += ["smoothed shear forces, whose scale ends below their peak"] * shown.is_applied
    names.append("the share of the capacity that is used")
    names += ["the pressure on the soil"] * bool(plan.model.soil)
    names += ["the moments in the ribs"] * bool(shown.samples.ribs)
    if shown.is_applied:
        note = (
            "They are elastic where the slab has not yielded. Crosses mark the peaks. Shear has no "
            "finite peak at a point force or a sharp corner, so a peak there depends on the mesh: "
            "start from the reaction."
        )
    note += " Rigid zones are not checked, and show no moments." * bool(plan.is_rigid.any())
    whose = f", for {shown_combination(result)}" if result.combinations else ""
    if result.arrangements and shown.is_applied:
        whose += f", with the patterned load on {result.arrangements[0].name}"
    blocks: list[Block] = [f"These are the moments {shown.loads}{whose}. {note}"]
    for start in range(0, len(panels), 2):
        row, caption = (
            panels[start : start + 2],
            " and ".join(names[start : start + 2]).capitalize(),
        )
        blocks.append(Picture(sheet(plan, [row], WIDTH, coordinates=False, tallest=2.4), caption))
    if shown.is_applied:
        return Chapter("moments", "Moments and shear forces", [*blocks, _peaks(result)])
    return Chapter("moments", "Moments at collapse", blocks)
