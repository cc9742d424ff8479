"""A mechanism of rigid triangles as yield lines, rigid regions and a work equation."""

from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

import numpy as np
import shapely
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components

from limitopt.base.arrays import Bools, Floats, Ints, cross, dot, norm, turn_right
from limitopt.geometry.plan import FIXED, SCALED
from limitopt.model.whole import label
from limitopt.verification.mechanism import UpperBound, load_work
from limitopt.verification.supports import support_dissipation

XY = tuple[float, float]
Kind = Literal["sagging", "hogging"]

# Rotations below this share of the mechanism's typical slope are not drawn.
_NEGLIGIBLE = 1e-4
# Lines are left out of the list while they hold under these shares of the work and the turning.
_MINOR = (5e-3, 2e-2)
# Hinges join into one line if their directions and rotations agree this well.
_ALIKE = 8e-3


@dataclass(frozen=True)
class YieldLine:
    """dissipation = length × capacity × rotation."""

    kind: Kind
    start: XY
    end: XY
    length: float
    capacity: float
    rotation: float
    dissipation: float


@dataclass(frozen=True)
class RibHinge:
    rib: str
    kind: Kind
    at: XY
    capacity: float
    rotation: float
    dissipation: float


@dataclass(frozen=True)
class SupportYield:
    support: str
    dissipation: float


@dataclass(frozen=True)
class RigidRegion:
    outline: tuple[XY, ...]
    holes: tuple[tuple[XY, ...], ...]
    moves: bool


@dataclass(frozen=True)
class LoadWork:
    """The work of a load at its given value, times its factor in the combination."""

    load: str
    scaled: bool
    work: float


