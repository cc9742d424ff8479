"""The static programme for every arrangement of the patterned loads at once (Melan's theorem).

maximise    the factor
subject to  equilibrium(M, factor), with half of the patterned loads on every bay,
            and M ± ½·Σ |Mᵢ| satisfies the yield criterion

Mᵢ is any field in equilibrium with the patterned load on bay i alone, and |·| makes its principal
values positive. Ribs, and reactions that have limits, take the same sums.
"""

from dataclasses import replace
from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array, vstack

from limitopt.base.arrays import Floats
from limitopt.bounds.bernstein import size
from limitopt.bounds.conditioning import conditioned
from limitopt.bounds.cones import cone_rows
from limitopt.bounds.free_edges import facial_reduction
from limitopt.bounds.influence import Influence, soil_springs
from limitopt.bounds.lower import AddedSteel, Multipliers, SafeField, greatest_factor
from limitopt.bounds.solver import SolveError, Solver
from limitopt.bounds.statics import MARGIN, row_weights
from limitopt.geometry.arranging import bay_loads, half_loaded
from limitopt.geometry.plan import SCALED, UNSCALED
from limitopt.mesh.fields import PatternedField
from limitopt.mesh.tagging import MeshedSlab
from limitopt.model.criteria import BOTTOM, TOP, Cone, Metal, absolute

# Elastic moments are singular at re-entrant corners. So the slab is made more flexible wherever
# the moments range over more than this share of the sagging and the hogging capacity together:
# in two directions, or in one as for a rib.
_TWO_WAY_RANGE, _ONE_WAY_RANGE = 0.35, 0.7
_RELIEF_ROUNDS, _MOST_RELIEF = 3, 10.0
# A support that has a limit spreads its reaction over about this share of the slab's width.
_SPREAD = 0.1


class Swings(NamedTuple):
    """Holds how far each quantity can depart from its value with every bay half loaded.

    That is half the sum of the magnitudes of its influences. The last axis is UNSCALED and SCALED.
    """

    slab: Floats  # (T, n, 3, 2) tensors
    metal: Floats  # (T, n, 2) as a share of the plastic moment
    ribs: Floats  # at each of the ribs' unknowns
    bearing: Floats
    limits: Floats


def _vanishing(slab: MeshedSlab, degree: int) -> csr_array:
    """Return rows for the moments that have no spare capacity, and so must have no influence."""
    criterion = np.repeat(np.where(slab.is_rigid, -1, slab.criterion), size(degree))
    idle = [[Cone(np.zeros(1), row[None]) for row in c.idle_moments()] for c in slab.plan.criteria]
    rows = [facial_reduction(slab, degree, face).twist for face in (BOTTOM, TOP)]
    return csr_array(vstack(rows + [cones.matrix for cones in cone_rows(idle, criterion)]))


