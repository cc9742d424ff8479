"""A result's fields as plain numbers, in the model's units."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from limitopt.base.arrays import Bools, Floats, Ints, dot
from limitopt.geometry.plan import ON_LINE
from limitopt.mesh.fields import Mechanism, MomentField, exponents
from limitopt.mesh.locating import locate
from limitopt.mesh.triangles import Mesh
from limitopt.model.criteria import Criterion
from limitopt.model.model import label
from limitopt.verification.moments import (
    TOLERANCE,
    counted_plan,
    excess_share,
    least_measure,
    measure_field,
)
from limitopt.verification.polynomials import basis, elevation, gradient, lattice, line_basis
from limitopt.verification.supports import on_soil

# Samples lie about this far apart, as a share of the slab's size, or closer.
_SPACING = 1 / 60
_PER_RIB_PIECE = 9
_HALVINGS = 20

Array = TypeVar("Array", bound=NDArray[Any])


@dataclass(frozen=True, eq=False)
class MechanismSamples:
    """The upper bound's deflection: positive downwards, and scaled so that the largest is 1."""

    points: Floats  # (N, 2)
    triangles: Ints  # (K, 3) anticlockwise
    deflection: Floats  # (N,)


@dataclass(frozen=True, eq=False)
class RibSamples:
    """The moment along one straight length of a rib, sagging positive."""

    rib: str
    points: Floats  # (N, 2) in order along it
    moment: Floats  # (N,)


@dataclass(frozen=True, eq=False)
class MomentSamples:
    """A safe field's moments and shear forces per unit width, sagging positive.

    They may jump between elements, so a point is repeated for each element that it lies on.
    `utilisation` is the least share of the slab's capacities that would hold the moments there.
    A rigid zone has no moments of its own to check, so all of these are zero in it.
    """

    points: Floats  # (N, 2)
    triangles: Ints  # (K, 3) anticlockwise
    mx: Floats  # (N,) and so on
    my: Floats
    mxy: Floats
    utilisation: Floats
    ribs: tuple[RibSamples, ...]
    vx: Floats  # ∂mx/∂x + ∂mxy/∂y
    vy: Floats
    is_rigid: Bools
    soil_pressure: Floats  # NaN where there is no soil

    @property
    def shear(self) -> Floats:
        """The greatest shear force across a section in any direction."""
        return np.hypot(self.vx, self.vy)


def _frozen(values: Array) -> Array:
    values.flags.writeable = False
    return values


@cache
def small_triangles(order: int) -> Ints:
    """(order², 3) the anticlockwise triangles between the points of `lattice(order)`."""
    number = np.zeros((order + 1, order + 1), dtype=int)
    number[*exponents(order)[:, :2].T] = np.arange(len(exponents(order)))
    steps = np.eye(3, dtype=int)
    upright, inverted = exponents(order - 1)[:, None], exponents(order - 2)[:, None]
    corners = np.concatenate([upright + steps, inverted + 1 - steps])
    return np.asarray(number[corners[..., 0], corners[..., 1]])


def by_order(mesh: Mesh, spacing: float, least: int, most: int) -> Iterator[tuple[int, Ints]]:
    """Into how many parts to cut the sides, with the triangles that need that many."""
    longest = mesh.lengths[mesh.side_edge].reshape(-1, 3).max(axis=1)
    orders = np.clip(np.ceil(longest / spacing), least, most).astype(int)
    for order in np.unique(orders).tolist():
        yield order, np.flatnonzero(orders == order)


def _sampled(mesh: Mesh, degree: int, field: Floats) -> tuple[Floats, Ints, Floats, Ints]:
    """Points, triangles, values (N, k) and each point's element, from control values (T, n, k)."""
    parts, count = [], 0
    for order, chosen in by_order(mesh, _SPACING, min(degree, 2), 24):
        at = lattice(order)
        firsts = count + len(at) * np.arange(len(chosen))
        points = (at @ mesh.points[mesh.triangles[chosen]]).reshape(-1, 2)
        triangles = (firsts[:, None, None] + small_triangles(order)).reshape(-1, 3)
        values = (basis(degree, at) @ field[chosen]).reshape(len(points), -1)
        parts.append((points, triangles, values, np.repeat(chosen, len(at))))
        count += len(points)
    points, triangles, values, elements = map(np.concatenate, zip(*parts, strict=True))
    return points, triangles, values, elements


