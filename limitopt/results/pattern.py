"""A mechanism of rigid triangles as yield lines, rigid regions and a work equation."""

from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

import numpy as np
import shapely

from limitopt.adaptive.hinge_lines import joined_hinges, least_rotation
from limitopt.base.arrays import Floats, norm
from limitopt.base.graphs import connected_groups
from limitopt.geometry.plan import SCALED, UNSCALED
from limitopt.model.model import label
from limitopt.verification.mechanism import UpperBound, load_work
from limitopt.verification.supports import support_dissipation

XY = tuple[float, float]
Kind = Literal["sagging", "hogging"]


@dataclass(frozen=True)
class YieldLine:
    """Holds one straight yield line, whose dissipation is length × capacity × rotation."""

    kind: Kind
    start: XY
    end: XY
    length: float
    capacity: float
    rotation: float
    dissipation: float


@dataclass(frozen=True)
class RibHinge:
    """Holds a plastic hinge in a rib, whose dissipation is capacity × rotation."""

    rib: str
    kind: Kind
    at: XY
    capacity: float
    rotation: float
    dissipation: float


@dataclass(frozen=True)
class SupportYield:
    """Holds the plastic work done in a support that gives way."""

    support: str
    dissipation: float


@dataclass(frozen=True)
class RigidRegion:
    """Holds a part of the slab that stays plane between the yield lines."""

    outline: tuple[XY, ...]
    holes: tuple[tuple[XY, ...], ...]
    moves: bool


@dataclass(frozen=True)
class LoadWork:
    """Holds the work of a load at its given value, times its factor in the combination."""

    load: str
    scaled: bool
    work: float


@dataclass(frozen=True)
class Pattern:
    """Holds yield lines and their work equation, for a largest deflection of one unit of length.

    All values are in the model's units.
    The bound is (dissipation − work of unscaled loads) / work of scaled loads.
    """

    lines: tuple[YieldLine, ...]
    rib_hinges: tuple[RibHinge, ...]
    regions: tuple[RigidRegion, ...]
    loads: tuple[LoadWork, ...]
    unlisted: float  # dissipated in rotations too small to list
    supports: tuple[SupportYield, ...] = ()  # soil, walls and columns that give way

    @property
    def dissipation(self) -> float:
        """Return the total plastic work in the yield lines, the ribs and the supports."""
        listed = sum(line.dissipation for line in self.lines)
        listed += sum(each.dissipation for each in self.supports)
        return listed + sum(hinge.dissipation for hinge in self.rib_hinges) + self.unlisted

    def work(self, *, scaled: bool) -> float:
        """Return the work of the scaled loads at a factor of 1, or that of the unscaled loads."""
        return sum(load.work for load in self.loads if load.scaled == scaled)

    def to_dict(self) -> dict[str, Any]:
        """Return the pattern and its total dissipation as data for JSON."""
        return asdict(self) | {"dissipation": self.dissipation}


def _xy(point: Floats) -> XY:
    return float(point[0]), float(point[1])


def _kind(rotation: float) -> Kind:
    return "sagging" if rotation > 0 else "hogging"


def _lines(bound: UpperBound, to_slope: float) -> list[YieldLine]:
    """Return the yield lines in the model's units: sagging first, and then by their work."""
    scale, lines = bound.mechanism.slab.plan.scale, []
    for line in joined_hinges(bound):
        start, end = sorted(map(_xy, scale.to_model(line.ends)))
        length, capacity = float(norm(np.subtract(end, start))), line.capacity * scale.force
        rotation = line.turning * scale.length * to_slope / length
        kind: Kind = "sagging" if line.is_sagging else "hogging"
        lines.append(
            YieldLine(kind, start, end, length, capacity, rotation, length * capacity * rotation)
        )
    return sorted(lines, key=lambda line: (line.kind == "hogging", -line.dissipation, line.start))


