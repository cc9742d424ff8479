"""The chapters that follow from a model alone: its input, its steel, and what is not checked."""

import os
from functools import partial

from limitopt.base.document import METRES, NEWTONS
from limitopt.base.quantities import in_si
from limitopt.base.text import figure
from limitopt.geometry.assumptions import NOT_CHECKED, assumptions
from limitopt.geometry.plan import Plan
from limitopt.model import Model, Section
from limitopt.model.section import Plate
from limitopt.output.plot.model import draw_plan
from limitopt.output.plot.sheet import sheet
from limitopt.output.plot.steel import steel_panels
from limitopt.output.report.page import WIDTH, Block, Bullets, Chapter, Picture, Table
from limitopt.output.report.tables import input_tables, steel_tables
from limitopt.output.report.worked import worked_rows


def input_chapter(plan: Plan, mesh_file: str | None = None) -> Chapter:
    """Return the chapter with the plan of the slab as given, and the tables of its input."""
    drawn = sheet(plan, [[partial(draw_plan, plan=plan, names=True)]], WIDTH, tallest=4.2)
    key = "An item without a name has its number: e edge, w wall, c column, r rib, z zone, s soil."
    blocks: list[Block] = [Picture(drawn, "The slab as given", key), *input_tables(plan)]
    if mesh_file:
        name = os.path.basename(mesh_file)
        blocks.insert(0, f"The outline and the groups were read from the mesh {name}.")
    return Chapter("input", "Input", blocks)


def worked_section(model: Model) -> list[Table]:
    """Return a table that works out the capacity of the first bars or plate, step by step.

    The list is empty if all capacities are given as moments.
    """
    units, metre = model.units, METRES[model.units.length]
    for name, capacity in model.capacities():
        for layer in capacity.layers():
            if isinstance(plate := layer.strength, Plate):
                t_mm = 1e3 * in_si(plate.thickness, metre)
                fy = in_si(plate.fy, NEWTONS[units.force] / metre**2) / 1e6
                steps = f"m = fy·t² / 4 = {fy:g} × {t_mm:g}² / 4"
                used = f"{figure(plate.moment(units))} {units.moment_per_width}"
                rows = [
                    ["Plastic moment", steps, f"{figure(fy * t_mm**2 / 4)} N·mm/mm"],
                    ["As used in the model", "", used],
                ]
                return [Table(f"One section worked: {name}", ["", "in mm and MPa", ""], rows, 2, 1)]
            if isinstance(layer.strength, Section):
                where = f"{name}, {'top' if layer.top else 'bottom'} bars at {layer.angle:g}°"
                heading, *rows = worked_rows(layer.strength, units)
                return [Table(f"One section worked: {where}", heading, rows, 2, 1)]
    return []


def steel_chapter(plan: Plan) -> Chapter:
    """Return the chapter with the capacities in plan and in tables, and one worked section."""
    drawn = sheet(plan, [steel_panels(plan)], WIDTH, tallest=3.5)
    blocks: list[Block] = [Picture(drawn, "The capacities in plan"), *steel_tables(plan.model)]
    return Chapter("steel", "Steel", [*blocks, *worked_section(plan.model)])


def not_checked_chapter(plan: Plan) -> Chapter:
    """Return the chapter that lists what the analysis assumes and does not check."""
    items = [
        NOT_CHECKED,
        "The slab is taken as thin, rigid and perfectly plastic, with no membrane action.",
        "The strength of the supports, unless the input limits it, and the anchorage and detailing "
        "of the steel, are taken for granted.",
        *["The strength of a rigid zone is taken for granted."] * bool(plan.is_rigid.any()),
        *[
            "The cover of a loaded opening is not checked. It is taken to pass its load to the "
            "edges as line loads with the same resultant."
        ]
        * any(opening.loaded for opening in plan.model.openings),
        "No partial factor is applied beyond those in the input.",
        *assumptions(plan),
    ]
    return Chapter("not-checked", "Not checked", [Bullets(items)])
