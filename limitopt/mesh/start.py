"""Make the mesh that each combination of a model starts on."""

from dataclasses import replace

from limitopt.base.errors import IdleLoadsError
from limitopt.geometry.arranging import patterned_bays
from limitopt.geometry.guides import guides_for
from limitopt.geometry.layout import lay_out
from limitopt.geometry.loading import load_columns
from limitopt.mesh.fans import with_fans
from limitopt.mesh.generation import adopt, triangulate
from limitopt.mesh.stability import can_move_loads, check_supports
from limitopt.mesh.tagging import MeshedSlab, tag
from limitopt.model import Model
from limitopt.model.short_form.cautions import cautions
from limitopt.model.short_form.slips import doubtful_fractions

START_ELEMENTS = 60


def starting_meshes(model: Model, elements: int = START_ELEMENTS) -> dict[str | None, MeshedSlab]:
    """Return the starting mesh of each combination by name, or under None if there are none.

    `elements` is roughly how many triangles to start from, unless the model has its own mesh.
    Raise InputError if the model cannot be analysed.
    """
    own, warnings = None, (*doubtful_fractions(model), *cautions(model.with_plain_numbers()))
    model = model.expanded()
    if model.slab.mesh is not None:
        from limitopt.importers.meshes import expand

        model, points, triangles = expand(model)
        own = points, triangles
    plan = lay_out(model)
    if len(guides := guides_for(plan)):
        plan = lay_out(model, plan.scale, guides)
    plan = replace(plan, warnings=plan.warnings + warnings)
    slab = adopt(plan, *own) if own else tag(plan, triangulate(plan, elements))
    check_supports(slab)
    slabs: dict[str | None, MeshedSlab] = {}
    for combination in model.combinations or [None]:
        loaded = replace(slab, plan=plan.with_loads(load_columns(model, combination)))
        if not can_move_loads(loaded):
            whose = f" of combination '{combination.name}'" if combination else ""
            cause = "or cancel out, so no factor on them causes collapse: put one on the span"
            if len(patterned_bays(loaded.plan)):
                cause = (
                    "or cancel out, when all bays are loaded, and the search for the worst "
                    "arrangement starts there: put one on the span, or change one slightly"
                )
            raise IdleLoadsError(
                f"the scaled loads{whose} stand wholly on supports, {cause}",
                combination.name if combination else None,
            )
        slabs[combination.name if combination else None] = with_fans(loaded)
    return slabs
