"""Spread each load over the regions, segments and points that it stands on."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array, csr_array

from limitopt.base.arrays import Bools, Floats, Ints, dot, norm
from limitopt.base.errors import InputError
from limitopt.base.text import place
from limitopt.geometry.bays import Bays
from limitopt.geometry.domain import Domain
from limitopt.geometry.features import Feature
from limitopt.geometry.plan import ON_LINE, UnitLoads
from limitopt.geometry.resultants import affine, area_resultant, line_load_with
from limitopt.geometry.supports import Supports
from limitopt.model import Combination, Load, Model

Kind = Literal["regions", "segments", "points", "couples"]


class Part(NamedTuple):
    """Holds a part of one load, on some regions, segments or points of the graph."""

    kind: Kind
    places: Ints
    intensity: Floats  # (places, 3) or (3,): a, b and c of a + b·x + c·y
    bay: int | None = None  # where the load stands, if a cover has passed it on to these places


def load_columns(model: Model, combination: Combination | None) -> Floats:
    """Return each load's peak value, in the UNSCALED or the SCALED column (loads, 2)."""
    scaled = np.array([load.scaled for load in model.loads])
    return np.where(np.c_[~scaled, scaled], np.c_[model.load_values(combination)], 0.0)


def _shares(load: Load) -> Floats:
    """Return the load's first and last value, for a peak of one."""
    return np.array(load.ends) / load.peak if load.peak else np.ones(2)


def _ramp(start: Floats, end: Floats, first: Floats, last: Floats) -> Floats:
    """Return linear intensities (..., 3) with these values at two points, and constant across."""
    slope = (end - start) * ((last - first) / dot(end - start, end - start))[..., None]
    return np.concatenate([(first - dot(slope, start))[..., None], slope], axis=-1)


def _covers(domain: Domain) -> Ints:
    """Return the loaded opening in each region inside the slab's outline, or −1."""
    graph = domain.graph
    cover, within = np.full(len(graph.regions), -1), graph.inside(domain.features[0])
    for feature, opening in zip(domain.of("opening"), domain.model.openings, strict=True):
        if opening.loaded:
            cover[np.intersect1d(graph.inside(feature), within)] = feature.index
    return cover


def _mirrors(domain: Domain, beside: Bools) -> Floats:
    """Return the ends (n, 2, 2) of those of these segments that are on an edge of symmetry."""
    graph, edges = domain.graph, domain.model.slab.edges
    chains = graph.chains(domain.features[0])
    sides = zip(chains, edges if isinstance(edges, tuple) else [edges] * len(chains), strict=True)
    found = [graph.along(c) for c, edge in sides if getattr(edge, "kind", "") == "symmetry"]
    segments = np.concatenate([np.zeros(0, int), *found])
    return np.asarray(graph.points[graph.segments[segments[beside[segments]]]])


def _bays_at(points: Floats, bays: Bays | None) -> Ints:
    return np.zeros(len(points), dtype=int) if bays is None else bays.at(points)


def _inside(domain: Domain, regions: Ints) -> Floats:
    """Return a point inside each of these regions."""
    return np.asarray(
        shapely.get_coordinates(shapely.point_on_surface(domain.graph.regions[regions]))
    )


def _pressure(
    domain: Domain, feature: Feature, load: Load, cover: Ints, bays: Bays | None
) -> Iterator[Part]:
    graph, scale = domain.graph, domain.scale
    regions = graph.inside(feature)
    if (cover[regions] < 0).all():
        regions = domain.regions_of(feature)
    intensity = np.array([1.0, 0.0, 0.0])
    if load.between is not None:
        start, end = scale.to_unit(np.array(load.between))
        intensity = _ramp(start, end, *_shares(load))
        for band in domain.of("band"):
            if band.index == feature.index:
                regions = np.intersect1d(regions, graph.inside(band))
        if not (domain.is_slab | (cover >= 0))[regions].any():
            raise InputError(f"{feature.label} has no slab between the points of 'between'")
    intensity = intensity * (scale.length**2 / scale.force)
    yield Part("regions", regions[domain.is_slab[regions]], intensity)
    for index in np.setdiff1d(cover[regions], [-1]):
        beside = domain.beside(np.flatnonzero(cover == index))
        rim = np.flatnonzero(beside & domain.on_slab)
        lines, covered = graph.points[graph.segments[rim]], regions[cover[regions] == index]
        own_bays = _bays_at(_inside(domain, covered), bays)
        for bay in np.unique(own_bays).tolist():
            resultant = area_resultant(graph.regions[covered[own_bays == bay]], intensity)
            passed = line_load_with(resultant, lines, _mirrors(domain, beside))
            if passed is None:
                raise InputError(
                    f"{domain.of('opening')[index].label} is loaded, but has slab along one "
                    f"straight side at most, which cannot hold {feature.label}: give it line "
                    "loads instead"
                )
            yield Part("segments", rim, passed, bay)


def _along_line(domain: Domain, feature: Feature, load: Load) -> tuple[Ints, Floats]:
    """Return the segments of a load's line, and on each the intensity for a peak of one."""
    graph, segments = domain.graph, domain.segments_of(feature)
    points, (first, last) = graph.points[graph.chains(feature)[0]], _shares(load)
    reach = np.append(0.0, np.cumsum(norm(np.diff(points, axis=0))))
    values = first + (last - first) * reach / reach[-1]
    return segments, _ramp(points[:-1], points[1:], values[:-1], values[1:])


