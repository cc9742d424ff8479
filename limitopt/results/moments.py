"""A safe field of moments, in the model's units."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from limitopt.base.arrays import Bools, Floats, Ints
from limitopt.base.errors import InputError
from limitopt.mesh.fields import MomentField
from limitopt.model.criteria import Criterion
from limitopt.model.labels import label
from limitopt.results.cuts import Cut, cut_across
from limitopt.results.sampling import (
    Elements,
    Probe,
    elements_of,
    frozen,
    read_points,
    sampled,
    section_forces,
)
from limitopt.verification.moments import (
    TOLERANCE,
    counted_plan,
    excess_share,
    least_measure,
    measure_field,
)
from limitopt.verification.polynomials import elevation, line_basis
from limitopt.verification.supports import on_soil

_PER_RIB_PIECE = 9
_HALVINGS = 20
# A point is on a side if its barycentric coordinate from that side is under this.
_ON_SIDE = 1e-7
# The utilisation is found at this many points at a time, which then stay in the processor's cache.
_BATCH = 8_000


@dataclass(frozen=True, eq=False)
class RibSamples:
    """Holds the moment along one straight length of a rib, sagging positive."""

    rib: str
    points: Floats  # (N, 2) in order along it
    moment: Floats  # (N,)


@dataclass(frozen=True, eq=False, repr=False)
class MomentValues:
    """Holds moments and shear forces per unit width at some points, sagging positive.

    A rigid zone has no moments of its own to check, so all of these are zero in it.
    """

    mx: Floats
    my: Floats
    mxy: Floats
    vx: Floats  # ∂mx/∂x + ∂mxy/∂y
    vy: Floats
    soil_pressure: Floats  # NaN where there is no soil
    is_rigid: Bools
    _find_utilisation: Callable[[], Floats]

    def __repr__(self) -> str:
        names = ("mx", "my", "mxy", "vx", "vy", "utilisation")
        return "\n".join(f"{name}: {getattr(self, name)}" for name in names)

    @cached_property
    def utilisation(self) -> Floats:
        """Return the least share of the slab's capacities that would hold the moments."""
        # It takes longer to find than all the rest together, so it waits until it is asked for.
        return frozen(self._find_utilisation())

    @property
    def shear(self) -> Floats:
        """Return the greatest shear force across a section in any direction."""
        return np.hypot(self.vx, self.vy)


@dataclass(frozen=True, eq=False, repr=False)
class Moments(MomentValues):
    """Holds a verified field that carries the unscaled loads, and `factor` times the scaled ones.

    Its arrays are samples for drawing, in which a point is repeated for each element that it lies
    on. `at` gives the values anywhere, and `across` gives those along a cut.
    """

    points: Floats  # (N, 2)
    triangles: Ints  # (K, 3) anticlockwise
    ribs: tuple[RibSamples, ...]
    _field: MomentField

    @classmethod
    def of(cls, field: MomentField) -> "Moments":
        """Return the moments of a field that has been verified."""
        points, triangles, values, elements = sampled(field.slab, field.degree, _controls(field))
        mx, my, mxy, vx, vy, pressure = (frozen(v * field.slab.plan.scale.force) for v in values.T)
        is_rigid = frozen(field.slab.is_rigid[elements])
        used, ribs = partial(_utilisations, field, values, elements), tuple(_rib_samples(field))
        return cls(mx, my, mxy, vx, vy, pressure, is_rigid, used, points, triangles, ribs, field)

    def __repr__(self) -> str:
        return f"Moments(factor={self.factor!r}, elements={len(self.mesh.triangles)})"

    @property
    def factor(self) -> float:
        """Return the factor at which the field is in equilibrium with the loads."""
        return self._field.factor

    @cached_property
    def mesh(self) -> Elements:
        """Return the elements on which the moments are polynomials."""
        return elements_of(self._field.slab, self._field.degree)

    @cached_property
    def _controls(self) -> Floats:
        return _controls(self._field)

    def at(self, points: ArrayLike) -> MomentValues:
        """Return the values at points (..., 2), with NaN off the slab.

        On the side of an element they may jump. The mean of the elements that meet there is then
        given, and the greatest of their utilisations. Those of a rigid zone are left out of the
        mean; and so, on a line such as an edge or a wall, are those that touch it by a corner only.
        """
        slab = self._field.slab
        probe = Probe.of(slab, points)
        values = probe.values(self._field.degree, self._controls)
        used = partial(_greatest_utilisations, self._field, values, probe)
        is_lined = (slab.segment[slab.mesh.side_edge] >= 0).reshape(-1, 3)[probe.triangle]
        ranks = 2.0 * ~slab.is_rigid[probe.triangle] + (is_lined & (probe.at < _ON_SIDE)).any(
            axis=1
        )
        best, counted = probe.greatest(ranks), values * slab.plan.scale.force
        counted[ranks < best.ravel()[probe.point], :5] = np.nan
        mx, my, mxy, vx, vy, pressure = probe.means(counted)
        return MomentValues(mx, my, mxy, vx, vy, pressure, np.asarray(best < 2), used)

    def across(self, start: ArrayLike, end: ArrayLike) -> Cut:
        """Return what passes through the straight cut between two points, from left to right.

        A load or a support that stands on the cut counts as on its right, unless the cut runs
        along an edge that has no slab on its left, or a rigid zone there. Raises InputError if it
        misses the slab.
        """
        ends = [read_points(each) for each in (start, end)]
        if any(each.shape != (2,) or not np.isfinite(each).all() for each in ends):
            raise InputError("a cut runs between two points, as in across((0, 0), (0, 6))")
        return cut_across(self._field, np.array(ends))


