"""The upper bound: the work equation of an admissible mechanism."""

from dataclasses import dataclass, replace

import numpy as np

from limitopt.base.arrays import Floats
from limitopt.base.errors import VerificationError
from limitopt.geometry.plan import ON_LINE, SCALED, UNSCALED
from limitopt.geometry.resultants import affine
from limitopt.geometry.support_kinds import GREATEST, LEAST
from limitopt.mesh.fields import Mechanism
from limitopt.mesh.rigid_zones import rigid_bodies
from limitopt.mesh.tagging import ByEntity, MeshedSlab
from limitopt.mesh.triangles import Mesh
from limitopt.verification.bending import (
    ROUNDING_ERROR,
    capped_dissipation,
    deformations,
    full_dissipation,
    slopes_outwards,
)
from limitopt.verification.polynomials import lattice, mean_product, on_edges, on_sides

# A pinned footprint's mean deflection is a sum, so it is zero only to rounding error.
_ROUNDING = 1e-12
# A rigid zone is plane to this share of its own deflection, or of that under the loads.
_PLANE = 1e-9
# A triangle this thin stands for the limit of no width, which is found by narrowing it so much.
_SLIVER, _NARROWING = 10 * ON_LINE, 16.0


@dataclass(frozen=True, eq=False)
class UpperBound:
    """Holds a mechanism that has been checked, with the terms of its work equation."""

    mechanism: Mechanism
    factor: float
    deflections: ByEntity  # control values
    curvatures: Floats  # (T, n, 3)
    rotations: Floats  # (E, degree), sagging positive, zero where nothing resists
    rib_curvatures: Floats  # (R, degree − 1)
    joint_rotations: Floats  # (J,)
    in_triangles: Floats  # (T,) dissipation, and so on
    in_hinges: Floats  # (E,)
    in_ribs: Floats  # (R,)
    in_joints: Floats  # (J,)
    in_supports: ByEntity  # in soil, walls and columns that yield
    work: Floats  # (2,) of the UNSCALED and the SCALED loads

    @property
    def dissipation(self) -> float:
        """Return the total dissipation in the slab, its ribs and its supports."""
        parts = (self.in_triangles, self.in_hinges, self.in_ribs, self.in_joints)
        return float(sum(part.sum() for part in (*parts, *self.in_supports)))


def pinned_means(slab: MeshedSlab, values: Floats) -> Floats:
    """Return the mean by area of the triangles' values (T,) over each pinned footprint."""
    totals = np.bincount(slab.pinned_index, (slab.mesh.areas * values)[slab.on_pinned])
    return np.asarray(totals / slab.pinned_areas)


def _admissible_deflections(mechanism: Mechanism) -> ByEntity:
    """Return the deflections, or raise VerificationError if the slab or a support forbids them."""
    slab, w = mechanism.slab, mechanism.deflection
    mesh = slab.mesh
    if not np.isfinite(w).all():
        raise VerificationError("the mechanism is not finite")
    sides = on_sides(mechanism.degree, w)
    edges, facing = on_edges(mesh, sides)
    vertices = np.zeros(len(mesh.points))
    vertices[mesh.sides[:, 0]] = sides[:, 0]
    if (edges != facing)[~mesh.is_boundary].any() or (
        vertices[mesh.sides[:, 0]] != sides[:, 0]
    ).any():
        raise VerificationError("the mechanism is torn: its deflection is not continuous")
    for values, limits, allowance in [
        (w, slab.limits.triangles, 0.0),
        (edges, slab.limits.edges, 0.0),
        (vertices, slab.limits.vertices, 0.0),
        (pinned_means(slab, w.mean(axis=1)), slab.pinned_limits, _ROUNDING * np.abs(w).max()),
    ]:
        sinks, rises = (values[np.isinf(limits[:, side])] for side in (GREATEST, LEAST))
        if (sinks > allowance).any() or (rises < -allowance).any():
            raise VerificationError("the mechanism moves through a support")
    deflections = ByEntity(w, edges, vertices)
    if slab.is_rigid.any():
        _check_rigid_zones(mechanism, deflection_under_load(slab, deflections))
    return deflections


