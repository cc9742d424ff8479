"""Triangulate a plan."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, cast

import numpy as np
import pythoncdt as cdt
import shapely
from scipy.spatial import KDTree

from limitopt.arrays import Bools, Floats, Ints
from limitopt.errors import VerificationError
from limitopt.mesh.fans import Outline, filled, without_fans
from limitopt.mesh.grading import with_rings
from limitopt.mesh.noding import MAX_TRIANGLES, foot, points_on_segments, too_many_triangles
from limitopt.mesh.noding import node as node_lines
from limitopt.mesh.plan import ON_LINE, Plan
from limitopt.mesh.tagging import MeshedSlab, tag
from limitopt.mesh.triangles import Mesh, compacted
from limitopt.model.shapes import SNAP

_LEAST_ANGLE = np.radians(20.0)
# Shapes are not improved below this share of the slab's width, or features that nearly
# coincide would be lined with tiny triangles.
_FINEST_DETAIL = 4e-3
# A mesh with a triangle this flat may take this many more nodes to be rid of it.
_SLIVER, _GRADING = 2e-3, 400
# A mesh is too fine at this many triangles for each one asked for and each point of the plan.
_EXCESS = 3


def _constrained(points: Floats, edges: Ints, on_boundary: Bools) -> cdt.Triangulation:
    triangulation = cdt.Triangulation(
        cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.NOT_ALLOWED, 0.0
    )
    # Arrays are buffers, though numpy's types say so only from Python 3.12.
    triangulation.insert_vertices(cast(Any, np.ascontiguousarray(points, dtype=np.float64)))
    # Holes are found by counting the edges crossed, so an inner line is given twice.
    doubled = np.vstack([edges, edges[~on_boundary]])
    triangulation.insert_edges(cast(Any, np.ascontiguousarray(doubled, dtype=np.uintc)))
    return triangulation


def _finished(triangulation: cdt.Triangulation) -> Mesh:
    triangulation.erase_outer_triangles_and_holes()
    vertices = triangulation.vertices_array()
    points = np.column_stack([vertices["x"], vertices["y"]])
    return compacted(points, triangulation.triangles_array()["vertices"])


def _clearance(plan: Plan, points: Floats) -> Floats:
    """The distance from each point to the plan's nearest line."""
    lines = shapely.STRtree(np.asarray(shapely.linestrings(plan.points[plan.segments])))
    places = np.asarray(shapely.points(points))
    return lines.query_nearest(places, return_distance=True, all_matches=False)[1]


def triangulate(plan: Plan, count: int) -> Mesh:
    """An unstructured mesh of about `count` triangles, and more where the features need them."""
    stretched = replace(
        plan,
        points=plan.points @ plan.stretch,
        faces=shapely.transform(plan.faces, lambda points: points @ plan.stretch),
    )
    outline, area = without_fans(stretched), float(shapely.area(plan.faces).sum())
    finest = min(_FINEST_DETAIL, 0.2 / np.sqrt(count)) * np.sqrt(area)
    mesh = _well_shaped(outline, area / count, finest, MAX_TRIANGLES)
    if mesh is None or len(mesh) > MAX_TRIANGLES:
        raise too_many_triangles()
    used = finest
    for coarser in (4 * finest, 16 * finest):
        # Well-shaped triangles in a narrow wedge are many, and thin ones do as well there.
        if len(mesh) > _EXCESS * (count + len(outline.points)):
            plain = _well_shaped(outline, area / count, coarser, MAX_TRIANGLES)
            if plain and _is_as_sound(plain, mesh):
                mesh, used = (plain, coarser) if len(plain) < len(mesh) else (mesh, used)
    if mesh.flatness.min() < _SLIVER:
        # Slivers cost the solver its accuracy and tiny triangles do not.
        ringed = with_rings(outline, mesh, _SLIVER, 4 * finest)
        mesh = _well_shaped(ringed, area / count, used, len(mesh.points) + _GRADING) or mesh
    return Mesh(mesh.points @ np.linalg.inv(plan.stretch), mesh.triangles)


def _is_as_sound(mesh: Mesh, other: Mesh) -> bool:
    has_no_sliver = mesh.flatness.min() > min(2 * _SLIVER, other.flatness.min() / 2)
    return bool(has_no_sliver and mesh.areas.max() < 1.5 * other.areas.max())


def _well_shaped(outline: Outline, area: float, finest: float, most: int) -> Mesh | None:
    """Triangles of about this area; None if that takes more than `most` nodes."""
    triangulation = _constrained(outline.points, outline.edges, outline.on_boundary)
    for criterion, threshold in [
        (cdt.RefinementCriterion.LARGEST_AREA, 1.5 * area),
        (cdt.RefinementCriterion.SMALLEST_ANGLE, _LEAST_ANGLE),
    ]:
        triangulation.refine_triangles(
            most,
            criterion,
            threshold,
            triangulation.collect_outer_triangles_and_holes(),
            finest,
        )
        if triangulation.vertices_count() > most:
            return None
    return filled(_finished(triangulation), outline)


def adopt(plan: Plan, points: Floats, triangles: Ints) -> MeshedSlab:
    """The user's mesh as it is; or, if the model adds lines or points, a mesh on its nodes."""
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
    triangulation = _constrained(np.vstack([nodes, points[inner]]), np.vstack(edges), on_boundary)
    return tag(plan, _finished(triangulation))
