"""Zones that add to the steel under them, or have a thickness of their own."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from limitopt.base.document import METRES, Units
from limitopt.base.quantities import in_si
from limitopt.model.capacity import Capacity
from limitopt.model.parts import Zone
from limitopt.model.section import Concrete
from limitopt.model.short_form.given import (
    Given,
    about,
    cannot_cut,
    has_area,
    outlines,
    shape_of,
    slab_shape,
)
from limitopt.model.short_form.sections import Steel, capacity_of, completed, steel_of

MAX_ZONES = 2000


class Build(NamedTuple):
    """What a part of the slab is made of. A rigid part has no capacity."""

    thickness: float | None
    steel: Sequence[Steel]
    capacity: Capacity | None


class Laid(NamedTuple):
    given: str
    zone: Zone
    build: Build
    shape: BaseGeometry | None


def thickness_of(item: Zone | Concrete, units: Units) -> float | None:
    """In metres."""
    if item.thickness is None:
        return None
    thickness = in_si(item.thickness, METRES[units.length])
    if not 0.005 <= thickness <= 10:
        raise ValueError(
            f"has a thickness of {thickness * 1e3:g} mm, outside 5 to 10000: plain numbers are in "
            f'{units.length}; or name the unit, as in "275 mm"'
        )
    return thickness


def _adds(zone: Zone) -> bool:
    return zone.add or (zone.capacity is None and not zone.rigid)


def _fresh(capacity: Capacity, thickness: float | None, concrete: Concrete, units: Units) -> Build:
    steel = steel_of(capacity, concrete, thickness)
    layers = completed(steel, concrete, units)
    is_whole = layers == [each.layer for each in steel]
    return Build(thickness, steel, capacity if is_whole else capacity_of(layers))


def _built_on(under: Build, zone: Zone, concrete: Concrete, units: Units) -> Build:
    thickness = thickness_of(zone, units) or under.thickness
    if zone.capacity is not None and not zone.add:
        return _fresh(zone.capacity, thickness, concrete, units)
    if zone.rigid or under.capacity is None:
        return Build(thickness, (), None)
    if any(each and each.criterion != "johansen" for each in (under.capacity, zone.capacity)):
        raise ValueError("cannot add to or thicken a metal plate: give its whole 'capacity'")
    # The top is level, so bottom bars that run on through a drop panel get no deeper.
    steel = [
        Steel(layer, thickness if layer.top or not own else min(own, thickness or own))
        for layer, own in under.steel
    ]
    steel += steel_of(zone.capacity, concrete, thickness) if zone.capacity else []
    return Build(thickness, steel, capacity_of(completed(steel, concrete, units)))


def _pieces(new: Laid, earlier: Sequence[Laid], model: Given, concrete: Concrete) -> Iterator[Laid]:
    """The zone on the bare slab, and then each part of it that lies on an earlier zone."""
    under = [
        old
        for old in earlier
        if not (new.shape and old.shape)
        or (new.shape.intersects(old.shape) and has_area(new.shape & old.shape, new.shape))
    ]
    builds = [_built_on(old.build, new.zone, concrete, model.units) for old in under]
    if not under or not (_adds(new.zone) or {b.thickness for b in builds} - {new.build.thickness}):
        yield new
        return
    if (whole := new.shape) is None:
        raise cannot_cut(under[0].given)
    pieces = [new]
    for old, build in zip(under, builds, strict=True):
        if old.shape is None:
            raise cannot_cut(old.given)
        if not has_area(whole - old.shape, whole):
            places = [new.zone]
        elif not has_area(old.shape - whole, old.shape):
            places = [old.zone]
        elif new.zone.circle or old.zone.circle:
            raise cannot_cut(old.given)
        else:
            places = [new.zone.replace(**keys) for keys in outlines(whole & old.shape, whole)]
        name = f"{new.zone.name or new.given} on {old.zone.name or old.given}"
        pieces += [Laid(new.given, z.replace(name=name), build, shape_of(z)) for z in places]
    seen = slab_shape(model) or whole
    for index, piece in enumerate(pieces):
        later = shapely.union_all([each.shape for each in pieces[index + 1 :]])
        # A zone that is wholly off the slab stays, to be refused like any other.
        if piece.shape and (has_area((piece.shape & seen) - later, whole) or seen.disjoint(whole)):
            yield piece


def _without_hidden(laid: list[Laid], count: int) -> list[Laid]:
    """Earlier zones that the last `count` cover have passed their steel on to those."""
    cover = shapely.union_all([each.shape for each in laid[-count:]])
    return [
        each
        for each in laid[:-count]
        if not (each.shape and cover.intersects(each.shape))
        or has_area(each.shape - cover, each.shape)
    ] + laid[-count:]


def long_steel(
    model: Given, zones: Sequence[tuple[str, Zone]]
) -> tuple[Capacity, tuple[Zone, ...]]:
    """The slab's capacity, and the zones, each of which replaces in full what lies under it."""
    concrete, units = model.concrete or Concrete(), model.units
    with about("concrete"):
        thickness = thickness_of(concrete, units)
    with about("slab"):
        slab = _fresh(model.slab.capacity, thickness, concrete, units)
    is_layered = any(_adds(zone) or zone.thickness for _, zone in zones)
    laid: list[Laid] = []
    for given, zone in zones:
        with about(given):
            build = _built_on(slab, zone, concrete, units)
            new = Laid(given, zone, build, shape_of(zone) if is_layered else None)
            pieces = list(_pieces(new, laid, model, concrete)) if is_layered else [new]
            laid += pieces
            if pieces and _adds(zone):
                laid = _without_hidden(laid, len(pieces))
            if is_layered and len(laid) > MAX_ZONES:
                raise ValueError(f"takes the model over {MAX_ZONES:,} zones: let fewer overlap")
    assert slab.capacity is not None
    return slab.capacity, tuple(map(_long_zone, laid))


def _long_zone(laid: Laid) -> Zone:
    zone, capacity = laid.zone, laid.build.capacity
    if capacity is zone.capacity and not zone.add and zone.thickness is None:
        return zone
    return zone.replace(capacity=capacity, rigid=capacity is None, add=False, thickness=None)