def _rib_hinges(bound: UpperBound, to_slope: float) -> list[RibHinge]:
    """Return the joints at which a rib turns, in the model's units."""
    slab = bound.mechanism.slab
    plan, ribs, hinges = slab.plan, slab.ribs, []
    for joint in np.flatnonzero(np.abs(bound.joint_rotations) > least_rotation(bound)):
        before, after = ribs.joints[joint]
        vertex = ribs.ends[before, 1] if after < 0 else ribs.ends[after, 0]
        rib, turn = int(ribs.rib[max(before, after)]), float(bound.joint_rotations[joint])
        capacity = float(plan.rib_capacities[rib, int(turn < 0)]) * plan.scale.moment
        at, rotation = _xy(plan.scale.to_model(slab.mesh.points[vertex])), abs(turn) * to_slope
        name = label("rib", rib, plan.model.ribs[rib])
        hinges.append(RibHinge(name, _kind(turn), at, capacity, rotation, capacity * rotation))
    return hinges


def _corners(ring: shapely.LinearRing) -> Floats:
    """Return the corners (N, 2) of a ring, without the points along its straight sides."""
    points = shapely.get_coordinates(ring)[:-1]
    # A line keeps its ends when it is simplified, so start it at a point that must be a corner.
    points = np.roll(points, -norm(points - points.mean(axis=0)).argmax(), axis=0)
    line = shapely.LineString([*points, points[0]])
    return shapely.get_coordinates(shapely.simplify(line, 1e-9, preserve_topology=False))[:-1]


def _regions(bound: UpperBound) -> list[RigidRegion]:
    """Return the parts of the slab between its hinges, in the model's coordinates."""
    slab, w = bound.mechanism.slab, np.abs(bound.mechanism.deflection)
    mesh, least = slab.mesh, least_rotation(bound)
    is_hinge = np.abs(bound.rotations[:, 0]) > least
    group = connected_groups(len(mesh), *mesh.edge_triangles[~is_hinge].T)
    triangles = np.asarray(shapely.polygons(mesh.points[mesh.triangles]))
    regions = []
    for index in range(group.max() + 1):
        whole = shapely.union_all(triangles[group == index])
        for part in shapely.get_parts(whole):
            outline, *holes = (
                tuple(map(_xy, slab.plan.scale.to_model(_corners(ring))))
                for ring in shapely.get_rings(part)
            )
            regions.append(
                RigidRegion(outline, tuple(holes), bool(w[group == index].max() > least))
            )
    return regions


def _load_work(bound: UpperBound, to_work: float) -> list[LoadWork]:
    """Return the work of each load that acts, in the model's units."""
    slab = bound.mechanism.slab
    plan, found = slab.plan, []
    for index in np.flatnonzero(plan.load_values.any(axis=1)).tolist():
        alone = plan.load_values * (np.arange(len(plan.load_values)) == index)[:, None]
        work = load_work(replace(slab, plan=plan.with_loads(alone)), bound.deflections)
        name = label("load", index, plan.model.loads[index])
        total = float(work[UNSCALED] + work[SCALED]) * to_work
        found.append(LoadWork(name, bool(alone[index, SCALED]), total))
    return found


def pattern_of(bound: UpperBound) -> Pattern:
    """Return the yield lines, rib hinges, rigid regions and work equation of a mechanism.

    They are in the model's units, for a largest deflection of 1. The degree is taken to be 1.
    """
    scale, peak = bound.mechanism.slab.plan.scale, float(np.abs(bound.mechanism.deflection).max())
    to_slope, to_work = 1 / (peak * scale.length), scale.force / peak
    supports = bound.mechanism.slab.plan.supports
    listed = Pattern(
        tuple(_lines(bound, to_slope)),
        tuple(_rib_hinges(bound, to_slope)),
        tuple(_regions(bound)),
        tuple(_load_work(bound, to_work)),
        0.0,
        tuple(
            SupportYield(support.label, float(spent) * to_work)
            for support, spent in zip(supports, support_dissipation(bound), strict=True)
            if spent > 0
        ),
    )
    unlisted = bound.in_hinges.sum() - sum(each.dissipation for each in listed.lines) / to_work
    unlisted += bound.in_joints[np.abs(bound.joint_rotations) <= least_rotation(bound)].sum()
    return replace(listed, unlisted=max(float(unlisted), 0.0) * to_work)