def _check_rigid_zones(mechanism: Mechanism, under_load: float) -> None:
    """Raise VerificationError unless each rigid body stays plane and respects clamped edges."""
    # The control values of a plane are its values on the lattice.
    slab, w = mechanism.slab, mechanism.deflection
    mesh, body = slab.mesh, rigid_bodies(slab)
    for each in np.unique(body[slab.is_rigid]):
        points = (lattice(mechanism.degree) @ mesh.points[mesh.triangles[body == each]]).reshape(
            -1, 2
        )
        terms, values = affine(points - points.mean(axis=0)), w[body == each].ravel()
        plane = np.linalg.lstsq(terms, values, rcond=None)[0]
        clamped = mesh.is_boundary & slab.is_hinge & (body[mesh.edge_triangles[:, 0]] == each)
        tilts = mesh.edge_normals[clamped] @ plane[1:] * np.ptp(points, axis=0).max()
        size = max(np.abs(values).max(), under_load)
        if np.abs(np.append(terms @ plane - values, tilts)).max() > _PLANE * size:
            raise VerificationError("the mechanism bends a rigid zone")


def _footprint_moves(slab: MeshedSlab, w: Floats) -> Floats:
    """Return each pinned footprint's mean deflection, zeroing the rounding error of one at rest."""
    means = pinned_means(slab, w.mean(axis=1))
    is_stopped = np.isinf(slab.pinned_limits).any(axis=1)
    return np.where(is_stopped & (np.abs(means) <= _ROUNDING * np.abs(w).max()), 0.0, means)


def _support_dissipation(slab: MeshedSlab, deflections: ByEntity) -> ByEntity:
    """Return an upper bound on the supports' dissipation in each triangle, edge and vertex.

    Each control value meets the limiting reaction for its sign, which is infinite if it moves into
    a firm support. A pinned footprint counts as a whole, and its triangles share the work by area.
    """

    def spent(w: Floats, limits: Floats) -> Floats:
        reactions = np.where(w > 0, limits[:, GREATEST, None], limits[:, LEAST, None])
        return np.asarray((np.where(w == 0, 0.0, reactions) * w).mean(axis=1))

    w, limits = deflections.triangles, slab.limits
    pressures = spent(w, limits.triangles)
    in_footprints = spent(_footprint_moves(slab, w)[:, None], slab.pinned_limits)
    pressures[slab.on_pinned] = (in_footprints / slab.pinned_areas)[slab.pinned_index]
    return ByEntity(
        slab.mesh.areas * pressures,
        slab.mesh.lengths * spent(deflections.edges, limits.edges),
        spent(deflections.vertices[:, None], limits.vertices),
    )


def load_work(slab: MeshedSlab, deflections: ByEntity) -> Floats:
    """Return the work (2,) of the slab's UNSCALED and SCALED loads on these deflections."""
    mesh, loads = slab.mesh, slab.span_loads
    spread = [
        (mesh.areas, deflections.triangles, loads.triangles),
        (mesh.lengths, deflections.edges, loads.edges),
    ]
    if loads.couples.any():
        spread.append((mesh.lengths, -slopes_outwards(slab, deflections), loads.couples))
    work = deflections.vertices @ loads.vertices[:, 0]
    work += (slab.pinned_areas * _footprint_moves(slab, deflections.triangles)) @ slab.pinned_loads
    for column in (UNSCALED, SCALED):
        for sizes, w, load in spread:
            work[column] += sizes @ mean_product(w, load[..., column], load.shape[1])
    return np.asarray(work)


def deflection_under_load(slab: MeshedSlab, deflections: ByEntity) -> float:
    """Return the largest deflection under a load, since an unloaded part may move freely."""
    loads, moves = slab.span_loads, list(deflections)
    if loads.couples.any():
        # A moment per length works on a slope times a length, as a force does on a deflection.
        moves.append(slopes_outwards(slab, deflections) * slab.mesh.lengths[:, None])
    pairs = zip(moves, loads, strict=False)
    return float(max(np.abs(w[load.any(axis=(1, 2))]).max(initial=0.0) for w, load in pairs))


