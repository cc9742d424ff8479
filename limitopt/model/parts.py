"""The slab, and what is cut from it, stiffens it and holds it up."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    PlainSerializer,
    PlainValidator,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_serializer,
    model_validator,
)

from limitopt.base.schema import DECIMAL_COMMA, Item, words
from limitopt.model.capacity import Capacity, RibStrength
from limitopt.model.gridlines import NameList, is_names, read_names
from limitopt.model.measures import (
    AS_GIVEN,
    Angle,
    Bearing,
    Distance,
    ForceLimit,
    Length,
    LineLimit,
    MomentLimit,
    Point,
    Sides,
    has_units,
)
from limitopt.model.shapes import Line, Patch, Region, check_one_of, corners

EdgeKind = Literal["free", "simple", "clamped", "symmetry", "resting"]


class Edge(Item):
    """The support of one side. `hogging` limits the moment that a clamped side can take."""

    kind: Annotated[
        EdgeKind,
        words(
            *("free", "simple", "clamped", "symmetry", "resting"),
            pinned="simple",
            hinged="simple",
            simply_supported="simple",
            fixed="clamped",
            symmetric="symmetry",
        ),
    ]
    hogging: MomentLimit | None = None

    @model_validator(mode="after")
    def _only_clamped_has_hogging(self) -> Self:
        if self.hogging is not None and self.kind != "clamped":
            raise ValueError(f"is {self.kind}, but only a clamped edge takes 'hogging'")
        return self

    @model_serializer
    def _as_written(self) -> Any:
        return self.kind if self.hogging is None else dict(self)


EdgeSet = Edge | tuple[Edge, ...] | dict[str, Edge]


def _edge(value: Any, name: str = "") -> Edge:
    if isinstance(value, Edge):
        return value
    try:
        return Edge.from_dict(value if isinstance(value, Mapping) else {"kind": value})
    except ValueError as error:
        raise ValueError(f"{name} {str(error).removeprefix('kind ')}".strip()) from None


def _edges(value: Any) -> EdgeSet:
    if isinstance(value, Mapping) and "kind" not in {str(key).lower() for key in value}:
        return {str(group): _edge(edge, f"entry '{group}'") for group, edge in value.items()}
    if isinstance(value, str | Mapping | Edge) or not isinstance(value, Iterable):
        return _edge(value)
    return tuple(_edge(edge, f"entry {index}") for index, edge in enumerate(value, 1))


Edges = Annotated[EdgeSet, PlainValidator(_edges), PlainSerializer(lambda edges: edges)]
FREE = Edge(kind="free")


class Bounded(Region):
    """A region whose sides may be supported. Side i runs from point i to the next."""

    edges: Edges = FREE

    @model_validator(mode="after")
    def _has_an_edge_for_each_side(self) -> Self:
        if isinstance(self.edges, dict) and (self.outline is not None or self.circle is not None):
            raise ValueError("names its edges by group, which needs a 'mesh': give a list instead")
        if isinstance(self.edges, tuple):
            if self.outline is None:
                raise ValueError("has a list of edges but no 'outline': give one word for all")
            if has_units(self.outline):
                return self
            sides = len(corners(self.outline))
            if len(self.edges) != sides:
                raise ValueError(
                    f"has {sides} sides but {len(self.edges)} edges: "
                    "give one for each side, or one word for all"
                )
        return self


class Slab(Bounded):
    mesh: str | None = None
    capacity: Capacity

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        check_one_of(self, "outline", "circle", "mesh")
        return self


class Opening(Bounded):
    """Area loads over a `loaded` one, such as a window or a cover, pass to its edges."""

    name: str = ""
    loaded: bool = False

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        check_one_of(self, "outline", "circle")
        return self


class Zone(Patch):
    """A part with its own capacity, or a `rigid` one. A later zone overrides an earlier one.

    In the short form it may stand `over` columns, `add` to the steel that is there, or have a
    `thickness` of its own.
    """

    name: str = ""
    over: NameList | None = None
    size: Sides | None = None
    offset: Point | None = None
    thickness: Length | None = None
    add: bool = False
    capacity: Capacity | None = None
    rigid: bool = False

    @model_validator(mode="after")
    def _has_one_shape_and_strength(self) -> Self:
        if self.over is None:
            check_one_of(self, "outline", "circle", "group")
            if self.size is not None or self.offset is not None:
                raise ValueError("has a 'size' or an 'offset', which only a zone with 'over' takes")
        else:
            check_one_of(self, "over", "outline", "circle", "group")
            if self.size is None or 0 in self.size or not self.over:
                raise ValueError("needs names in 'over', and a 'size' with two sides above zero")
        if self.rigid and self.capacity is not None:
            raise ValueError("is rigid and has a 'capacity': keep one")
        if self.rigid and self.add:
            raise ValueError("is rigid, so it has no steel to 'add': keep one")
        if not self.rigid and self.capacity is None and self.thickness is None:
            raise ValueError("capacity is missing: add it, or rigid = true")
        return self


class Soil(Patch):
    """Ground under a shape or the whole slab. It yields at `bearing`, and takes no tension."""

    name: str = ""
    bearing: Bearing

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        check_one_of(self, "outline", "circle", "group", required=False)
        return self


class YieldLine(Item):
    """Part of the pattern that the method "pattern" evaluates."""

    name: str = ""
    line: Line


def _check_strength(support: "Wall | Column") -> None:
    if support.resting and support.tension is not None:
        raise ValueError("is resting, so it takes no 'tension': keep one")
    if support.compression == 0 and (support.resting or support.tension == 0):
        raise ValueError("takes neither tension nor compression: give it a strength, or remove it")


class Linear(Item):
    """Something along a polyline, or along a named group of the user's mesh."""

    name: str = ""
    line: Line | None = None
    group: str | None = None

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        check_one_of(self, "line", "group")
        return self