def _edge_moment(domain: Domain, supports: Supports, feature: Feature, load: Load) -> Part:
    segments, intensity = _along_line(domain, feature, load)
    unfit = segments[~domain.is_boundary[segments] | supports.takes_moment[segments]]
    if len(unfit):
        where = place(*domain.scale.to_model(domain.middles[unfit[0]]))
        raise InputError(
            f"{feature.label} is a moment along a line, but near {where} that is no free, simple "
            "or resting edge: move it to one, or apply it to a rigid zone"
        )
    return Part("couples", segments, intensity / domain.scale.force)


def _zone_moment(domain: Domain, feature: Feature, load: Load) -> Part:
    """Return line loads on the rim of a rigid zone that are equivalent to a moment on it."""
    # A rigid zone responds only to the resultant of its loads.
    graph = domain.graph
    spot = shapely.Point(graph.points[domain.point_of(feature)])
    bodies = shapely.get_parts(shapely.union_all(graph.regions[domain.in_rigid_zone]))
    bodies = bodies[shapely.dwithin(bodies, spot, ON_LINE)]
    if len(bodies) != 1:
        cause = (
            "where two rigid zones touch" if len(bodies) else "on a bare point, which takes none"
        )
        raise InputError(
            f"{feature.label} is a moment {cause}: put it inside a zone with rigid = true, "
            "as large as the column or the branch that brings it"
        )
    rim = np.unique(domain.near(domain.middles, shapely.boundary(bodies))[0])
    angle = np.radians(load.angle or 0.0)
    resultant = np.array([0.0, np.cos(angle), np.sin(angle)]) / domain.scale.moment
    intensity = line_load_with(resultant, graph.points[graph.segments[rim]], np.zeros((0, 2, 2)))
    if intensity is None:
        raise InputError(f"{feature.label} is a moment on a rigid zone that is too thin: widen it")
    return Part("segments", rim, intensity)


def _parts(domain: Domain, supports: Supports, bays: Bays | None) -> Iterator[tuple[int, Part]]:
    scale, cover = domain.scale, _covers(domain)
    for feature, load in zip(domain.of("load"), domain.model.loads, strict=True):
        if load.kind == "area":
            parts = list(_pressure(domain, feature, load, cover, bays if load.pattern else None))
        elif load.kind == "line":
            segments, intensity = _along_line(domain, feature, load)
            parts = [Part("segments", segments, intensity * (scale.length / scale.force))]
        elif load.kind == "point":
            point = np.array([domain.point_of(feature)])
            parts = [Part("points", point, np.array([1 / scale.force, 0.0, 0.0]))]
        elif load.line is not None:
            parts = [_edge_moment(domain, supports, feature, load)]
        else:
            parts = [_zone_moment(domain, feature, load)]
        yield from ((feature.index, part) for part in parts)


def unit_loads(domain: Domain, supports: Supports, bays: Bays | None) -> UnitLoads:
    """Return the loads on the places that are kept, with a column for each bay and each load.

    Raises InputError for a load that the slab cannot take.
    """
    graph, loads = domain.graph, domain.model.loads
    count = len(loads) * (1 if bays is None else len(bays))
    centroids = shapely.get_coordinates(shapely.centroid(graph.regions))
    # The size and the centre of each place, and whether it is kept in the plan.
    places: dict[Kind, tuple[Floats, Floats, Bools]] = {
        "regions": (shapely.area(graph.regions), centroids, domain.is_concrete),
        "segments": (graph.lengths, domain.middles, domain.on_concrete),
        "points": (np.ones(len(graph.points)), graph.points, domain.point_on_concrete),
        "couples": (0 * graph.lengths, domain.middles, domain.on_concrete),
    }
    entries = {kind: [np.zeros((3, 0))] for kind in places}
    direct, totals = np.zeros((len(supports.items), count)), np.zeros(count)
    rigid_columns = shapely.STRtree(graph.regions[domain.is_rigid])
    for index, (kind, at, intensity, bay) in _parts(domain, supports, bays):
        sizes, centres, kept = places[kind]
        spots = _inside(domain, at) if kind == "regions" else centres[at]
        own_bays = _bays_at(spots, bays) if bay is None else np.full(len(at), bay)
        column = len(loads) * own_bays + index
        terms = np.broadcast_arrays(intensity, 3 * at[:, None] + np.arange(3), column[:, None])
        entries[kind].append(np.reshape(terms, (3, -1)))
        forces = sizes[at] * dot(affine(centres[at]), intensity)
        # A moment has no resultant but for rounding.
        if loads[index].kind != "moment":
            np.add.at(totals, column, forces)
        for each in np.flatnonzero(~kept[at]):
            nearest = rigid_columns.nearest(shapely.Point(spots[each]))
            direct[supports.of_region[domain.is_rigid][nearest], column[each]] += forces[each]
    matrices = []
    for kind, (_, _, kept) in places.items():
        # Repeats add up, so a line that doubles back loads a segment twice.
        values, rows, columns = np.hstack(entries[kind])
        indices = rows.astype(int), columns.astype(int)
        matrix = csr_array(coo_array((values, indices), shape=(3 * len(kept), count)))
        matrix.eliminate_zeros()
        matrices.append(matrix[np.repeat(kept, 3)])
    regions, segments, points, couples = matrices
    return UnitLoads(regions, segments, points[::3], couples, csr_array(direct), totals)