def utilisation(criterion: Criterion, moments: Floats, least: float) -> Floats:
    """Return the least share of the capacities that holds each of these safe moments (N, 3).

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
    """Yield the moments along each straight length of rib, in the model's units."""
    slab, plan = field.slab, field.slab.plan
    shares = np.linspace(0, 1, _PER_RIB_PIECE)
    points = plan.scale.to_model(line_basis(1, shares) @ slab.mesh.points[slab.ribs.ends])
    moments = field.rib_moments @ line_basis(field.degree + 1, shares).T * plan.scale.moment
    end = 0
    for run in plan.rib_runs:
        start, end = end, end + int(np.isin(slab.segment, run.segments).sum())
        yield RibSamples(
            label("rib", run.rib, plan.model.ribs[run.rib]),
            frozen(points[start:end].reshape(-1, 2)),
            frozen(moments[start:end].ravel()),
        )


def _pressures(field: MomentField) -> Floats:
    """Return the soil's pressure as control values (T, n, 1), in the field's unit of force."""
    slab, pressures = field.slab, np.full((*field.moments.shape[:2], 1), np.nan)
    if (soil := on_soil(slab)).any():
        given = measure_field(field).reactions.triangles[soil, :, None]
        pressures[soil] = elevation(field.degree - 2, field.degree) @ given
    return np.asarray(pressures / slab.plan.scale.length**2)


def _utilisations(field: MomentField, values: Floats, elements: Ints) -> Floats:
    """Return the utilisation of moments (N, 3 or more) that lie in these elements."""
    slab, used = field.slab, np.zeros(len(elements))
    least, criteria = least_measure(slab, field.factor), counted_plan(field).criteria
    steel = np.where(slab.is_rigid, -1, slab.criterion)[elements]
    for index, criterion in enumerate(criteria):
        here = np.flatnonzero(steel == index)
        for batch in (here[first : first + _BATCH] for first in range(0, len(here), _BATCH)):
            used[batch] = utilisation(criterion, values[batch, :3], least)
    return used


def _greatest_utilisations(field: MomentField, values: Floats, probe: Probe) -> Floats:
    return probe.greatest(_utilisations(field, values, probe.triangle))


def _outside_rigid_zones(field: MomentField) -> Floats:
    """Return `section_forces`, with zeros in the rigid zones."""
    return np.where(field.slab.is_rigid[:, None, None], 0.0, section_forces(field))


def _controls(field: MomentField) -> Floats:
    """Return the control values (T, n, 6) of mx, my, mxy, vx, vy and the soil's pressure."""
    return np.concatenate([_outside_rigid_zones(field), _pressures(field)], axis=-1)


def sample_section_forces(field: MomentField) -> tuple[Floats, Ints]:
    """Return mx, my, mxy, vx and vy (N, 5) in the model's units, and each sample's triangle."""
    _, _, values, elements = sampled(field.slab, field.degree, _outside_rigid_zones(field))
    return values * field.slab.plan.scale.force, elements