def factor_of(dissipation: float, work: Floats) -> float:
    """Return the factor at which the loads do as much work as is dissipated."""
    # Unscaled loads may take nearly all the dissipation, so their difference is rounded up.
    return float(
        (dissipation - work[UNSCALED] + ROUNDING_ERROR * abs(work[UNSCALED])) / work[SCALED]
    )


def work_equation(mechanism: Mechanism, cap: float | None = None) -> UpperBound:
    """Return the work equation. Raises VerificationError if the mechanism is inadmissible.

    With a `cap`, no capacity is counted as more than that, so the factor need not be a bound.
    """
    slab, deflections = mechanism.slab, _admissible_deflections(mechanism)
    work = load_work(slab, deflections)
    if not abs(work[SCALED] - 1) < 1e-9:
        raise VerificationError("the scaled loads do not do unit work on the mechanism")
    bending = deformations(mechanism, deflections)
    if cap is None:
        spent = full_dissipation(mechanism, bending, deflection_under_load(slab, deflections))
    else:
        spent = capped_dissipation(slab, bending, cap)
    in_supports = _support_dissipation(slab, deflections)
    factor = factor_of(sum(part.sum() for part in (*spent, *in_supports)), work)
    return UpperBound(mechanism, factor, deflections, *bending, *spent, in_supports, work)


def _resistances(bound: UpperBound) -> Floats:
    """Return what resists the scaled loads: each place's dissipation, and any lifting work."""
    slab, sizes = bound.mechanism.slab, ByEntity(*map(np.abs, bound.deflections))
    # Work on a mechanism that goes both up and down is zero only to rounding error.
    lifting = -bound.work[UNSCALED] - ROUNDING_ERROR * abs(load_work(slab, sizes)[UNSCALED])
    on_areas, *on_others = bound.in_supports
    # So is the mean deflection of a pinned footprint that only turns.
    means = pinned_means(slab, bound.deflections.triangles.mean(axis=1))
    stays = np.isin(slab.footprint, slab.pinned[np.abs(means) <= _ROUNDING * sizes.triangles.max()])
    parts = (bound.in_triangles, bound.in_hinges, bound.in_ribs, bound.in_joints)
    terms: Floats = np.concatenate([*parts, on_areas * ~stays, *on_others, [lifting]])
    return terms.clip(min=0.0)


def _narrowed(mechanism: Mechanism) -> Mechanism | None:
    """Return the mechanism with its slivers along the boundary narrowed, if it has any."""
    slab, w = mechanism.slab, mechanism.deflection
    mesh = slab.mesh
    sides = mesh.edge_sides[mesh.is_boundary, 0]
    depths = 2 * mesh.areas[sides // 3] / mesh.lengths[mesh.is_boundary]
    apexes = mesh.triangles.ravel()[sides]
    thin = (depths < _SLIVER) & ~np.isin(apexes, slab.vertex) & ~mesh.on_boundary[apexes]
    if mechanism.degree > 1 or not thin.any():
        return None
    points, steps = mesh.points.copy(), (1 - 1 / _NARROWING) * depths[thin, None]
    points[apexes[thin]] += steps * mesh.side_normals[sides[thin]]
    narrow = replace(slab, mesh=Mesh(points, mesh.triangles))
    if not (narrow.mesh.areas > 0).all():
        return None
    work = load_work(narrow, _admissible_deflections(Mechanism(narrow, 1, w)))[SCALED]
    return Mechanism(narrow, 1, w / work) if work > 0 else None


def _meets_no_resistance(bound: UpperBound) -> bool:
    """Return whether nothing resists the mechanism, or nothing would once its slivers closed."""
    left: Floats = np.zeros(1)
    if (narrow := _narrowed(bound.mechanism)) is not None:
        # Each term goes with a whole power of the width, so one that falls with it ends at zero.
        bound, left = work_equation(narrow), 2 * _resistances(bound) / _NARROWING
    return bool((_resistances(bound) <= left).all())


def check_mechanism(mechanism: Mechanism) -> UpperBound:
    """Return the upper bound that the mechanism proves, or raise VerificationError."""
    bound = work_equation(mechanism)
    return replace(bound, factor=0.0) if bound.factor > 0 and _meets_no_resistance(bound) else bound
