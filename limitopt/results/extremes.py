"""The least and the greatest reactions, moments and shear forces of one state, or of several."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from limitopt.base.arrays import Floats
from limitopt.base.errors import VerificationError
from limitopt.geometry.arranging import arranged, named_arrangement
from limitopt.geometry.support_kinds import SoilSupport
from limitopt.geometry.symmetry import axes_of
from limitopt.mesh.mirroring import mirror_image
from limitopt.results.moments import sample_section_forces
from limitopt.verification.envelope import STRETCHES, along_wall, column_moments, under_soil
from limitopt.verification.moments import LowerBound, check_field
from limitopt.verification.reactions import Sharing, support_forces

# The columns of a table that has a row for each support.
FORCE, MOMENT_X, MOMENT_Y, PRESSURE = 0, 1, 2, 3
PER_LENGTH = slice(4, 4 + STRETCHES)


class Source(NamedTuple):
    """Names the state, and the arrangement of the patterned loads, that give an extreme."""

    state: str | None
    arrangement: str | None


class Extremes(NamedTuple):
    """Holds arrays of the least values and then the greatest, in the model's units."""

    supports: Floats  # (2, supports, columns)
    sources: tuple[Sequence[Source], Sequence[Source]]  # of each support's force
    in_slab: Floats  # (2, 4) mx, my, mxy and the size of the shear force

    @classmethod
    def over(cls, parts: Sequence["Extremes"]) -> "Extremes":
        """Return the extremes over all of these. Of equal forces, the first names the source."""
        supports, in_slab = (
            np.array([p.supports for p in parts]),
            np.array([p.in_slab for p in parts]),
        )
        forces = supports[..., FORCE]
        # Rounding errors must not decide which of two equal forces is named.
        forces = np.round(forces / (np.abs(forces).max() or 1.0), 5)
        least, greatest = (
            [parts[part].sources[end][support] for support, part in enumerate(chosen.tolist())]
            for end, chosen in enumerate((forces[:, 0].argmin(0), forces[:, 1].argmax(0)))
        )
        return cls(_outermost(supports), (least, greatest), _outermost(in_slab))


def _outermost(ranges: Floats) -> Floats:
    return np.array([ranges[:, 0].min(axis=0), ranges[:, 1].max(axis=0)])


def support_table(bound: LowerBound, sharing: Sharing) -> Floats:
    """Return a row for each support, without the pressure, which has a value at every point."""
    supports = bound.field.slab.plan.supports
    table = np.zeros((len(supports), PER_LENGTH.stop))
    table[:, FORCE] = support_forces(bound, sharing)
    if any(each.has_moment_reaction for each in supports):
        table[:, [MOMENT_X, MOMENT_Y]] = column_moments(bound, sharing)
    for index, support in enumerate(supports):
        if support.has_line_reaction:
            table[index, PER_LENGTH] = along_wall(bound, sharing, index)
    return table


def extremes_of(state: LowerBound, name: str | None) -> Extremes:
    """Return the extremes of one solved state."""
    plan = state.field.slab.plan
    supports = np.array([support_table(state, Sharing(state.field.slab))] * 2)
    for index in plan.supports_of(SoilSupport):
        if len(pressures := under_soil(state, index)):
            supports[:, index, PRESSURE] = pressures.min(), pressures.max()
    values = sample_section_forces(state.field)[0]
    values = np.column_stack([values[:, :3], np.hypot(values[:, 3], values[:, 4])])
    sources = [Source(name, plan.arrangement.name if plan.arrangement else None)] * len(
        plan.supports
    )
    return Extremes(supports, (sources, sources), np.array([values.min(0), values.max(0)]))


def with_mirror_images(state: LowerBound) -> list[LowerBound]:
    """Return the state, and then each verified image of it that loads other bays."""
    plan = state.field.slab.plan
    if plan.bays is None or plan.arrangement is None:
        return [state]
    axes, centres = list(axes_of(arranged(plan, None))), plan.bays.boxes.mean(axis=1)
    found = {plan.arrangement: state}
    # Two reflections in turn give every rotation that the floor has.
    for axis in 2 * axes:
        for loaded, each in list(found.items()):
            bays = plan.bays.at(axis.points(centres[list(loaded.bays)]))
            if (image := named_arrangement(plan, bays.tolist())) not in found:
                with suppress(VerificationError):
                    found[image] = check_field(
                        mirror_image(each.field, axis, arranged(plan, image))
                    )
    return list(found.values())
