"""How a field's reactions are spread: along walls, over soil, and on rigid columns."""

from typing import Any

import numpy as np
import shapely

from limitopt.base.arrays import Floats, Ints
from limitopt.geometry.plan import Plan
from limitopt.geometry.support_kinds import Support
from limitopt.verification.moments import LowerBound
from limitopt.verification.polynomials import line_basis
from limitopt.verification.reactions import Sharing

# A wall's reaction is averaged over this many equal stretches.
STRETCHES = 9


def _column_of_edges(bound: LowerBound) -> Ints:
    """Return the rigid column whose rim each edge lies on, or −1."""
    slab = bound.field.slab
    by_segment = np.full(len(slab.plan.segments) + 1, -1)
    for index, support in enumerate(slab.plan.supports):
        if support.has_moment_reaction:
            by_segment[support.segments] = index
    return np.where(slab.mesh.is_boundary, by_segment[slab.segment], -1)


def _couples_on_columns(bound: LowerBound) -> Floats:
    """Return the bending moments (supports, 2) that the slab and its ribs put on each rim."""
    slab, column = bound.field.slab, _column_of_edges(bound)
    mesh, ribs = slab.mesh, slab.ribs
    couples = np.zeros((len(slab.plan.supports) + 1, 2))
    on_edges = mesh.lengths * bound.normal_moments.mean(axis=1)
    np.add.at(couples, column, on_edges[:, None] * mesh.edge_normals)
    at_vertex = np.full(len(mesh.points), -1)
    at_vertex[mesh.edges[column >= 0]] = column[column >= 0, None]
    for end in (0, 1):
        pieces = ribs.joints[ribs.joints[:, end] < 0, 1 - end]
        here, before = ribs.ends[pieces, end], ribs.ends[pieces, 1 - end]
        per_length = bound.field.rib_moments[pieces, -end] / mesh.lengths[ribs.edge[pieces]]
        outwards = mesh.points[here] - mesh.points[before]
        np.add.at(couples, at_vertex[here], per_length[:, None] * outwards)
    return couples[:-1]


def _column_centres(plan: Plan) -> Floats:
    """Return the centroid (supports, 2) of each rigid column, and zeros for other supports."""
    footprints = {each.label: each.parts for each in plan.features_of("column")}
    centres = np.zeros((len(plan.supports), 2))
    for index, support in enumerate(plan.supports):
        if support.has_moment_reaction:
            outline = shapely.Polygon(plan.scale.to_unit(footprints[support.label][0]))
            centres[index] = shapely.get_coordinates(outline.centroid)[0]
    return centres


def column_moments(bound: LowerBound, sharing: Sharing) -> Floats:
    """Return the moments (supports, 2) that the slab puts on rigid columns, in the model's units.

    They are those of a downward force beyond the column's centre, in x and in y.
    """
    slab, reactions = bound.field.slab, bound.reactions
    mesh, plan, count = slab.mesh, slab.plan, reactions.edges.shape[1]
    # A Bernstein polynomial's centroid is at (k + 1) / (degree + 2).
    levers = line_basis(1, np.arange(1, count + 1) / (count + 1)) @ mesh.points[mesh.edges]
    on_edges = (reactions.edges[..., None] * levers).mean(axis=1)
    at_vertices = reactions.vertices[:, None] * mesh.points
    about_origin = [sharing.taken(reactions, on_edges[:, i], at_vertices[:, i]) for i in (0, 1)]
    forces = sharing.taken(reactions, reactions.edges.mean(axis=1), reactions.vertices)
    moments = np.transpose(about_origin) - forces[:, None] * _column_centres(plan)
    return np.asarray((moments + _couples_on_columns(bound)) * plan.scale.moment)


def _path(plan: Plan, support: Support) -> Any:
    return shapely.line_merge(
        shapely.multilinestrings(plan.points[plan.segments[support.segments]])
    )


def stretch_middles(plan: Plan, support: Support) -> Floats:
    """Return the middle of each stretch of a wall or an edge, in the model's coordinates."""
    middles = (np.arange(STRETCHES) + 0.5) / STRETCHES
    points = shapely.line_interpolate_point(_path(plan, support), middles, normalized=True)
    return plan.scale.to_model(shapely.get_coordinates(points))


def along_wall(bound: LowerBound, sharing: Sharing, index: int) -> Floats:
    """Return the mean upward force per length on each stretch of a wall or an edge.

    A force at a node, as at a corner, counts as spread over the mesh edges beside it.
    """
    slab, reactions = bound.field.slab, bound.reactions
    mesh, plan = slab.mesh, slab.plan
    path = _path(plan, plan.supports[index])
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
        at_vertices = reactions.vertices * covered / beside
        forces.append(sharing.taken(reactions, on_edges, at_vertices)[index])
    stretch_length = float(path.length) * plan.scale.length / STRETCHES
    return np.asarray(np.array(forces) * plan.scale.force / stretch_length)


def under_soil(bound: LowerBound, index: int) -> Floats:
    """Return the control values of one soil's pressure, which bound it, in the model's units."""
    slab = bound.field.slab
    pressures = bound.reactions.triangles[slab.footprint == index].ravel()
    return np.asarray(pressures * slab.plan.scale.force / slab.plan.scale.length**2)
