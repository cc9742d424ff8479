"""What a study records of each mesh, and of each sequence of meshes."""

from dataclasses import dataclass, replace
from typing import Literal, Self

from limitopt.adaptive.rounds import Stop, relative_gap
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
