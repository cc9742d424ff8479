"""Turn a model's capacities into yield criteria."""

from limitopt.base.document import Units
from limitopt.model import Capacity, Model, Section
from limitopt.model.capacity import moment_of
from limitopt.model.criteria import Criterion, Johansen, Tresca, VonMises
from limitopt.model.section import DUCTILE_DEPTH


def criterion_of(capacity: Capacity, units: Units, force: float = 1.0) -> Criterion:
    """Return the yield criterion of this capacity, with its moments divided by `force`."""
    layers = [(layer, moment_of(layer.strength, units) / force) for layer in capacity.layers()]
    if capacity.criterion != "johansen" and layers[0][1] > 0:
        return (VonMises if capacity.criterion == "von-mises" else Tresca)(layers[0][1])
    bottom, top = (
        [(layer.angle, moment) for layer, moment in layers if layer.top == on_top]
        for on_top in (False, True)
    )
    return Johansen(bottom, top)


def typical_capacity(model: Model, size: float) -> float:
    """Return the slab's largest capacity, or failing that a zone's, a rib's over `size`, or 1."""
    slabs = [criterion_of(capacity, model.units).largest for _, capacity in model.capacities()]
    ribs = [moment_of(rib.sagging, model.units) / size for rib in model.ribs]
    return next((value for value in slabs + ribs if value > 0), 1.0)


def ductility_warnings(model: Model) -> list[str]:
    """Return a warning for each capacity with a section whose neutral axis is too deep."""
    warnings = []
    for name, capacity in model.capacities():
        sections = [x.strength for x in capacity.layers() if isinstance(x.strength, Section)]
        ratio = max((section.neutral_axis_ratio(model.units) for section in sections), default=0)
        if ratio > DUCTILE_DEPTH:
            warnings.append(
                f"{name} has a section with x/d = {ratio:.2f}, above {DUCTILE_DEPTH}: it may not "
                "be ductile enough to reach the plastic collapse load"
            )
    return warnings
