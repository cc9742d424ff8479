"""What every reference function returns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from limitopt.model import Model

# Loads this close, relatively, differ only by rounding.
TIE = 1e-9


class Values(Mapping[str, float]):
    """Named numbers that cannot change. Unlike a mapping proxy, they can be pickled."""

    def __init__(self, values: Mapping[str, float]) -> None:
        self._values = {name: float(value) for name, value in values.items()}

    def __getitem__(self, name: str) -> float:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return repr(self._values)


@dataclass(frozen=True, kw_only=True)
class Reference:
    """A known collapse load, with the model that it belongs to.

    Attributes:
        load: The source's factor on the loads of `model`, with misprints corrected.
        kind: "exact"; "upper bound", from an assumed mechanism; "range", where `load` is the
            upper end; or "estimate", which may lie on either side of the truth.
        interval: The least and greatest values that the true factor of `model` can have. It
            allows for quoted digits, for the polygon that stands for a circle, and for
            `alternatives`. It starts at 0 when no lower bound is known.
        mechanism: The name of the governing mechanism; the first, if several tie.
        parameters: Its geometry, and the ratios or capacities of a design.
        mechanisms: The load of each mechanism that the source compares.
        alternatives: The loads of mechanisms that the source does not consider.
        source: Author, year and equation.
        model: The slab, for `limitopt.solve`.
    """

    load: float
    kind: Literal["exact", "upper bound", "range", "estimate"]
    interval: tuple[float, float]
    mechanism: str
    parameters: Mapping[str, float]
    mechanisms: Mapping[str, float]
    alternatives: Mapping[str, float]
    source: str
    model: Model = field(repr=False)

    def __post_init__(self) -> None:
        for name in ("parameters", "mechanisms", "alternatives"):
            object.__setattr__(self, name, Values(getattr(self, name)))


class Mechanism(NamedTuple):
    name: str
    load: float
    equation: str
    parameters: Mapping[str, float] = Values({})


def least_of(
    mechanisms: Sequence[Mechanism],
    model: Model,
    author: str,
    alternatives: Mapping[str, float] | None = None,
    design: Mapping[str, float] | None = None,
) -> Reference:
    """The upper bound that a source gets by comparing these mechanisms."""
    others = alternatives or {}
    load = float(min(each.load for each in mechanisms))
    governing = next(each for each in mechanisms if each.load <= load * (1 + TIE))
    return Reference(
        load=load,
        kind="upper bound",
        interval=(0.0, float(min([load, *others.values()]))),
        mechanism=governing.name,
        parameters={**governing.parameters, **(design or {})},
        mechanisms={each.name: each.load for each in mechanisms},
        alternatives=others,
        source=f"{author}, {governing.equation}",
        model=model,
    )


def known(
    load: float,
    mechanism: str,
    model: Model,
    source: str,
    interval: tuple[float, float] | None = None,
    parameters: Mapping[str, float] | None = None,
    kind: Literal["exact", "range"] = "exact",
) -> Reference:
    """A load that is bounded from both sides."""
    return Reference(
        load=load,
        kind=kind,
        interval=interval or (load, load),
        mechanism=mechanism,
        parameters=parameters or {},
        mechanisms={mechanism: load},
        alternatives={},
        source=source,
        model=model,
    )
