"""Warn of pressures and capacities that are implausible in the model's units."""

from collections.abc import Iterator

import shapely

from limitopt.base.document import METRES, NEWTONS
from limitopt.geometry.plan import Plan
from limitopt.geometry.review.findings import Finding
from limitopt.model.labels import label

# In pascals and newtons. A slip between units is a factor of about a thousand.
_PRESSURES = 10.0, 1e6
_CAPACITIES = 100.0, 2e7
# A load on less than this share of the slab may be a wheel or a post, which presses far harder.
_WIDESPREAD = 0.25


def absurd_pressures(plan: Plan) -> Iterator[Finding]:
    """Yield a finding for each widespread pressure that is implausible on a concrete slab."""
    model, units = plan.model, plan.model.units
    if model.slab.capacity.criterion != "johansen":
        return
    pascals = NEWTONS[units.force] / METRES[units.length] ** 2
    area = shapely.area(plan.regions).sum() * plan.scale.length**2
    for index, (load, total) in enumerate(zip(model.loads, plan.load_totals, strict=True)):
        pressure, name = abs(load.peak) * pascals, label("load", index, load)
        is_widespread = load.kind == "area" and total * plan.scale.force > _WIDESPREAD * area
        if is_widespread and pressure and not _PRESSURES[0] <= pressure <= _PRESSURES[1] * 1.000001:
            yield Finding(
                "absurd pressure",
                name,
                f"{name} is {load.peak:g} {units.pressure}, or {pressure / 1e3:.4g} kPa, which is "
                'unlikely on a slab: check `units`, or name the unit, as in "5 kPa" or "100 psf"',
            )


def absurd_capacity(plan: Plan) -> Iterator[Finding]:
    """Yield a finding if the slab's own capacity is implausible.

    Zones are not checked, since a very strong or weak zone is usually meant.
    """
    units, largest = plan.model.units, plan.criteria[0].largest * plan.scale.force
    newtons = largest * NEWTONS[units.force]
    is_concrete = plan.model.slab.capacity.criterion == "johansen"
    if is_concrete and largest and not _CAPACITIES[0] <= newtons <= _CAPACITIES[1]:
        sizes = [f"{largest:.4g} {units.moment_per_width}", f"{newtons / 1e3:.4g} kN·m/m"]
        yield Finding(
            "absurd capacity",
            "slab",
            f"the slab's capacity is {', or '.join(dict.fromkeys(sizes))}, which is unlikely: "
            'check `units`, or name the unit, as in "40 kN*m/m"',
        )
