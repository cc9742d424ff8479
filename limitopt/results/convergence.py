"""The bounds of a study, over all its meshes."""

from dataclasses import asdict, dataclass, field
from typing import Any

from limitopt.model import Model
from limitopt.results.series import End, Series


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
