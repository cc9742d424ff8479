"""`limitopt import`."""

from pathlib import Path
from typing import Annotated

import typer

from limitopt.base.errors import InputError
from limitopt.cli.common import AsJson, check_outputs, show, show_json, tell


def _roles(assignments: list[str]) -> dict[str, str]:
    roles: dict[str, str] = {}
    for assignment in assignments:
        layer, _, role = (part.strip() for part in assignment.rpartition("="))
        if not layer:
            raise InputError(f"--layer {assignment}: write NAME=ROLE, as in S-EDGE=outline")
        if roles.setdefault(layer, role) != role:
            raise InputError(f"--layer gives '{layer}' two roles: keep one")
    return roles


def import_drawing(
    drawing: Annotated[Path, typer.Argument(metavar="DRAWING.dxf", help="A plan of one slab.")],
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="FILE.toml", help="Write the model here, not to the screen."),
    ] = None,
    layer: Annotated[
        list[str] | None,
        typer.Option(
            "--layer",
            metavar="NAME=ROLE",
            help="Give a layer a role: outline, openings, simple, clamped, symmetry, resting, "
            "columns, walls, ribs or skip. A layer named after a role has it already. Repeatable.",
        ),
    ] = None,
    units: Annotated[
        str | None,
        typer.Option("--units", metavar="UNIT", help="The drawing's unit: m, cm, mm, ft or in."),
    ] = None,
    tolerance: Annotated[
        float | None,
        typer.Option("--tolerance", metavar="GAP", help="The widest gap to close, in that unit."),
    ] = None,
    max_thickness: Annotated[
        float | None,
        typer.Option(
            "--max-thickness",
            metavar="WIDTH",
            help="Parallel lines up to this far apart, in that unit, are the faces of one wall or "
            "beam. By default 0.61 m; 0 reads every line as a centre line.",
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Turn a DXF drawing into a model file."""
    from limitopt.analysis.drawings import import_drawing as read

    check_outputs(drawing, toml=out)
    result = read(
        drawing,
        layers=_roles(layer or []),
        units=units,
        tolerance=tolerance,
        max_thickness=max_thickness,
    )
    if out is not None:
        result.save(out)
    if as_json:
        show_json(result.to_dict())
    elif out is None:
        show(result.toml().rstrip("\n"))
    tell(result.summary())
