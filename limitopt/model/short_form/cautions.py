"""Warnings of a short form whose long form no longer shows what was meant."""

from collections.abc import Iterator

from limitopt.model.labels import label
from limitopt.model.section import Section
from limitopt.model.short_form.given import Given, shape_of, slab_shape
from limitopt.model.short_form.loads import spread

_LOST_SHARE = 0.005


def cautions(model: Given) -> Iterator[str]:
    """For a model whose numbers are plain."""
    has_weight = any(load.kind == "self-weight" for load in model.loads)
    if model.concrete and model.concrete.unit_weight and not has_weight:
        yield (
            "concrete has a unit_weight, but no load uses it, so the slab is weightless unless "
            'another load stands for that: add one with kind = "self-weight"'
        )
    given = [model.slab.capacity, *(zone.capacity for zone in model.zones if zone.capacity)]
    strengths = [layer.strength for each in given for layer in each.layers()]
    if not has_weight and not any(isinstance(s, Section) and s.depth is None for s in strengths):
        for index, zone in enumerate(model.zones):
            if zone.thickness is not None:
                yield (
                    f"{label('zone', index, zone)} has a thickness, which changes nothing: give "
                    'the steel as bars, as in "16 @ 200", or add the self-weight'
                )
    for index, load in enumerate(model.loads):
        shape = None if load.force is None else shape_of(spread(load))
        slab = shape and slab_shape(model, with_covers=True)
        if shape and slab and (share := (shape - slab).area / shape.area) > _LOST_SHARE:
            yield (
                f"{label('load', index, load)} has {share:.0%} of its area off the slab, so that "
                "share of its force is not carried: move it, or give it a smaller size"
            )
