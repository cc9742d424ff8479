"""Zones that add to the steel under them, or have a thickness of their own."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from limitopt.base.document import METRES, Units
from limitopt.base.quantities import in_si
from limitopt.model.capacity import Capacity
from limitopt.model.parts import Zone
from limitopt.model.section import Concrete
from limitopt.model.shapes import SNAP
from limitopt.model.short_form.given import (
    Given,
    about,
    cannot_cut,
    has_area,
    place_of,
    polygons,
    shape_of,
    slab_shape,
)
from limitopt.model.short_form.sections import Steel, capacity_of, completed, steel_of

MAX_ZONES = 2000


class Build(NamedTuple):
    """What a part of the slab is made of. A rigid part has no steel."""

    thickness: float | None
    steel: Sequence[Steel] | None
    capacity: Capacity | None = None  # as it was given, unless it lies on other steel


class Laid(NamedTuple):
    """A zone, or a part of one that lies on another. A part that `is_cut` has only its `shape`."""

    given: str
    zone: Zone
    name: str
    build: Build
    shape: BaseGeometry | None
    is_cut: bool = False

    @property
    def is_circle(self) -> bool:
        return self.zone.circle is not None and not self.is_cut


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


def _fresh(capacity: Capacity, thickness: float | None, concrete: Concrete) -> Build:
    return Build(thickness, steel_of(capacity, concrete, thickness), capacity)


def _capacity(build: Build, concrete: Concrete, units: Units) -> Capacity | None:
    """Return the capacity in the long form: the given one itself, if that lacks nothing."""
    if build.steel is None:
        return None
    layers = completed(build.steel, concrete, units)
    is_whole = build.capacity is not None and layers == [each.layer for each in build.steel]
    return build.capacity if is_whole else capacity_of(layers)


def _built_on(under: Build, zone: Zone, concrete: Concrete, units: Units) -> Build:
    thickness = thickness_of(zone, units) or under.thickness
    if zone.capacity is not None and not zone.add:
        return _fresh(zone.capacity, thickness, concrete)
    if zone.rigid or under.steel is None:
        return Build(thickness, None)
    if any(each and each.criterion != "johansen" for each in (under.capacity, zone.capacity)):
        raise ValueError("cannot add to or thicken a metal plate: give its whole 'capacity'")
    # The top is level, so bottom bars that run on through a drop panel get no deeper.
    steel = [
        Steel(layer, thickness if layer.top or not own else min(own, thickness or own))
        for layer, own in under.steel
    ]
    steel += steel_of(zone.capacity, concrete, thickness) if zone.capacity else []
    return Build(thickness, steel)


def _fills(part: BaseGeometry, whole: BaseGeometry) -> bool:
    """Tell whether a part leaves no more than a sliver of the whole."""
    return part.area >= (1 - SNAP) * whole.area


def _pieces(new: Laid, earlier: Sequence[Laid], model: Given, concrete: Concrete) -> list[Laid]:
    """Return the zone on the bare slab, and then each part of it that lies on an earlier zone."""
    under = [
        old
        for old in earlier
        if not (new.shape and old.shape)
        or (new.shape.intersects(old.shape) and has_area(new.shape & old.shape, new.shape))
    ]
    builds = [_built_on(old.build, new.zone, concrete, model.units) for old in under]
    if not under or not (_adds(new.zone) or {b.thickness for b in builds} - {new.build.thickness}):
        return [new]
    if (whole := new.shape) is None:
        raise cannot_cut(under[0].given)
    pieces = [new]
    for old, build in zip(under, builds, strict=True):
        if old.shape is None:
            raise cannot_cut(old.given)
        shared = whole & old.shape
        if _fills(shared, whole):
            parts = [new]
        elif _fills(shared, old.shape):
            parts = [old]
        elif new.is_circle or old.is_circle:
            raise cannot_cut(old.given)
        else:
            parts = [new._replace(shape=part, is_cut=True) for part in polygons(shared, whole)]
        name = f"{new.name or new.given} on {old.name or old.given}"
        pieces += [part._replace(given=new.given, name=name, build=build) for part in parts]
    seen = slab_shape(model) or whole
    # A zone that is wholly off the slab stays, to be refused like any other.
    return pieces if seen.disjoint(whole) else _showing(pieces, seen & whole, whole)


def _showing(pieces: Sequence[Laid], bare: BaseGeometry, whole: BaseGeometry) -> list[Laid]:
    """Return the pieces that cover some of `bare` that no later piece covers."""
    showing = []
    for piece in reversed(pieces):
        if piece.shape and has_area(piece.shape & bare, whole):
            showing.append(piece)
            bare -= piece.shape
    return showing[::-1]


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
        slab = _fresh(model.slab.capacity, thickness, concrete)
        capacity = _capacity(slab, concrete, units)
    is_layered = any(_adds(zone) or zone.thickness for _, zone in zones)
    laid: list[Laid] = []
    for given, zone in zones:
        with about(given):
            build = _built_on(slab, zone, concrete, units)
            new = Laid(given, zone, zone.name, build, shape_of(zone) if is_layered else None)
            pieces = _pieces(new, laid, model, concrete) if is_layered else [new]
            laid += pieces
            if pieces and _adds(zone):
                laid = _without_hidden(laid, len(pieces))
            if is_layered and len(laid) > MAX_ZONES:
                raise ValueError(f"takes the model over {MAX_ZONES:,} zones: let fewer overlap")
    assert capacity is not None
    # Most pieces are hidden by later ones, so capacities and outlines are only made now.
    return capacity, tuple(_long_zone(each, concrete, units) for each in laid)


def _long_zone(laid: Laid, concrete: Concrete, units: Units) -> Zone:
    with about(laid.given):
        zone, capacity = laid.zone, _capacity(laid.build, concrete, units)
        keys: dict[str, Any] = {"name": laid.name, "capacity": capacity, "rigid": capacity is None}
        keys |= {"add": False, "thickness": None}
        if laid.is_cut:
            keys |= place_of(laid.shape)
        is_long = all(getattr(zone, key) == value for key, value in keys.items())
        return zone if is_long else zone.replace(**keys)
