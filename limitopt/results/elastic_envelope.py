"""The extremes over every arrangement of the patterned loads, from elastic influence fields.

While nothing yields or lifts off, each bay's load adds a field of its own. The greatest value of
anything is then that with no bay loaded, plus all the additions that are positive.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from limitopt.base.arrays import Floats
from limitopt.base.errors import VerificationError
from limitopt.bounds.influence import Influence, soil_springs
from limitopt.geometry.arranging import (
    named_arrangement,
    one_bay_alone,
    patterned_bays,
    with_bay_shares,
)
from limitopt.geometry.bays import Arrangement
from limitopt.geometry.plan import Plan
from limitopt.geometry.support_kinds import SoilSupport
from limitopt.mesh.tagging import MeshedSlab
from limitopt.mesh.triangles import Mesh
from limitopt.model.criteria import absolute
from limitopt.results.extremes import FORCE, PER_LENGTH, PRESSURE, Extremes, Source, support_table
from limitopt.results.moments import sample_section_forces
from limitopt.results.overstress import is_confined
from limitopt.verification.envelope import under_soil
from limitopt.verification.moments import LowerBound, excess_share, least_measure, measure_field
from limitopt.verification.polynomials import basis, lattice
from limitopt.verification.reactions import Sharing

# No reaction comes near this limit, in unit scale.
_OUT_OF_REACH = 1e9
# An influence field may leave this share of the slab's load out of balance.
_UNBALANCED = 1e-4
# The shear force is taken across sections in this many directions, which finds it within 0.5%.
_DIRECTIONS = 32
# An elastic moment may exceed its capacity by this share before it counts as yielding.
_OVERSTRESS = 0.02
# A bay is not named as loaded if it adds less than this share of the largest bay's contribution.
# Nor do supports count as giving way by less than this share of one bay's load.
_SLIGHT = 1e-2


class ElasticEnvelope(NamedTuple):
    """Holds the extremes, and whether neither slab nor support yields in any arrangement."""

    extremes: Extremes
    holds: bool
    # The critical arrangements to solve in full, if a support yields or lifts off.
    doubtful: tuple[Arrangement, ...]


_FOUND: WeakKeyDictionary[LowerBound, ElasticEnvelope | None] = WeakKeyDictionary()


def _with_firm_supports(plan: Plan) -> Plan:
    """Return the plan with supports in the same places that neither yield nor lift off."""
    is_unlimited = np.isinf(plan.support_limits[:-1]).any(axis=1)
    return plan.with_limits(np.outer(np.where(is_unlimited, np.inf, _OUT_OF_REACH), [-1, 1]))


def _influence_fields(state: LowerBound) -> Iterator[LowerBound]:
    """Yield the elastic field with no bay loaded, and then what each bay adds to it."""
    slab, degree = state.field.slab, state.field.degree
    plan = _with_firm_supports(slab.plan)
    plans = [with_bay_shares(plan, np.zeros(len(plan.bays or ())))]
    plans += [one_bay_alone(plan, bay) for bay in patterned_bays(plan).tolist()]
    parts = [replace(slab, plan=each) for each in plans]
    influence = Influence(parts[0], degree, parts, state.factor)
    springs = soil_springs(slab, degree, influence.rows)
    x = influence.solve(springs, np.ones(len(slab.mesh)), np.ones(len(slab.ribs.rib)))
    load = sum(each.load_at(state.factor) for each in parts)
    for field in influence.fields(x):
        bound = measure_field(field)
        if bound.equilibrium_residual * field.slab.load_at(state.factor) > _UNBALANCED * load:
            raise VerificationError("an influence field is not in equilibrium")
        yield bound


def _ranges(fields: Iterator[Floats]) -> Floats:
    """Return the least and the greatest of the first array plus any choice of the others."""
    ranges = np.array([next(fields)] * 2)
    for added in fields:
        ranges += [np.minimum(added, 0), np.maximum(added, 0)]
    return ranges


def _moment_limits(slab: MeshedSlab) -> Floats:
    """Return the least and the greatest mx, my and mxy (2, T, 3) that each triangle can take."""
    sagging, hogging = (
        np.array([getattr(each, face) for each in slab.plan.criteria])[slab.criterion]
        for face in ("sagging", "hogging")
    )
    limits, both = np.array([-hogging, sagging]), sagging + hogging
    twist = np.sqrt(both[:, 0] * both[:, 1])
    limits[..., 2] = (sagging[:, 2] - hogging[:, 2] + np.array([-twist, twist])) / 2
    return np.asarray(limits * slab.plan.scale.force)


def _in_slab(fields: list[LowerBound]) -> Floats:
    """Return the least and the greatest mx, my, mxy and shear (2, 4) over all arrangements."""
    angles = np.linspace(0, np.pi, _DIRECTIONS // 2, endpoint=False)
    across = np.array([np.cos(angles), np.sin(angles)])
    base, elements = sample_section_forces(fields[0].field)
    sampled = chain([base], (sample_section_forces(each.field)[0] for each in fields[1:]))
    ranges = _ranges(np.hstack([each[:, :3], each[:, 3:] @ across]) for each in sampled)
    least, greatest = _moment_limits(fields[0].field.slab)[:, elements]
    moments = np.clip(ranges[..., :3], least, greatest)
    shear = np.abs(ranges[..., 3:]).max()
    return np.array([[*moments[0].min(axis=0), shear], [*moments[1].max(axis=0), shear]])


def _slab_yields(fields: list[LowerBound]) -> bool:
    """Return whether the elastic moments may exceed the capacities, other than at sharp corners."""
    base, *added = (each.field for each in fields)
    slab, plan = base.slab, base.slab.plan
    excess, least = np.zeros(base.moments.shape[:2]), least_measure(slab, base.factor)
    middle = base.moments + sum(each.moments for each in added) / 2
    swing = sum(absolute(each.moments) for each in added) / 2
    at_points = basis(base.degree, lattice(base.degree))
    high, low = at_points @ (middle + swing), at_points @ (middle - swing)
    for index, criterion in enumerate(plan.criteria):
        here = (slab.criterion == index) & ~slab.is_rigid
        ways = [(high[here], low[here]), (low[here], high[here])]
        excess[here] = np.maximum(*(excess_share(criterion, *each, least) for each in ways))
    in_slab = not is_confined(slab, base.degree, excess > _OVERSTRESS)
    rib_middle = base.rib_moments + sum(each.rib_moments for each in added) / 2
    rib_swing = sum(np.abs(each.rib_moments) for each in added) / 2
    sagging, hogging = (1 + _OVERSTRESS) * plan.rib_capacities[slab.ribs.rib].T[..., None]
    in_ribs = (rib_middle + rib_swing > sagging) | (rib_swing - rib_middle > hogging)
    across = np.array([each.normal_moments for each in fields])
    at_edges = -_ranges(iter(across))[0] > (1 + _OVERSTRESS) * slab.hogging_limit[:, None]
    return bool(in_slab or in_ribs.any() or at_edges.any())


def _at_nodes(mesh: Mesh, lines: Floats, forces: Floats) -> Floats:
    """Return the forces (V,) with half of the mean line load (E,) of each edge at either end."""
    halves = np.repeat(mesh.lengths * lines / 2, 2)
    return np.asarray(forces + np.bincount(mesh.edges.ravel(), halves, len(forces)))


def _gives_way_in_part(state: LowerBound, fields: list[LowerBound]) -> bool:
    """Return whether some length of a wall or an edge would lift off or yield, as at a corner."""
    slab = state.field.slab
    mesh, reactions = slab.mesh, (each.reactions for each in fields)
    ranges = _ranges(_at_nodes(mesh, each.edges.mean(axis=1), each.vertices) for each in reactions)
    pairs = zip(slab.limits.edges.T, slab.limits.vertices.T, strict=True)
    least, greatest = (_at_nodes(mesh, lines, forces) for lines, forces in pairs)
    excess = np.abs(ranges - np.clip(ranges, least, greatest)).max(axis=0).sum()
    load = sum(each.field.slab.load_at(state.factor) for each in fields)
    return bool(excess > _SLIGHT * load / (len(fields) - 1))


def _support_limits(plan: Plan) -> Floats:
    """Return the limits (2, supports, columns) of what `support_table` holds."""
    scale, limits = plan.scale, plan.support_limits[:-1].T * plan.scale.force
    table = np.multiply.outer([-np.inf, np.inf], np.ones((len(plan.supports), PER_LENGTH.stop)))
    table[..., FORCE] = limits * np.maximum(plan.support_extents, 1e-300)
    for index, support in enumerate(plan.supports):
        if support.has_line_reaction:
            table[:, index, PER_LENGTH] = limits[:, index, None] / scale.length
        elif isinstance(support, SoilSupport):
            table[:, index, PRESSURE] = limits[:, index] / scale.length**2
    return table


def _pointed_to(plan: Plan, additions: Floats) -> tuple[Arrangement, Arrangement]:
    """Return the arrangements that make a value least and greatest, given what each bay adds."""
    bays, slight = patterned_bays(plan), _SLIGHT * np.abs(additions).max()
    lessening, raising = bays[additions < -slight], bays[additions > slight]
    greatest = raising if len(lessening) else bays
    return named_arrangement(plan, lessening.tolist()), named_arrangement(plan, greatest.tolist())


def _envelope(state: LowerBound) -> ElasticEnvelope:
    """Return the elastic extremes, whether they hold, and which arrangements to solve if not."""
    plan, fields = state.field.slab.plan, list(_influence_fields(state))
    sharing = Sharing(fields[0].field.slab)
    tables = np.array([support_table(each, sharing) for each in fields])
    ranges, limits = _ranges(iter(tables)), _support_limits(plan)
    critical = [_pointed_to(plan, each) for each in tables[1:, :, FORCE].T]
    for_soil: list[Arrangement] = []
    for index in plan.supports_of(SoilSupport):
        if (pressures := np.array([under_soil(each, index) for each in fields])).size:
            least, greatest = _ranges(iter(pressures))
            ranges[:, index, PRESSURE] = least.min(), greatest.max()
            for end, point in enumerate((least.argmin(), greatest.argmax())):
                for_soil.append(_pointed_to(plan, pressures[1:, point])[end])
    clipped = np.clip(ranges, *limits)
    excess = np.abs(clipped - ranges)[..., [FORCE, PRESSURE]]
    is_elastic = (excess <= 1e-3 * np.abs(ranges[..., [FORCE, PRESSURE]]).max(axis=(0, 1))).all()
    is_elastic &= not _gives_way_in_part(state, fields)
    # The supports that leave their limits come first, and then those whose force swings most.
    order = np.lexsort((-np.ptp(ranges[..., FORCE], axis=0), -excess[..., 0].max(axis=0)))
    to_solve = for_soil + [each for index in order for each in critical[index]]
    least_by, greatest_by = ([Source(None, pair[end].name) for pair in critical] for end in (0, 1))
    return ElasticEnvelope(
        Extremes(clipped, (least_by, greatest_by), _in_slab(fields)),
        bool(is_elastic) and not _slab_yields(fields),
        () if is_elastic else tuple(dict.fromkeys(to_solve)),
    )


def elastic_envelope(state: LowerBound) -> ElasticEnvelope | None:
    """Return the envelope on this state's mesh and at its factor, or None if that fails.

    Its values are held within the limits of the supports and the capacities of the slab.
    """
    if state not in _FOUND:
        try:
            _FOUND[state] = _envelope(state)
        except (VerificationError, MemoryError):
            _FOUND[state] = None
    return _FOUND[state]
