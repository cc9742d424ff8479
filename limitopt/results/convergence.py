"""What a study finds: on each mesh, on each sequence of meshes, and over them all."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal, Self

from limitopt.adaptive.rounds import Stop, relative_gap
from limitopt.model import Model
from limitopt.results.collapse import Collapse

End = Stop | Literal["level limit"]
Bound = Literal["lower", "upper"]


@dataclass(frozen=True)
class Row:
    """Holds the verified bounds on one mesh. A bound is None if not asked for or not found."""

    elements: int
    lower_unknowns: int | None
    upper_unknowns: int | None
    lower: float | None
    upper: float | None
    seconds: float  # to make this mesh and solve on it

    @property
    def result(self) -> Collapse | None:
        """Return this mesh's own result, with its fields; or None if it has no mechanism."""
        return self.__dict__.get("_result")

    def with_result(self, result: Collapse | None) -> Self:
        """Return a copy of the row that has this result."""
        row = replace(self)
        # The result is not a dataclass field, so that rows stay plain data.
        row.__dict__["_result"] = result
        return row

    @property
    def gap(self) -> float | None:
        """Return the relative gap (upper − lower) / upper, or None if a bound is missing."""
        if self.lower is None or self.upper is None:
            return None
        return relative_gap(self.lower, self.upper)


@dataclass(frozen=True)
class Series:
    """Holds the rows for one mesh family, refinement and pair of degrees.

    A rate r says that an error falls as h^r, with h = 1/√triangles. A bound that has `stalled`
    did not improve on the finest mesh, and has no rate.
    """

    mesh: str
    refinement: str
    upper_degree: int
    lower_degree: int | None
    rows: tuple[Row, ...] = ()
    stopped_by: End | None = None
    lower_rate: float | None = None
    upper_rate: float | None = None
    gap_rate: float | None = None
    stalled: tuple[Bound, ...] = ()

    @property
    def name(self) -> str:
        """Return a label of the mesh family, the refinement and the degrees (upper/lower)."""
        lower = f"/{self.lower_degree}" if self.lower_degree else ""
        return f"{self.mesh}, {self.refinement}, degree {self.upper_degree}{lower}"


def values_of(series: Series, column: Bound | Literal["gap"]) -> list[tuple[int, float]]:
    """Return the number of triangles and the column's value, for each row that has one."""
    pairs = [(row.elements, getattr(row, column)) for row in series.rows]
    return [(elements, value) for elements, value in pairs if value is not None]


@dataclass(frozen=True, eq=False, kw_only=True)
class Convergence:
    """Holds verified bounds on sequences of meshes.

    `lower` and `upper` are the best of all rows. `estimate` is extrapolated, and is not a bound.
    """

    model: Model = field(repr=False)
    combination: str | None
    series: tuple[Series, ...] = field(repr=False)
    lower: float | None
    upper: float | None
    estimate: float | None
    exact: float | None
    seconds: float
    warnings: tuple[str, ...] = field(repr=False)
    assumptions: tuple[str, ...] = field(repr=False)

    @property
    def stopped_by(self) -> End | None:
        """Return what cut a series short, or None if nothing did."""
        return next((each.stopped_by for each in self.series if each.stopped_by), None)

    def to_dict(self) -> dict[str, Any]:
        """Return the data that `limitopt study --json` prints."""
        keys = ("lower", "upper", "estimate", "exact", "stopped_by", "seconds", "combination")
        return {key: getattr(self, key) for key in keys} | {
            "title": self.model.title,
            "series": [
                asdict(each) | {"rows": [asdict(row) | {"gap": row.gap} for row in each.rows]}
                for each in self.series
            ],
            "assumptions": list(self.assumptions),
            "warnings": list(self.warnings),
        }