def sample_mechanism(mechanism: Mechanism) -> MechanismSamples:
    slab = mechanism.slab
    points, triangles, w, _ = _sampled(slab.mesh, mechanism.degree, mechanism.deflection[..., None])
    return MechanismSamples(
        _frozen(slab.plan.scale.to_model(points)),
        _frozen(triangles),
        _frozen(w[:, 0] / np.abs(w).max()),
    )


def deflection_at(mechanism: Mechanism, points: Floats) -> Floats:
    """At points of the slab in the model's coordinates, scaled so that the largest there is 1."""
    mesh, scale = mechanism.slab.mesh, mechanism.slab.plan.scale
    unit = scale.to_unit(points)
    # Far from the origin, a point on the boundary is rounded to just outside it.
    margin = ON_LINE + 4 * float(np.spacing(np.abs(points).max())) / scale.length
    triangle, at = locate(mesh, unit, margin)
    w = dot(basis(mechanism.degree, at), mechanism.deflection[triangle])
    return np.asarray(w / np.abs(w).max())


def utilisation(criterion: Criterion, moments: Floats, least: float) -> Floats:
    """The least share of the capacities that holds each of these safe moments (N, 3).

    They are held as verification holds them, or rounding errors would fill a face without steel.
    """
    share = np.ones(len(moments))
    for step in 0.5 ** np.arange(1, _HALVINGS + 1):
        less = share - step
        grown = moments / less[:, None]
        share = np.where(
            less * excess_share(criterion, grown, grown, least) <= TOLERANCE, less, share
        )
    return share


def _rib_samples(field: MomentField) -> Iterator[RibSamples]:
    slab, plan = field.slab, field.slab.plan
    shares = np.linspace(0, 1, _PER_RIB_PIECE)
    points = plan.scale.to_model(line_basis(1, shares) @ slab.mesh.points[slab.ribs.ends])
    moments = field.rib_moments @ line_basis(field.degree + 1, shares).T * plan.scale.moment
    end = 0
    for run in plan.rib_runs:
        start, end = end, end + int(np.isin(slab.segment, run.segments).sum())
        yield RibSamples(
            label("rib", run.rib, plan.model.ribs[run.rib]),
            _frozen(points[start:end].reshape(-1, 2)),
            _frozen(moments[start:end].ravel()),
        )


def _pressures(field: MomentField) -> Floats:
    """(T, n, 1) the soil's, as control values of the field's degree and in its unit of force."""
    slab, pressures = field.slab, np.full((*field.moments.shape[:2], 1), np.nan)
    if (soil := on_soil(slab)).any():
        given = measure_field(field).reactions.triangles[soil, :, None]
        pressures[soil] = elevation(field.degree - 2, field.degree) @ given
    return np.asarray(pressures / slab.plan.scale.length**2)


def _section_forces(field: MomentField) -> Floats:
    """Return the control values (T, n, 5) of mx, my, mxy, vx and vy, in the unit of force."""
    slab = field.slab
    slopes = gradient(slab.mesh, field.degree, field.moments[..., [[0, 2], [2, 1]]])
    shears = elevation(field.degree - 1, field.degree) @ np.einsum("tnijj->tni", slopes)
    controls = np.concatenate([field.moments, shears / slab.plan.scale.length], axis=-1)
    controls[slab.is_rigid] = 0.0
    return controls


def sample_section_forces(field: MomentField) -> tuple[Floats, Ints]:
    """Return mx, my, mxy, vx and vy (N, 5) in the model's units, and each sample's triangle."""
    _, _, values, elements = _sampled(field.slab.mesh, field.degree, _section_forces(field))
    return values * field.slab.plan.scale.force, elements


def sample_moments(field: MomentField) -> MomentSamples:
    slab, plan = field.slab, field.slab.plan
    controls = np.concatenate([_section_forces(field), _pressures(field)], axis=-1)
    points, triangles, values, elements = _sampled(slab.mesh, field.degree, controls)
    is_rigid = slab.is_rigid[elements]
    used = np.zeros(len(points))
    least = least_measure(slab, field.factor)
    for index, criterion in enumerate(counted_plan(field).criteria):
        here = (slab.criterion[elements] == index) & ~is_rigid
        used[here] = utilisation(criterion, values[here, :3], least)
    mx, my, mxy, vx, vy, pressure = (_frozen(each * plan.scale.force) for each in values.T)
    return MomentSamples(
        _frozen(plan.scale.to_model(points)),
        _frozen(triangles),
        mx,
        my,
        mxy,
        _frozen(used),
        tuple(_rib_samples(field)),
        vx,
        vy,
        _frozen(is_rigid),
        pressure,
    )
