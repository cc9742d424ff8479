"""Cut ribs into the straight runs along which their moment is continuous."""

from itertools import pairwise

import numpy as np

from limitopt.base.arrays import Floats, dot, norm
from limitopt.geometry.domain import Domain
from limitopt.geometry.features import Feature
from limitopt.geometry.noding import foot
from limitopt.geometry.plan import RibRun
from limitopt.geometry.supports import NEARLY_PARALLEL, Supports
from limitopt.model.shapes import SNAP


def _straight_stretches(points: Floats, tolerance: float) -> list[int]:
    """Return the indices at which a polyline turns, and those of both its ends."""
    turns = [0]
    for end in range(2, len(points)):
        stretch = points[turns[-1] : end + 1]
        doubles_back = dot(stretch[-1] - stretch[-2], stretch[-2] - stretch[-3]) < 0
        if (
            doubles_back
            or norm(foot(stretch, stretch[0], stretch[-1])[1] - stretch).max() > tolerance
        ):
            turns.append(end - 1)
    return [*turns, len(points) - 1]


def rib_runs(domain: Domain, supports: Supports) -> list[RibRun]:
    """Return the straight runs of all ribs on concrete, and warn of kinks and of joints."""
    runs = []
    free_ends: dict[int, list[tuple[Feature, Floats]]] = {}
    for feature in domain.of("rib"):
        segments, chain = domain.segments_of(feature), domain.graph.chains(feature)[0]
        turns = _straight_stretches(
            domain.graph.points[chain], max(3 * SNAP, 2 * domain.graph.snap)
        )
        if len(turns) > 2:
            domain.warnings.append(
                f"{feature.label} has no torsional strength, so it takes no moment at its kinks"
            )
        cuts = np.flatnonzero(np.diff(domain.on_concrete[segments])) + 1
        for start, end in pairwise(sorted({*turns, *cuts.tolist()})):
            if not domain.on_concrete[segments[start]]:
                continue
            first, last = int(chain[start]), int(chain[end])
            direction = domain.graph.points[last] - domain.graph.points[first]
            clamped = (
                supports.clamps_rib(first, direction),
                supports.clamps_rib(last, direction),
            )
            points = domain.point_number[chain[start : end + 1]]
            runs.append(RibRun(feature.index, points, domain.kept(segments[start:end]), clamped))
            for point, inwards, held in zip((first, last), (1, -1), clamped, strict=True):
                if not held:
                    unit = inwards * direction / norm(direction)
                    _warn_of_joint(domain, feature, unit, free_ends.setdefault(point, []))
    return runs


def _warn_of_joint(
    domain: Domain, rib: Feature, unit: Floats, ends: list[tuple[Feature, Floats]]
) -> None:
    for other, its_unit in ends:
        if norm(unit + its_unit) < NEARLY_PARALLEL:
            domain.warnings.append(
                f"{other.label} and {rib.label} meet end to end and pass no moment: "
                "give a continuous rib as one line"
            )
    ends.append((rib, unit))