class Wall(Linear):
    """A line support under a continuous slab. The slab can lift off a resting one.

    It yields at `tension` and `compression`, per length, if they are given.
    """

    resting: bool = False
    tension: LineLimit | None = None
    compression: LineLimit | None = None

    @model_validator(mode="after")
    def _has_strength(self) -> Self:
        _check_strength(self)
        return self


class Rib(Linear):
    """A beam without torsional strength. Its capacities are moments, added to the slab's."""

    sagging: RibStrength
    hogging: RibStrength = 0.0


def _point_or_names(value: Any, as_point: ValidatorFunctionWrapHandler) -> Any:
    return read_names(value) if is_names(value) else as_point(value)


class Column(Item):
    """A point support, or one with a footprint: `size`, `diameter` or `outline`.

    A pinned footprint pushes with uniform pressure; a rigid one holds the slab flat. A bolt or a
    pile yields at the forces `tension` and `compression`, if they are given. In the short form,
    `at` may name crossings of gridlines, less those in `omit`.
    """

    name: str = ""
    at: Annotated[Point, WrapValidator(_point_or_names), AS_GIVEN] | None = None
    omit: NameList = ()
    size: Sides | None = None
    angle: Angle = 0.0
    diameter: Distance | None = None
    outline: Line | None = None
    group: str | None = None
    joint: Annotated[
        Literal["pinned", "rigid"],
        words("pinned", "rigid", hinged="pinned", simple="pinned", fixed="rigid", clamped="rigid"),
    ] = "pinned"
    resting: bool = False
    tension: ForceLimit | None = None
    compression: ForceLimit | None = None

    @model_validator(mode="after")
    def _has_strength(self) -> Self:
        _check_strength(self)
        if self.joint == "rigid" and (self.tension is not None or self.compression is not None):
            raise ValueError(
                "has a rigid joint, so it cannot yield: make it pinned, under a rigid zone"
            )
        return self

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        check_one_of(self, "at", "outline", "group")
        check_one_of(self, "size", "diameter", "outline", "group", required=False)
        if self.omit and not is_names(self.at):
            raise ValueError("has 'omit', which needs crossings in 'at', as in at = \"gridlines\"")
        if self.outline is not None:
            Region(outline=self.outline)
        if self.size is not None and 0 in self.size:
            raise ValueError(f"has a size of zero: give both sides, and {DECIMAL_COMMA}")
        if self.angle and self.size is None:
            raise ValueError("has an 'angle' but no 'size' to turn")
        is_point = self.at is not None and self.size is None and self.diameter is None
        if is_point and self.joint == "rigid":
            raise ValueError("is rigid, but a point takes no moment: give a 'size' or 'diameter'")
        return self
