"""Warnings of a short form whose long form no longer shows what was meant."""

from collections.abc import Iterator, Sequence

import shapely

from limitopt.base.document import METRES
from limitopt.model.gridlines import letters
from limitopt.model.labels import label
from limitopt.model.parts import Column
from limitopt.model.section import SPACING_LIMITS, Concrete, Shared
from limitopt.model.short_form.given import Given, sections_of, shape_of, slab_shape
from limitopt.model.short_form.loads import spread
from limitopt.model.short_form.places import footprint, placed_columns
from limitopt.model.short_form.slips import crowded_bars, unlikely_values

_LOST_SHARE = 0.005
# In metres, half a large column. A gridline this close to the slab was meant to be on it.
_NEAR = 0.3
_GIVE_BARS = 'give the steel as bars, as in "16 @ 200"'


def cautions(model: Given) -> Iterator[str]:
    """Yield the warnings for a model whose numbers are plain."""
    yield from unlikely_values(model)
    yield from crowded_bars(model)
    yield from _unused_keys(model)
    standing, missing = placed_columns(model)
    yield from _stray_gridlines(model, standing)
    yield from _missing_columns(model, standing, missing)
    yield from _lost_forces(model)


def _used_keys(model: Given) -> set[str]:
    """Return the keys of `[concrete]` that a section or a load reads."""
    used: set[str] = set()
    if any(load.kind == "self-weight" for load in model.loads):
        used |= {"thickness", "unit_weight"}
    for _, sections in sections_of(model):
        for each in sections:
            used |= {key for key in Shared.model_fields if getattr(each, key) is None}
            # A finished design keeps the limits that its spacings were chosen within.
            used |= set(SPACING_LIMITS)
            if each.depth is None:
                used |= {"thickness", "cover", "cover_top", "outer"}
    return used


def _unused_keys(model: Given) -> Iterator[str]:
    used = _used_keys(model)
    unused = [key for key in (model.concrete or Concrete()).to_dict() if key not in used]
    if "unit_weight" in unused:
        unused.remove("unit_weight")
        yield (
            "concrete has a unit_weight, but no load uses it, so the slab is weightless unless "
            'another load stands for that: add one with kind = "self-weight"'
        )
    if unused:
        keys, them = ", ".join(f"'{key}'" for key in unused), "them" if unused[1:] else "it"
        if any(sections for _, sections in sections_of(model)):
            yield f"concrete has {keys}, but every section gives its own values: remove {them}"
        else:
            yield (
                f"concrete has {keys}, but a capacity that is not given as bars is taken as it "
                f"stands: {_GIVE_BARS}, or remove {them}"
            )
    for index, zone in enumerate(model.zones):
        if zone.thickness is not None and "thickness" not in used:
            yield (
                f"{label('zone', index, zone)} has a thickness, which changes nothing: "
                f"{_GIVE_BARS}, or add the self-weight"
            )


def _stray_gridlines(model: Given, standing: Sequence[Column]) -> Iterator[str]:
    if model.gridlines is None or not (slab := shape_of(model.slab)):
        return
    unit, near = model.units.length, _NEAR / METRES[model.units.length]
    centres = [column.at for column in standing if column.at]
    for axis, (key, places) in enumerate(model.gridlines):
        low, high = slab.bounds[axis] - near, slab.bounds[axis + 2] + near
        for index, at in enumerate(places):
            if low <= at <= high or any(centre[axis] == at for centre in centres):
                continue
            smaller = ("in",) if model.units.is_us else ("cm", "mm")
            meant = [u for u in smaller if low <= at * METRES[u] / METRES[unit] <= high]
            # A line just beyond the slab is more likely the next of the building's than a slip.
            is_slip = meant and abs(at - low) > 2 * (high - low)
            advice = f'did you mean "{at:g} {meant[0]}"?' if is_slip else "move it, or remove it"
            yield (
                f"gridline {index + 1 if axis else letters(index)} is at {key} = {at:g} {unit}, "
                f"which misses the slab, so it has no columns and bounds no bay: {advice}"
            )


def _missing_columns(
    model: Given, standing: Sequence[Column], missing: Sequence[Column]
) -> Iterator[str]:
    if not missing:
        return
    unit, near = model.units.length, _NEAR / METRES[model.units.length]
    slab, others = slab_shape(model), shapely.union_all([footprint(each) for each in standing])
    for column in missing:
        centre = shapely.Point(column.at or ())
        if (gap := centre.distance(slab)) <= near < centre.distance(others):
            yield (
                f"column {column.name} is left out, since its crossing is {gap:.3g} {unit} off the "
                "slab: move the gridline or the edge, give it a size that reaches the slab, or "
                "`omit` it"
            )


def _lost_forces(model: Given) -> Iterator[str]:
    for index, load in enumerate(model.loads):
        shape = None if load.force is None else shape_of(spread(load))
        slab = shape and slab_shape(model, with_covers=True)
        if shape and slab and (share := (shape - slab).area / shape.area) > _LOST_SHARE:
            yield (
                f"{label('load', index, load)} has {share:.0%} of its area off the slab, so that "
                "share of its force is not carried: move it, or give it a smaller size"
            )
