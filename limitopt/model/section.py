"""The capacity of one layer of bars in a concrete section, and of a metal plate."""

from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import (
    AfterValidator,
    SerializationInfo,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from limitopt.base.document import METRES, NEWTONS, Units
from limitopt.base.quantities import in_si
from limitopt.base.schema import Item, Positive, words
from limitopt.model.bars import DESIGN, Diameter, Spacing, bar_size, shorthand
from limitopt.model.measures import AreaPerWidth, Length, Stress, UnitWeight

# Depth of the stress block over that of the neutral axis (EN 1992-1-1, 3.1.7).
BLOCK_DEPTH = 0.8
# Plastic analysis needs no check of rotation up to this x/d (EN 1992-1-1, 5.6.2).
DUCTILE_DEPTH = 0.25
SPACING_LIMITS = ("min_spacing", "max_spacing", "spacing_step")


def _reduces(factor: float) -> float:
    if factor > 1:
        raise ValueError(f"is {factor:g}, but multiplies a strength: give 1 or less, as in 0.85")
    return factor


Reduction = Annotated[Positive, AfterValidator(_reduces)]


class CrushingError(ValueError):
    """A section has more steel than its concrete can make yield."""


def _check_ranges(what: str, units: Units, *sizes: tuple[str, float, float, float, str]) -> None:
    """Millimetres and megapascals typed into a file in metres and kilonewtons end here."""
    for name, value, least, most, unit in sizes:
        if not least <= value <= most:
            raise ValueError(
                f"has a {what} whose {name} is {value:g} {unit}, outside {least:g} to "
                f"{most:g}: plain numbers are in {units.length} and {units.pressure}; "
                'or name the unit, as in "12 mm" and "435 MPa"'
            )


class Plate(Item):
    """Solid metal that yields at `fy`."""

    thickness: Length
    fy: Stress

    def moment(self, units: Units) -> float:
        """The plastic moment per unit width."""
        metre, newton = METRES[units.length], NEWTONS[units.force]
        thickness, fy = in_si(self.thickness, metre), in_si(self.fy, newton / metre**2)
        _check_ranges(
            "plate",
            units,
            ("thickness", thickness * 1e3, 0.1, 500, "mm"),
            ("fy", fy / 1e6, 5, 3000, "MPa"),
        )
        return fy * thickness**2 / 4 / newton


class Shared(Item):
    """The keys that a section may leave to `Concrete`."""

    fy: Stress | None = None
    fc: Stress | None = None
    phi: Reduction | None = None
    stress_block: Reduction | None = None
    min_spacing: Length | None = None
    max_spacing: Length | None = None
    spacing_step: Length | None = None


class Concrete(Shared):
    """Defaults for every section. `cover` is to the outermost bars, which run along `outer`."""

    thickness: Length | None = None
    cover: Length | None = None
    cover_top: Length | None = None
    outer: Annotated[Literal["x", "y"], words("x", "y")] = "x"
    unit_weight: UnitWeight | None = None


class Forces(NamedTuple):
    """A section at yield, per unit width, in newtons and metres."""

    pull: float
    block: float  # the depth of the stress block
    depth: float  # to the line of the pull
    phi: float


class Section(Shared):
    """Bars of `diameter` at `spacing`, or of an `area` per width, at the effective `depth`.

    Plain numbers are in the model's units. `phi` multiplies the moment, and `stress_block`
    multiplies `fc`. The bars in `plus` share the stress block. Steel in compression is ignored.
    """

    diameter: Diameter | None = None
    spacing: Spacing | None = None
    area: AreaPerWidth | None = None
    depth: Length | None = None
    mark: str = ""
    plus: tuple["Section", ...] = ()

    @model_validator(mode="after")
    def _has_steel(self) -> Self:
        if self.area is not None and self.spacing is not None:
            raise ValueError("has both 'area' and 'spacing': keep one")
        for key in ("diameter", "spacing") if self.area is None else ():
            if getattr(self, key) is None:
                raise ValueError(f"{key} is missing: add it, or give an 'area' per width")
        for key in SPACING_LIMITS if self.spacing != DESIGN else ():
            if getattr(self, key) is not None:
                raise ValueError(f"has '{key}', which is only for spacing = \"design\"")
        return self

    @model_serializer(mode="wrap")
    def _as_written(self, dump: SerializerFunctionWrapHandler, info: SerializationInfo) -> Any:
        keys = dump(self)
        if not info.exclude_defaults:
            return keys
        if keys.keys() == {"diameter", "spacing"} and all(type(v) is str for v in keys.values()):
            return shorthand(**keys)
        return {
            key: keys[key] for key in ("diameter", "spacing", "area", "depth") if key in keys
        } | keys

    def to_dict(self) -> dict[str, Any]:
        keys = {key: value for key, value in self if value}
        return keys | {"plus": [each.to_dict() for each in self.plus]} if self.plus else keys

    @property
    def parts(self) -> tuple["Section", ...]:
        """Each set of bars by itself."""
        if not self.plus:
            return (self,)
        return (self.replace(plus=()), *(part for each in self.plus for part in each.parts))

    @property
    def is_designed(self) -> bool:
        return self.spacing == DESIGN or any(each.is_designed for each in self.plus)

    def describe(self, units: Units) -> str:
        """The bars, as in "12 mm at 250 mm + #5 at 12 in"."""

        def given(value: float | str | None, unit: str = units.length) -> str:
            return value.replace("2/", "²/") if isinstance(value, str) else f"{value:g} {unit}"

        return " + ".join(
            f"{given(each.diameter)} at {given(each.spacing)}"
            if each.area is None
            else given(each.area, f"{units.length}²/{units.length}")
            + (f" in bars of {given(each.diameter)}" if each.diameter else "")
            for each in self.parts
        )

    def steel_area(self, units: Units) -> float:
        """Per unit width and in metres, without the bars in `plus`."""
        metre = METRES[units.length]
        if self.area is not None:
            return in_si(self.area, metre)
        assert self.diameter is not None and self.spacing is not None
        return bar_size(self.diameter, metre)[1] / in_si(self.spacing, metre)

    def sizes(self, units: Units) -> tuple[float, float, float]:
        """The depth, fy and fc in newtons and metres, without the bars in `plus`."""
        if self.depth is None or self.fy is None or self.fc is None:
            raise ValueError("has a section without its 'depth', 'fy' or 'fc'")
        metre = METRES[units.length]
        depth, diameter = in_si(self.depth, metre), 0.5e-3
        fy, fc = (in_si(f, NEWTONS[units.force] / metre**2) for f in (self.fy, self.fc))
        ranges: list[tuple[str, float, float, float, str]] = []
        if self.diameter is not None:
            diameter = bar_size(self.diameter, metre)[0]
            ranges.append(("diameter", diameter * 1e3, 0.5, 100, "mm"))
        if self.spacing is None:
            ranges.append(("area", self.steel_area(units) * 1e6, 1, 1e5, "mm²/m"))
        elif self.spacing != DESIGN:
            ranges.append(("spacing", in_si(self.spacing, metre) * 1e3, diameter * 1e3, 2000, "mm"))
        _check_ranges(
            "section",
            units,
            *ranges,
            ("depth", depth * 1e3, diameter * 1e3, 5000, "mm"),
            ("fy", fy / 1e6, 50, 3000, "MPa"),
            ("fc", fc / 1e6, 1, 300, "MPa"),
        )
        return depth, fy, fc

    def forces(self, units: Units) -> Forces:
        parts = [(each, *each.sizes(units)) for each in self.parts]
        pulls = [each.steel_area(units) * fy for each, _, fy, _ in parts]
        pull = sum(pulls)
        block = pull / min(fc * (each.stress_block or 1) for each, *_, fc in parts)
        # Past this the steel would not yield, and the formula would overstate the capacity.
        if any(block / BLOCK_DEPTH > 0.0035 / (0.0035 + fy / 200e9) * d for _, d, fy, _ in parts):
            raise CrushingError(
                "has a section whose concrete crushes before its steel yields, so it is not "
                "ductile: use less steel or more depth"
            )
        depth = sum(each / pull * part[1] for each, part in zip(pulls, parts, strict=True))
        return Forces(pull, block, depth, min(each.phi or 1 for each, *_ in parts))

    def moment(self, units: Units) -> float:
        """The moment capacity per unit width, from a rectangular stress block."""
        pull, block, depth, phi = self.forces(units)
        return phi * pull * (depth - block / 2) / NEWTONS[units.force]

    def neutral_axis_ratio(self, units: Units) -> float:
        forces = self.forces(units)
        return forces.block / BLOCK_DEPTH / forces.depth


def together(sections: list[Section]) -> Section:
    """Bars of one direction and face, which share a stress block."""
    first, *others = (part for each in sections for part in each.parts)
    return first.replace(plus=others) if others else first
