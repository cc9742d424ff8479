"""A result as one self-contained page, for a checker to read, print and sign."""

import os
from dataclasses import replace
from functools import partial
from importlib.resources import files

import jinja2
from matplotlib.figure import Figure

from limitopt.adaptive.rounds import Round
from limitopt.base.text import bounds_text, printable
from limitopt.base.version import __version__
from limitopt.base.writing import check_writable, write_text
from limitopt.geometry.assumptions import NOT_CHECKED, assumptions
from limitopt.output import summary
from limitopt.output.plot.canvas import data_address
from limitopt.output.plot.convergence import plot_convergence
from limitopt.output.plot.deflected import plot_deflected
from limitopt.output.plot.mechanism import draw_mechanism
from limitopt.output.plot.model import draw_plan
from limitopt.output.plot.moments import draw_rib_moments, field_panels
from limitopt.output.plot.sheet import sheet
from limitopt.output.report.tables import Table, input_tables
from limitopt.output.verdict import shown_combination, state_of_moments, verdict
from limitopt.results.collapse import Collapse
from limitopt.verification.moments import TOLERANCE

# About the width of the printed page, so that type in the pictures keeps its size.
_WIDTH, _DPI = 7.5, 160


def _history(result: Collapse) -> list[Round]:
    """A field proves no lower bound until the unscaled loads are shown to be carried."""
    if result.unscaled_factor and not result.overloaded:
        return [replace(each, lower=None) for each in result.history]
    return list(result.history)


def _pictures(result: Collapse) -> dict[str, Figure]:
    plan, moments = result._case.plan, result.moments
    pictures = {
        "model": sheet(plan, [[partial(draw_plan, plan=plan, names=True)]], _WIDTH),
        "mechanism": sheet(plan, [[partial(draw_mechanism, result=result)]], _WIDTH),
        "deflected": plot_deflected(result, _WIDTH),
    }
    if moments is not None:
        fields = field_panels(plan, moments)
        pictures["moments"] = sheet(plan, [fields[:2], fields[2:]], _WIDTH, coordinates=False)
        if moments.ribs:
            ribs = partial(draw_rib_moments, plan=plan, samples=moments)
            pictures["ribs"] = sheet(plan, [[ribs]], _WIDTH)
    if len(result.history) > 1:
        pictures["convergence"] = plot_convergence(_history(result), result.requested_gap, _WIDTH)
    return pictures


def _check_row(name: str, result: Collapse) -> list[str]:
    residuals = ["no moment field", ""]
    if statics := result.statics:
        residuals = [f"{statics.equilibrium_residual:.1e}", f"{statics.yield_residual:.1e}"]
    return [name, f"{result.elements:,}", *residuals]


def _result_tables(result: Collapse) -> dict[str, Table]:
    units = result.model.units
    checks = [_check_row(*each) for each in (result.combinations or {"": result}).items()]
    rounds = [
        [str(number), f"{each.elements:,}", bounds_text(each.lower or None, each.upper)]
        for number, each in enumerate(_history(result), 1)
        if each.upper < float("inf")
    ]
    tables = {
        "checks": Table("", ["", "triangles", "equilibrium residual", "yield residual"], checks, 1),
        "rounds": Table("", ["round", "triangles", "factor"], rounds, 1),
    }
    if result.combinations:
        rows = summary.combination_rows(result)
        tables["combinations"] = Table("", ["combination", "collapse factor", ""], rows, 1)
    if result.upper > 0:
        heading, *rows = summary.collapse_loads(result)
        tables["loads"] = Table("", heading, rows, 1)
    if result.statics is not None:
        rows = summary.reaction_rows(result.statics)
        tables["reactions"] = Table("", ["", f"{units.force} upwards"], rows, 1)
    if result.pattern is not None:
        heading, *rows = summary.work_rows(result.pattern, result._case.plan.scale.length)
        tables["work"] = Table(summary.work_caption(units), heading, rows, 1)
    return tables


def report_page(result: Collapse) -> str:
    plan = result._case.plan
    templates = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    source = files("limitopt.output.report").joinpath("page.html").read_text(encoding="utf-8")
    page = templates.from_string(source).render(
        result=result,
        version=__version__,
        mesh_name=os.path.basename(result.model.slab.mesh or ""),
        verdict=verdict(result),
        inputs=input_tables(plan),
        tables=_result_tables(result),
        pictures={name: data_address(each, _DPI) for name, each in _pictures(result).items()},
        equation=result.pattern
        and summary.work_equation(result.pattern, overloaded=result.overloaded),
        shown_combination=result.combinations and shown_combination(result),
        state=state_of_moments(result),
        tolerance=f"{TOLERANCE:.0e}",
        assumptions=assumptions(plan),
        not_checked=NOT_CHECKED,
    )
    return printable(page)


def write_report(result: Collapse, path: str | os.PathLike[str]) -> None:
    check_writable(path, (".html",))
    write_text(path, report_page(result))
