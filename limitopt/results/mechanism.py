"""The mechanism of an upper bound, in the model's units."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from limitopt.base.arrays import Floats, Ints
from limitopt.geometry.plan import SCALED, UNSCALED, Plan
from limitopt.model.criteria import BOTTOM
from limitopt.model.labels import label
from limitopt.results.sampling import Elements, Probe, elements_of, frozen, sampled
from limitopt.results.tracing import Hinge, TracedLine, rib_hinges, trace_yield_lines
from limitopt.verification.mechanism import UpperBound
from limitopt.verification.polynomials import elevation, lattice
from limitopt.verification.supports import IDLE, GivingWay, giving_way, support_dissipation

# A mechanism is local if the area that moves is under this share of the slab's size squared.
_LOCAL_AREA = 1e-4
# It is a rigid-body movement if all its rotations, per unit of deflection, sum to less than this.
_LEAST_BENDING = 1e-3


@dataclass(frozen=True, eq=False)
class MechanismValues:
    """Holds the deflection and the curvatures at some points, with NaN off the slab.

    Sagging is positive: kx = −∂²w/∂x², ky = −∂²w/∂y² and kxy = −∂²w/∂x∂y.
    """

    deflection: Floats
    kx: Floats
    ky: Floats
    kxy: Floats


@dataclass(frozen=True, eq=False)
class Dissipation:
    """Holds the plastic work of a mechanism, as a force times a length."""

    triangles: Floats  # (T,) by the curvature of each
    edges: Floats  # (E,) by the hinge on each
    rotations: Floats  # (E,) the mean along each edge, in radians and sagging positive
    ribs: dict[str, float]  # by label
    supports: dict[str, float]  # by label, for those that give way

    @property
    def total(self) -> float:
        """Return the sum of all the parts."""
        in_slab = float(self.triangles.sum() + self.edges.sum())
        return in_slab + sum(self.ribs.values()) + sum(self.supports.values())


class LocalFailure(NamedTuple):
    """Says where a mechanism forms that meets no resistance, and is too narrow to see."""

    at: Floats
    is_at_free_edge: bool  # for want of top steel there


@dataclass(frozen=True, eq=False)
class CollapseMechanism:
    """Holds a mechanism: positive downwards, and with a largest deflection of one unit of length.

    Its arrays are samples for drawing. `at` gives the values anywhere.
    """

    points: Floats = field(repr=False)  # (N, 2)
    triangles: Ints = field(repr=False)  # (K, 3) anticlockwise
    deflection: Floats = field(repr=False)  # (N,)
    _bound: UpperBound = field(repr=False)
    _peak: float = field(repr=False)  # the bound's own deflection that counts as 1

    @classmethod
    def of(cls, bound: UpperBound) -> "CollapseMechanism":
        """Return the mechanism of a verified upper bound."""
        own = bound.mechanism
        points, triangles, w, _ = sampled(own.slab, own.degree, own.deflection[..., None])
        peak = float(np.abs(w).max())
        return cls(points, triangles, frozen(w[:, 0] / peak), bound, peak)

    @property
    def plan(self) -> Plan:
        """Return the slab as it was laid out, with the loads that drive this mechanism."""
        return self._bound.mechanism.slab.plan

    @property
    def factor(self) -> float:
        """Return the upper bound that this mechanism proves."""
        return max(self._bound.factor, 0.0)

    @cached_property
    def mesh(self) -> Elements:
        """Return the elements on which the deflection is a polynomial."""
        return elements_of(self._bound.mechanism.slab, self._bound.mechanism.degree)

    def at(self, points: ArrayLike) -> MechanismValues:
        """Return the deflection and the curvatures at points (..., 2), with NaN off the slab.

        They are for a largest deflection of 1. The curvatures leave out the hinges. On the side of
        an element they may jump, and the mean of those that meet is given.
        """
        own, degree = self._bound.mechanism, self._bound.mechanism.degree
        curvatures: Floats = np.zeros((*own.deflection.shape, 3))
        if degree > 1:
            curvatures = elevation(degree - 2, degree) @ self._bound.curvatures
        controls = np.dstack([own.deflection, curvatures / self.plan.scale.length**2])
        probe = Probe.of(own.slab, points)
        return MechanismValues(*probe.means(probe.values(degree, controls / self._peak)))

    @property
    def _unit_of_work(self) -> float:
        return self.plan.scale.force / self._peak

    @cached_property
    def dissipation(self) -> Dissipation:
        """Return the plastic work in each triangle, edge, rib and support."""
        bound, plan, unit = self._bound, self.plan, self._unit_of_work
        ribs, count = bound.mechanism.slab.ribs, len(plan.model.ribs)
        in_ribs = np.bincount(ribs.rib, bound.in_ribs, count)
        in_ribs = in_ribs + np.bincount(ribs.rib[ribs.joints.max(axis=1)], bound.in_joints, count)
        in_supports = zip(plan.supports, support_dissipation(bound).tolist(), strict=True)
        return Dissipation(
            frozen(unit * bound.in_triangles),
            frozen(unit * bound.in_hinges),
            frozen(bound.rotations.mean(axis=1) / (self._peak * plan.scale.length)),
            {
                label("rib", i, rib): unit * float(in_ribs[i])
                for i, rib in enumerate(plan.model.ribs)
            },
            {support.label: unit * spent for support, spent in in_supports if spent > 0},
        )

    def work(self, *, scaled: bool) -> float:
        """Return the work of the loads that take the factor, at a factor of 1, or of the others."""
        return self._unit_of_work * float(self._bound.work[SCALED if scaled else UNSCALED])

    @cached_property
    def traced_lines(self) -> list[TracedLine]:
        """Return the hinges and the curvature together, as yield lines for drawing."""
        return trace_yield_lines(self._bound)

    @cached_property
    def traced_hinges(self) -> list[Hinge]:
        """Return the places where the ribs yield, for drawing."""
        return rib_hinges(self._bound)

    @cached_property
    def giving_way(self) -> GivingWay:
        """Return the shares of the dissipation that the slab and each support take."""
        return giving_way(self._bound)

    @cached_property
    def is_rigid_body(self) -> bool:
        """Return whether the slab moves as a whole, with next to no bending."""
        bound, mesh = self._bound, self._bound.mechanism.slab.mesh
        in_hinges = mesh.lengths @ np.abs(bound.rotations).max(axis=1)
        in_triangles = mesh.areas @ np.abs(bound.curvatures).max(axis=(1, 2), initial=0.0)
        peak = np.abs(bound.mechanism.deflection).max()
        # On a long lever the slab bends very little, and yet that may be all that resists the load.
        resistance = bound.dissipation + max(-bound.work[UNSCALED], 0.0)
        is_idle = bound.factor <= 0 or self.giving_way.slab * bound.dissipation <= IDLE * resistance
        return bool(is_idle and in_hinges + in_triangles < _LEAST_BENDING * peak)

    @property
    def stays_whole(self) -> bool:
        """Return whether the slab itself does next to no work."""
        return self.is_rigid_body or self.giving_way.only_supports

    @property
    def only_rises(self) -> bool:
        """Return whether no part of the slab goes down."""
        return bool(self.deflection.max() <= -_LEAST_BENDING * self.deflection.min())

    @property
    def local_failure(self) -> LocalFailure | None:
        """Return where the mechanism is, if it meets no resistance and is too narrow to see."""
        own = self._bound.mechanism
        slab, w = own.slab, np.abs(own.deflection)
        if self.factor > 0 or slab.mesh.areas[w.any(axis=1)].sum() > _LOCAL_AREA:
            return None
        triangle, control = np.unravel_index(w.argmax(), w.shape)
        corners, steel = slab.mesh.triangles[triangle], slab.plan.criteria[slab.criterion[triangle]]
        return LocalFailure(
            slab.plan.scale.to_model(lattice(own.degree)[control] @ slab.mesh.points[corners]),
            bool(slab.mesh.on_boundary[corners].any()) and not steel.lacks_steel(BOTTOM),
        )
