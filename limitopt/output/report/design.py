"""The report of a design: the verdict, the schedule, and the reinforcement of each face."""

from limitopt.base.text import figure
from limitopt.output.design_summary import (
    MASS_NOTE,
    arrangements_covered,
    capacity_rows,
    design_verdict,
    schedule_rows,
)
from limitopt.output.plot.design import reinforcement_panel
from limitopt.output.plot.sheet import sheet
from limitopt.output.report.given import input_chapter, not_checked_chapter, worked_section
from limitopt.output.report.page import WIDTH, Answer, Block, Bullets, Chapter, Picture, Table, page
from limitopt.output.report.tables import steel_tables
from limitopt.results.design import DesignedSteel


def _schedule(design: DesignedSteel) -> list[Block]:
    blocks: list[Block] = []
    if design.mass is not None:
        heading, *rows = schedule_rows(design)
        blocks += [Table("", heading, rows, 2, totals=1), MASS_NOTE]
    _, *rows = capacity_rows(design)
    if rows:
        heading = ["", "capacity", "", f"of {figure(design.steel)} in all", ""]
        blocks.append(Table("Capacities", heading, rows, 1))
    return blocks


def design_report(design: DesignedSteel, model_file: str = "") -> str:
    """Return the report of a design as one HTML page."""
    plan = design.built_plan
    is_metal = all(each.criterion != "johansen" for _, each in plan.model.capacities())
    plans: list[Block] = [
        Picture(
            sheet(plan, [[reinforcement_panel(plan, top=top)]], WIDTH, tallest=2.8),
            "The plate" if is_metal else f"The steel of the {'top' if top else 'bottom'} face",
            "Each label gives all the steel of its part, and holds for the parts of its tint.",
        )
        for top in ((False,) if is_metal else (False, True))
    ]
    lines = [line.replace("`", "") for line in design_verdict(design)]
    headline = f"Adequate in bending with the steel of this schedule{arrangements_covered(design)}."
    answer: list[Block] = [Answer([headline, *lines], is_favourable=True)]
    chapters = [
        Chapter("answer", "", answer),
        Chapter("warnings", "Warnings", [Bullets(design.warnings)] if design.warnings else []),
        Chapter("schedule", "Schedule", _schedule(design)),
        Chapter("plans", "Reinforcement", plans),
        Chapter("steel", "Steel", [*steel_tables(plan.model), *worked_section(plan.model)]),
        input_chapter(plan, design.model.slab.mesh),
        not_checked_chapter(plan),
    ]
    return page(design.model, "Design of the steel for bending", chapters, model_file)
