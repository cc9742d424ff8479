"""How a checked field's reactions are spread: along walls, over soil, and on rigid columns."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from limitopt.base.arrays import Floats
from limitopt.geometry.plan import Support
from limitopt.mesh.tagging import Places
from limitopt.verification.moments import LowerBound
from limitopt.verification.polynomials import line_basis
from limitopt.verification.reactions import support_forces

# A wall's reaction is averaged over this many equal stretches.
STRETCHES = 9


def _taken(bound: LowerBound, edges: Floats, vertices: Floats) -> Floats:
    """Each support's part of these line loads (E,) and forces (V,), shared as reactions are.

    Which supports share a place depends on the sign of its reaction. So each value is split into
    the difference of two that both have that sign.
    """
    actual = bound.reactions

    def forces(way: float) -> Floats:
        lines, points = (
            np.where(signs >= 0, np.maximum(way * values, 0), np.minimum(way * values, 0))
            for values, signs in [(edges, actual.edges.mean(axis=1)), (vertices, actual.vertices)]
        )
        places = Places(np.zeros_like(actual.triangles), lines[:, None], points)
        return support_forces(replace(bound, reactions=places))

    return forces(1.0) - forces(-1.0)


def column_moment(bound: LowerBound, index: int, centre: Floats) -> Floats:
    """(2,) what the slab puts on a rigid column: as a downward force beyond `centre` in x, in y.

    `centre` is in unit scale, and the moments are in the model's units.
    """
    slab, reactions = bound.field.slab, bound.reactions
    mesh, plan, ribs = slab.mesh, slab.plan, slab.ribs
    arms, count = mesh.points - centre, reactions.edges.shape[1]
    # A Bernstein polynomial's centroid is at (k + 1) / (degree + 2).
    levers = line_basis(1, np.arange(1, count + 1) / (count + 1)) @ arms[mesh.edges]
    on_edges = (reactions.edges[..., None] * levers).mean(axis=1)
    of_forces = [_taken(bound, on_edges[:, i], reactions.vertices * arms[:, i]) for i in (0, 1)]

    rim = np.isin(slab.segment, plan.supports[index].segments) & mesh.is_boundary
    couples = (mesh.lengths * bound.normal_moments.mean(axis=1))[rim] @ mesh.edge_normals[rim]
    for end in (0, 1):
        pieces = ribs.joints[ribs.joints[:, end] < 0, 1 - end]
        pieces = pieces[np.isin(ribs.ends[pieces, end], mesh.edges[rim])]
        outwards = arms[ribs.ends[pieces, end]] - arms[ribs.ends[pieces, 1 - end]]
        couples += (
            bound.field.rib_moments[pieces, -end] / mesh.lengths[ribs.edge[pieces]]
        ) @ outwards
    return np.asarray(
        np.array(of_forces)[:, index] * plan.scale.length + couples * plan.scale.moment
    )


def _path(bound: LowerBound, support: Support) -> Any:
    plan = bound.field.slab.plan
    return shapely.line_merge(
        shapely.multilinestrings(plan.points[plan.segments[support.segments]])
    )


def along_wall(bound: LowerBound, index: int) -> tuple[Floats, Floats]:
    """The middle of each stretch of a wall or an edge, and its mean upward force per length.

    A force at a node, as at a corner, counts as spread over the mesh edges beside it.
    """
    slab, reactions = bound.field.slab, bound.reactions
    mesh, plan = slab.mesh, slab.plan
    path = _path(bound, plan.supports[index])
    own = np.flatnonzero(np.isin(slab.segment, plan.supports[index].segments))
    ends, lengths, count = mesh.edges[own], mesh.lengths[own], len(mesh.points)
    shares = (np.arange(8 * STRETCHES) + 0.5) / (8 * STRETCHES)
    points = shapely.points(line_basis(1, shares) @ mesh.points[ends])
    stretch = np.floor(STRETCHES * shapely.line_locate_point(path, points, normalized=True))
    values = reactions.edges[own] @ line_basis(reactions.edges.shape[1] - 1, shares).T
    values += (reactions.edges[own].mean(axis=1) - values.mean(axis=1))[:, None]
    beside = np.maximum(np.bincount(ends.ravel(), np.repeat(lengths, 2), count), 1e-300)
    forces = []
    for number in range(STRETCHES):
        inside, on_edges = stretch.clip(max=STRETCHES - 1) == number, np.zeros(len(mesh.edges))
        on_edges[own] = (values * inside).mean(axis=1)
        covered = np.bincount(ends.ravel(), np.repeat(lengths * inside.mean(axis=1), 2), count)
        forces.append(_taken(bound, on_edges, reactions.vertices * covered / beside)[index])
    middles = (np.arange(STRETCHES) + 0.5) / STRETCHES
    at = shapely.get_coordinates(shapely.line_interpolate_point(path, middles, normalized=True))
    return plan.scale.to_model(at), np.array(forces) * STRETCHES / (path.length * plan.scale.length)


def under_soil(bound: LowerBound, index: int) -> Floats:
    """The control values of one soil's pressure, which bound it. In the model's units."""
    slab = bound.field.slab
    pressures = bound.reactions.triangles[slab.footprint == index].ravel()
    return np.asarray(pressures * slab.plan.scale.force / slab.plan.scale.length**2)