@dataclass(frozen=True)
class Pattern:
    """In the model's units, for a largest deflection of one unit of length.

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
        listed = sum(line.dissipation for line in self.lines)
        listed += sum(each.dissipation for each in self.supports)
        return listed + sum(hinge.dissipation for hinge in self.rib_hinges) + self.unlisted

    def work(self, *, scaled: bool) -> float:
        return sum(load.work for load in self.loads if load.scaled == scaled)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"dissipation": self.dissipation}


def _xy(point: Floats) -> XY:
    return float(point[0]), float(point[1])


def _kind(rotation: float) -> Kind:
    return "sagging" if rotation > 0 else "hogging"


def _groups(count: int, one: Ints, other: Ints) -> Ints:
    graph = coo_array((np.ones(len(one)), (one, other)), shape=(count, count))
    return connected_components(graph, directed=False)[1]


def _visible(bound: UpperBound) -> tuple[Bools, float]:
    """The edges that are hinges, and the least rotation that counts."""
    least = _NEGLIGIBLE * float(np.abs(bound.mechanism.deflection).max())
    return np.abs(bound.rotations[:, 0]) > least, least


def _lines(bound: UpperBound, to_slope: float) -> list[YieldLine]:
    slab = bound.mechanism.slab
    mesh, scale = slab.mesh, slab.plan.scale
    edges = np.flatnonzero(_visible(bound)[0])
    if not len(edges):
        return []
    turns, normals, lengths = (
        bound.rotations[edges, 0],
        mesh.edge_normals[edges],
        mesh.lengths[edges],
    )
    capacities = slab.hinge_capacities[edges, (turns < 0).astype(int)]
    ends = csr_array(
        (np.ones(2 * len(edges)), mesh.edges[edges].ravel(), 2 * np.arange(len(edges) + 1))
    )
    one, other = (ends @ ends.T).nonzero()
    tips = mesh.points[mesh.edges[edges]].mean(axis=1)
    tangents = turn_right(normals)
    # Two thin neighbours in a fan also share a point and a direction, but lie side by side.
    in_line = np.abs(dot(tips[one] - tips[other], tangents[one])) > 0.49 * (
        lengths[one] + lengths[other]
    )
    alike = in_line & (np.abs(cross(normals[one], normals[other])) < _ALIKE)
    for values in (turns, capacities):
        alike &= np.abs(values[one] - values[other]) <= 2 * _ALIKE * np.abs(values[one]) + 1e-12
    group = _groups(len(edges), one[alike], other[alike])
    lines = []
    for members in (np.flatnonzero(group == index) for index in range(group.max() + 1)):
        points = scale.to_model(mesh.points[mesh.edges[edges[members]]].reshape(-1, 2))
        reach = (points - points[0]) @ tangents[members[0]]
        start, end = sorted([_xy(points[reach.argmin()]), _xy(points[reach.argmax()])])
        length = float(norm(np.subtract(end, start)))
        turned = np.abs(turns[members]) * lengths[members]
        capacity = float(np.average(capacities[members], weights=turned)) * scale.force
        rotation = float(turned.sum()) * scale.length * to_slope / length
        kind = _kind(turns[members[0]])
        lines.append(
            YieldLine(kind, start, end, length, capacity, rotation, length * capacity * rotation)
        )
    return sorted(lines, key=lambda line: (line.kind == "hogging", -line.dissipation, line.start))


def _that_matter(lines: list[YieldLine]) -> list[YieldLine]:
    """Without the least ones, which together do little of the work and little of the turning."""
    sizes = np.array([[each.dissipation, each.length * each.rotation] for each in lines])
    shares = sizes.reshape(-1, 2) / np.maximum(sizes.reshape(-1, 2).sum(axis=0), 1e-300)
    order = np.argsort(shares.max(axis=1))
    minor = order[(np.cumsum(shares[order], axis=0) < _MINOR).all(axis=1)]
    return [each for index, each in enumerate(lines) if index not in minor]


def _rib_hinges(bound: UpperBound, to_slope: float) -> list[RibHinge]:
    slab = bound.mechanism.slab
    plan, ribs, hinges = slab.plan, slab.ribs, []
    for joint in np.flatnonzero(np.abs(bound.joint_rotations) > _visible(bound)[1]):
        before, after = ribs.joints[joint]
        vertex = ribs.ends[before, 1] if after < 0 else ribs.ends[after, 0]
        rib, turn = int(ribs.rib[max(before, after)]), float(bound.joint_rotations[joint])
        capacity = float(plan.rib_capacities[rib, int(turn < 0)]) * plan.scale.moment
        at, rotation = _xy(plan.scale.to_model(slab.mesh.points[vertex])), abs(turn) * to_slope
        name = label("rib", rib, plan.model.ribs[rib])
        hinges.append(RibHinge(name, _kind(turn), at, capacity, rotation, capacity * rotation))
    return hinges


def _corners(ring: shapely.LinearRing) -> Floats:
    """A line keeps its ends when it is simplified, so this one starts at a sure corner."""
    points = shapely.get_coordinates(ring)[:-1]
    points = np.roll(points, -norm(points - points.mean(axis=0)).argmax(), axis=0)
    line = shapely.LineString([*points, points[0]])
    return shapely.get_coordinates(shapely.simplify(line, 1e-9, preserve_topology=False))[:-1]


def _regions(bound: UpperBound) -> list[RigidRegion]:
    slab, w = bound.mechanism.slab, np.abs(bound.mechanism.deflection)
    mesh, (is_hinge, least) = slab.mesh, _visible(bound)
    group = _groups(len(mesh), *mesh.edge_triangles[~is_hinge].T)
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
    slab = bound.mechanism.slab
    plan, found = slab.plan, []
    for index in np.flatnonzero(plan.load_values.any(axis=1)).tolist():
        alone = plan.load_values * (np.arange(len(plan.load_values)) == index)[:, None]
        work = load_work(replace(slab, plan=plan.with_loads(alone)), bound.deflections)
        name = label("load", index, plan.model.loads[index])
        total = float(work[FIXED] + work[SCALED]) * to_work
        found.append(LoadWork(name, bool(alone[index, SCALED]), total))
    return found


def pattern_of(bound: UpperBound) -> Pattern:
    """The mechanism must be of degree 1."""
    scale, peak = bound.mechanism.slab.plan.scale, float(np.abs(bound.mechanism.deflection).max())
    to_slope, to_work = 1 / (peak * scale.length), scale.force / peak
    supports = bound.mechanism.slab.plan.supports
    listed = Pattern(
        tuple(_that_matter(_lines(bound, to_slope))),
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
    unlisted += bound.in_joints[np.abs(bound.joint_rotations) <= _visible(bound)[1]].sum()
    return replace(listed, unlisted=max(float(unlisted), 0.0) * to_work)