class BayInfluences:
    """Holds the influence fields of each bay's patterned loads.

    The slab is made more flexible where their range would be too wide at the factor `about`.
    """

    def __init__(self, slab: MeshedSlab, degree: int, about: float, solver: Solver) -> None:
        self.slab, self.degree = replace(slab, plan=half_loaded(slab.plan)), degree
        self.solved, self.unit = conditioned(self.slab, static=True)
        columns, plans = zip(*bay_loads(self.solved.plan), strict=True)
        parts = [replace(self.solved, plan=plan) for plan in plans]
        self._halves = np.eye(2)[list(columns)] / 2
        self.influence = Influence(self.solved, degree, parts, 1.0, _vanishing(self.solved, degree))
        flexibilities = [self._springs(), np.ones(len(slab.mesh)), np.ones(len(slab.ribs.rib))]
        for _ in range(_RELIEF_ROUNDS):
            excesses = self._excesses(self._solve(flexibilities, solver, roughly=True), about)
            if max(each.max(initial=0.0) for each in excesses) <= 1:
                break
            for flexibility, excess in zip(flexibilities, excesses, strict=True):
                flexibility *= np.clip(excess, 1.0, _MOST_RELIEF)
        self.x = self._solve(flexibilities, solver, roughly=False)
        self.swings = self._swings(self.x)

    def _solve(self, flexibilities: list[Floats], solver: Solver, *, roughly: bool) -> Floats:
        if solver.must_stop():
            raise SolveError("the influence fields were stopped")
        return self.influence.solve(*flexibilities, roughly=roughly)

    def _springs(self) -> Floats:
        """Return flexibilities that keep the reactions from gathering in peaks."""
        slab, rows = self.solved, self.influence.rows
        weights = row_weights(slab, self.degree)[rows.bearing_rows]
        reach = _SPREAD * slab.plan.width
        springs = soil_springs(slab, self.degree, rows)
        return np.where(springs > 0, springs, reach**3 / weights)

    def _swings(self, x: Floats) -> Swings:
        """Return by how much the influence fields together can move each limited quantity."""
        slab, rows = self.solved, self.influence.rows
        moments = np.array([each.moments for each in self.influence.fields(x)])
        metal = np.zeros(moments.shape[:-1])
        for index, criterion in enumerate(slab.plan.criteria):
            if isinstance(criterion, Metal) and criterion.moment > 0:
                here = slab.criterion == index
                metal[:, here] = criterion.equivalent_moment(moments[:, here]) / criterion.moment
        sizes = [np.moveaxis(each, 0, -1) for each in (absolute(moments), metal)]
        linear = (x[rows.rib_unknowns], self.influence.reactions(x), rows.limits @ x)
        return Swings(*(each @ self._halves for each in (*sizes, *map(np.abs, linear))))

    def _excesses(self, x: Floats, about: float) -> list[Floats]:
        """Return how many times too wide the range is, at each reaction, triangle and rib piece."""
        slab, rows, plan = self.solved, self.influence.rows, self.solved.plan
        ranges = Swings(*(each @ [2.0, 2.0 * about] for each in self._swings(x)))
        # The two rows of a reaction with two limits add up to the room between them.
        is_bounded = np.bincount(rows.bearing_rows)[rows.bearing_rows] == 2
        room = np.bincount(rows.bearing_rows, rows.bearing_loads[:, UNSCALED])[rows.bearing_rows]
        steel = np.array([(c.sagging + c.hogging)[:2].sum() for c in plan.criteria])[slab.criterion]
        in_ribs = (rows.ribs @ ranges.ribs).reshape(-1, self.degree + 2).max(axis=1)
        triples = [
            (ranges.bearing, _ONE_WAY_RANGE, np.where(is_bounded, room, np.inf)),
            (
                ranges.slab[..., :2].sum(axis=-1).max(axis=1),
                _TWO_WAY_RANGE,
                np.where(slab.is_rigid, np.inf, steel),
            ),
            (in_ribs, _ONE_WAY_RANGE, plan.rib_capacities.sum(axis=1)[slab.ribs.rib]),
        ]
        return [found / np.maximum(share * strength, 1e-12) for found, share, strength in triples]


def best_patterned_field(bays: BayInfluences, solver: Solver) -> tuple[PatternedField, Multipliers]:
    """Return the field, and how much each triangle's strength limits it."""
    swings = bays.swings

    def constraints(field: SafeField) -> list[cp.Constraint]:
        def swing(values: Floats) -> cp.Expression:
            columns = values.reshape(-1, 2)
            total: cp.Expression = field.factor * columns[:, SCALED] + columns[:, UNSCALED]
            return total

        rows = field.rows
        field.rows = rows._replace(bearing_loads=rows.bearing_loads - swings.bearing)
        found = field.equilibrium()
        if len(rows.headroom):
            spare = (1 - MARGIN) * rows.headroom - swing(swings.limits)
            found.append(rows.limits @ field.x + spare >= 0)
        if len(swings.ribs):
            capacities = field.slab.plan.rib_capacities[rows.rib_of_unknown].T
            for face, capacity in zip((BOTTOM, TOP), capacities, strict=True):
                most = face * field.x[rows.rib_unknowns] + swing(swings.ribs)
                found.append(most <= (1 - MARGIN) * capacity)
        in_slab = -swing(swings.slab.transpose(2, 0, 1, 3))
        taken = AddedSteel({BOTTOM: in_slab, TOP: in_slab}, {}, -swing(swings.metal))
        return found + field.strength(taken)

    centre, multipliers = greatest_factor(bays.solved, bays.degree, solver, constraints)
    influences = bays.influence.fields(bays.unit * bays.x)
    field = PatternedField(
        replace(centre.times(bays.unit), slab=bays.slab),
        np.array([each.moments for each in influences]),
        np.array([each.rib_moments for each in influences]),
    )
    return field, multipliers
