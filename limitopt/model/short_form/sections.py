"""Sections completed from `[concrete]`, and steel added to steel."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import zip_longest
from typing import Any, NamedTuple

from limitopt.base.document import METRES, Units
from limitopt.base.quantities import in_si
from limitopt.model.bars import DESIGN, bar_size, usual_unit
from limitopt.model.capacity import Capacity, Layer
from limitopt.model.section import SPACING_LIMITS, Concrete, Section, Shared, together

# Steel that is given by its area alone is taken to be in bars of this size, for its depth.
USUAL_BAR = "16 mm"


class Steel(NamedTuple):
    """One layer as it was given, and the thickness in metres that its depth is measured in."""

    layer: Layer
    thickness: float | None

    @property
    def direction(self) -> float:
        return round(self.layer.angle % 180, 9)


def steel_of(capacity: Capacity, concrete: Concrete, thickness: float | None) -> list[Steel]:
    """The outermost direction comes first."""
    layers = capacity.layers()
    if concrete.outer == "y" and not capacity.bars:
        layers.sort(key=lambda layer: layer.angle == capacity.angle)
    return [Steel(layer, thickness) for layer in layers]


def capacity_of(layers: Sequence[Layer]) -> Capacity:
    """Sections of one direction and face become one. Moments that are given as such add up."""
    groups: dict[tuple[float, bool], list[Any]] = {}
    for layer in layers:
        groups.setdefault((round(layer.angle % 180, 9), layer.top), []).append(layer.strength)
    for key, group in groups.items():
        sections = [each for each in group if isinstance(each, Section)]
        moments = [each for each in group if isinstance(each, float)]
        merged = [together(sections)] if sections else []
        merged += [each for each in group if not isinstance(each, Section | float)]
        groups[key] = [*merged, sum(moments)] if any(moments) or not merged else merged
    names = {0.0: "mx", 90.0: "my"}
    if all(angle in names and len(group) == 1 for (angle, _), group in groups.items()):
        keys = {names[angle] + "_top" * top: group[0] for (angle, top), group in groups.items()}
        return Capacity.from_dict({"mx": 0, "my": 0} | keys if keys.keys() & {"mx", "my"} else keys)
    bars = [
        {"angle": angle, "m": bottom, "m_top": top}
        for angle in dict.fromkeys(angle for angle, _ in groups)
        for bottom, top in zip_longest(
            groups.get((angle, False), []), groups.get((angle, True), []), fillvalue=0.0
        )
    ]
    return Capacity.from_dict({"bars": bars})


def _diameter(section: Section, units: Units) -> float:
    return bar_size(section.diameter or USUAL_BAR, METRES[units.length])[0]


def _depth(
    own: Steel, bars: Section, every: Sequence[Steel], concrete: Concrete, units: Units
) -> str:
    """Each direction lies on the thickest bars of those outside it."""
    cover = (concrete.cover_top if own.layer.top else None) or concrete.cover
    if own.thickness is None or cover is None:
        raise ValueError("depth is missing: add it, or give 'thickness' and 'cover' in [concrete]")
    diameter, heights = _diameter(bars, units), {each.direction: 0.0 for each in every}
    for each in every:
        if each.layer.top == own.layer.top and (strength := each.layer.strength) != 0:
            # Steel that is given as a moment is taken to be in bars like these.
            parts = strength.parts if isinstance(strength, Section) else [bars]
            sizes = [_diameter(part, units) for part in parts]
            heights[each.direction] = max(heights[each.direction], *sizes)
    outside = list(heights.values())[: list(heights).index(own.direction)]
    depth = own.thickness - in_si(cover, METRES[units.length]) - sum(outside) - diameter / 2
    if depth < diameter:
        raise ValueError(
            f"has no room for its bars in a thickness of {own.thickness * 1e3:g} mm: "
            "check the thickness, the cover and the diameters"
        )
    unit = usual_unit(bars.diameter)
    return f"{depth / METRES[unit]:.12g} {unit}"


def _whole(
    own: Steel, bars: Section, every: Sequence[Steel], concrete: Concrete, units: Units
) -> Section:
    keys = {
        key: value
        for key in Shared.model_fields
        if getattr(bars, key) is None and (value := getattr(concrete, key)) is not None
        if key not in SPACING_LIMITS or bars.spacing == DESIGN
    }
    if bars.depth is None:
        keys["depth"] = _depth(own, bars, every, concrete, units)
        keys["diameter"] = bars.diameter or USUAL_BAR
    elif own.thickness is not None and in_si(bars.depth, METRES[units.length]) >= own.thickness:
        raise ValueError(f"has a depth that exceeds the thickness of {own.thickness * 1e3:g} mm")
    for key in ("fy", "fc"):
        if getattr(bars, key) is None and key not in keys:
            raise ValueError(f"{key} is missing: add it, here or in [concrete]")
    return _with_keys(bars, **keys) if keys else bars


@lru_cache(1024)
def _with_keys(bars: Section, **keys: Any) -> Section:
    """Return the bars with more keys. Many zones complete the same bars in the same way."""
    return bars.replace(**keys)


def completed(steel: Sequence[Steel], concrete: Concrete, units: Units) -> list[Layer]:
    """The layers, with every key that their sections left to the concrete."""
    layers = []
    for own in steel:
        layer = own.layer
        if isinstance(layer.strength, Section):
            try:
                parts = [_whole(own, each, steel, concrete, units) for each in layer.strength.parts]
            except ValueError as error:
                key = {0.0: "mx", 90.0: "my"}.get(own.direction, "m") + "_top" * layer.top
                raise ValueError(f"capacity {key} {error}") from None
            layer = layer._replace(strength=together(parts))
        layers.append(layer)
    return layers
