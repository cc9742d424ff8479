"""Triangulate a plan."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from limitopt.base.arrays import Floats, Ints
from limitopt.base.errors import VerificationError
from limitopt.base.limits import MAX_TRIANGLES, too_many_triangles
from limitopt.geometry.noding import foot, points_on_segments
from limitopt.geometry.noding import node as node_lines
from limitopt.geometry.plan import ON_LINE, Plan
from limitopt.mesh.delaunay import on_nodes
from limitopt.mesh.fans import filled, without_fans
from limitopt.mesh.grading import graded
from limitopt.mesh.tagging import MeshedSlab, tag
from limitopt.mesh.triangles import Mesh, compacted
from limitopt.model.shapes import SNAP


def _clearance(plan: Plan, points: Floats) -> Floats:
    """Return the distance from each point to the plan's nearest line."""
    lines = shapely.STRtree(np.asarray(shapely.linestrings(plan.points[plan.segments])))
    places = np.asarray(shapely.points(points))
    return lines.query_nearest(places, return_distance=True, all_matches=False)[1]


def triangulate(plan: Plan, count: int) -> Mesh:
    """Return an unstructured mesh of about `count` triangles, or more if features need them."""
    stretched = replace(
        plan,
        points=plan.points @ plan.stretch,
        regions=shapely.transform(plan.regions, lambda points: points @ plan.stretch),
    )
    outline, area = without_fans(stretched), float(shapely.area(plan.regions).sum())
    mesh = filled(graded(outline, area / count), outline)
    if len(mesh) > MAX_TRIANGLES:
        raise too_many_triangles()
    return Mesh(mesh.points @ np.linalg.inv(plan.stretch), mesh.triangles)


def adopt(plan: Plan, points: Floats, triangles: Ints) -> MeshedSlab:
    """Tag the user's mesh, or triangulate its nodes anew if the model adds lines or points."""
    points = plan.scale.to_unit(points)
    segments = plan.points[plan.segments]
    node, segment = points_on_segments(points, segments, 3 * SNAP)
    points[node] = foot(points[node], segments[segment, 0], segments[segment, 1])[1]
    distance, corner = KDTree(plan.points).query(points)
    is_corner = np.asarray(distance) <= 3 * SNAP
    points[is_corner] = plan.points[np.asarray(corner)[is_corner]]
    # Rigid columns, and openings given by coordinates, are cut out of the mesh.
    concrete = shapely.intersects_xy(plan.concrete, *points[triangles].mean(axis=1).T)
    if concrete.any():
        with suppress(VerificationError):
            return tag(plan, compacted(points, triangles[concrete]))

    given = Mesh(points, triangles)
    spacing = np.full(len(points), np.inf)
    np.minimum.at(spacing, given.edges, given.lengths[:, None])
    clearance = np.minimum(_clearance(plan, points), distance)
    inner = shapely.intersects_xy(plan.concrete, *points.T) & (clearance > spacing / 4)
    on_line = np.isin(np.arange(len(points)), node) & (np.asarray(distance) > spacing / 4)
    nodes, chains = node_lines([*segments, *plan.points[:, None], *points[on_line, None]], ON_LINE)
    edges = [np.column_stack([chain[:-1], chain[1:]]) for chain in chains[: len(segments)]]
    on_boundary = np.repeat(plan.is_boundary, [len(each) for each in edges])
    return tag(plan, on_nodes(np.vstack([nodes, points[inner]]), np.vstack(edges), on_boundary))
