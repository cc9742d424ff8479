"""Refuse a slab that has no collapse load to find."""

import numpy as np
from scipy.optimize import linprog

from limitopt.base.arrays import Bools, dot
from limitopt.base.errors import InputError
from limitopt.base.graphs import connected_groups
from limitopt.base.text import place
from limitopt.geometry.loading import load_columns
from limitopt.geometry.plan import SCALED, UNSCALED, Plan
from limitopt.geometry.support_kinds import GREATEST, UNSUPPORTED, SoilSupport
from limitopt.mesh.entities import unresisted
from limitopt.mesh.rigid_zones import one_way_limits, rigid_modes
from limitopt.mesh.tagging import MeshedSlab
from limitopt.model.shapes import SNAP


def _check_soil(plan: Plan) -> None:
    soil = [each.label for each in plan.supports_of(SoilSupport).values()]
    if not soil:
        return
    greatest, extents = plan.support_limits[:-1, GREATEST], plan.support_extents
    strength = greatest[extents > 0] @ extents[extents > 0] * plan.scale.force
    for combination in plan.model.combinations or [None]:
        load = (
            plan.load_totals @ load_columns(plan.model, combination)[:, UNSCALED] * plan.scale.force
        )
        if load > strength:
            unit = plan.model.units.force
            whose = f" of combination '{combination.name}'" if combination else ""
            others = " and the other supports" * (len(plan.supports) > len(soil))
            raise InputError(
                f"{', '.join(soil)}{others} can bear {strength:.4g} {unit} in all, less than the "
                f"{load:.4g} {unit} of the unscaled loads{whose}: check 'bearing' and its units, "
                "or enlarge the slab"
            )


def check_supports(slab: MeshedSlab) -> None:
    """Raise InputError unless each piece of slab is held against sinking and tilting both ways.

    Soil, with the other supports, must also be able to bear the unscaled loads.
    """
    mesh = slab.mesh
    is_held = slab.vertex_hold != UNSUPPORTED
    is_held[mesh.edges[slab.edge_hold != UNSUPPORTED]] = True
    one, other = mesh.edge_triangles.T
    piece = connected_groups(len(mesh), one, other)
    count = piece.max() + 1
    for index in range(count):
        here = piece == index
        corners = np.unique(mesh.triangles[here])
        points = [mesh.points[corners[is_held[corners]]]]
        on_soil = here & (slab.holds[0] != UNSUPPORTED)
        points.append(mesh.points[mesh.triangles[on_soil].ravel()])
        for footprint in np.unique(slab.footprint[here & slab.on_pinned]):
            on = slab.footprint == footprint
            points.append(np.average(mesh.centroids[on], axis=0, weights=mesh.areas[on])[None])
        held = np.concatenate(points)
        name = "the slab"
        if count > 1:
            inside = slab.plan.scale.to_model(mesh.centroids[here][0])
            name = f"the separate piece of slab near {place(*inside)}"
        if not len(held):
            raise InputError(
                f"nothing supports {name}, so it moves as a rigid body: "
                "give it supported edges, walls or columns, or soil"
            )
        clamped = mesh.edge_normals[mesh.is_boundary & slab.is_hinge & here[one]]
        levers = np.vstack([held - held[0], clamped, np.zeros((1, 2))])
        weakest = np.linalg.svd(levers, full_matrices=False)[2][-1]
        if np.abs(levers @ weakest).max() < 3 * SNAP:
            advice = "add a support off that line, or clamp an edge"
            if (here & slab.on_pinned).any():
                advice += ', or give a column joint = "rigid" so that it takes moment'
            elif any(each.point is not None for each in slab.plan.supports):
                advice += ', or give a column a size and joint = "rigid" so that it takes moment'
            raise InputError(
                f"the supports of {name} lie on one line, so it can turn as a rigid body: {advice}"
            )
    _check_soil(slab.plan)


def _can_move_rigid_zones(slab: MeshedSlab, column: int, on_edges: Bools) -> bool:
    """Return whether these loads do work in any motion that the rigid zones' supports allow."""
    mesh, modes = slab.mesh, rigid_modes(slab)
    pressures, lines, forces, couples = (load[..., column] for load in slab.loads)
    nodal = forces[:, 0].copy()
    for corners, values, sizes in [
        (mesh.triangles, pressures, mesh.areas * slab.is_rigid / 12),
        (mesh.edges, lines, mesh.lengths * on_edges / 6),
    ]:
        np.add.at(nodal, corners, sizes[:, None] * (values + values.sum(axis=1, keepdims=True)))
    beside, moments = mesh.edge_triangles[:, 0], couples.mean(axis=1) * mesh.lengths * on_edges
    slopes = dot(mesh.gradients[beside], mesh.edge_normals[:, None])
    np.add.at(nodal, mesh.triangles[beside], -moments[:, None] * slopes)
    work = nodal @ modes / (np.abs(nodal).sum() or 1.0)
    if not work.any():
        return False
    limits = one_way_limits(slab, modes)
    most = linprog(-work, limits, np.zeros(len(limits)), bounds=(-1, 1)).fun
    return most is None or most < -1e-10


def can_move_loads(slab: MeshedSlab, column: int = SCALED) -> bool:
    """Return whether any of these loads does not pass straight into an unyielding support."""
    mesh, loads = slab.mesh, slab.span_loads
    in_zones = (
        slab.is_rigid,
        np.asarray(slab.is_rigid[mesh.edge_triangles].any(axis=1)),
        np.isin(np.arange(len(mesh.points)), mesh.triangles[slab.is_rigid]),
    )
    bending = np.unique(slab.pinned_index[~slab.is_rigid[slab.on_pinned]])
    moved = [
        *(
            unresisted(load, limits)[~rigid]
            for load, limits, rigid in zip(loads[:3], slab.limits, in_zones, strict=True)
        ),
        unresisted(slab.pinned_loads[:, None], slab.pinned_limits)[bending],
        loads.couples[~in_zones[1]],
    ]
    if any(each[..., column].any() for each in moved):
        return True
    return bool(slab.is_rigid.any()) and _can_move_rigid_zones(slab, column, in_zones[1])
