"""Error estimation and marking: where, and by how much, to refine a mesh."""

import numpy as np

from limitopt.adaptive.candidates import StaticSolution, weak_parts
from limitopt.adaptive.metric import hinges_of, metric_of
from limitopt.adaptive.settings import Settings
from limitopt.base.arrays import Floats
from limitopt.mesh.flips import flipped_to_suit
from limitopt.mesh.refinement import refine_towards
from limitopt.mesh.tagging import MeshedSlab, Places
from limitopt.mesh.triangles import Mesh
from limitopt.verification.gap import gap_by_triangle, local_gaps
from limitopt.verification.mechanism import UpperBound
from limitopt.verification.moments import LowerBound

# A round aims at this share of the wanted gap, and at no less than this share of the present one.
_AIM, _MOST_GAIN = 0.85, 0.45
_LEAST_GROWTH, _MOST_GROWTH = 1.5, 2.5
# The field is limited elsewhere if it does not yield under this share of the dissipation.
_ELSEWHERE = 0.6


def _shares(values: Floats) -> Floats:
    values = np.maximum(values, 0.0)
    return values / max(float(values.sum()), 1e-300)


def _nearby(mesh: Mesh, values: Floats) -> Floats:
    """(T,) summed over the triangles round each corner."""
    around = np.bincount(mesh.triangles.ravel(), np.repeat(values, 3))
    return np.asarray(around[mesh.triangles].sum(axis=1))


def _spent(upper: UpperBound) -> Floats:
    """(T,) shares of the dissipation in the slab."""
    mesh = upper.mechanism.slab.mesh
    places = Places(upper.in_triangles, upper.in_hinges, np.zeros(len(mesh.points)))
    return _shares(gap_by_triangle(mesh, places))


def is_limited_elsewhere(upper: UpperBound, static: StaticSolution) -> bool:
    """The field is limited by another way of failing than the mechanism, as in another bay."""
    if static.bound is None or static.indicator is None or static.bound.factor <= 0:
        return False
    indicator = _nearby(upper.mechanism.slab.mesh, _shares(static.indicator))
    return bool(np.maximum(_spent(upper) - 3 * indicator, 0.0).sum() > _ELSEWHERE)


def field_errors(
    lower: LowerBound, indicator: Floats | None, gap: float, settings: Settings
) -> Floats:
    """(T,) shares for all parts that keep the field from closing the gap, not only the weakest.

    Many bays may be nearly as weak, and mending one a round would take too long.
    """
    slab = lower.field.slab
    wanted = lower.factor / (1 - min(0.8 * gap, 0.3))
    weak = weak_parts(slab, lower.field.degree, wanted, settings)
    found = next((each for each in (weak, indicator) if each is not None and each.any()), 1.0)
    return _shares(found * np.sqrt(slab.mesh.areas))


def errors_of(upper: UpperBound, static: StaticSolution, gap: float, settings: Settings) -> Floats:
    """(T,) where refinement should pay."""
    mesh, spent = upper.mechanism.slab.mesh, _spent(upper)
    if static.indicator is None:
        return spent + 0.2 / len(mesh)
    if static.bound is None:
        # A field that failed verification still shows where it was squeezed.
        return spent / 2 + _shares(static.indicator)
    gaps = _shares(gap_by_triangle(mesh, local_gaps(upper, static.bound)))
    if is_limited_elsewhere(upper, static):
        return gaps / 2 + field_errors(static.bound, static.indicator, gap, settings)
    # The local gap is blind where the mechanism does not bend.
    return np.asarray(gaps + np.maximum(_shares(static.indicator) - _nearby(mesh, spent), 0.0))


def refined(
    slab: MeshedSlab, errors: Floats, gap: float, settings: Settings, upper: UpperBound | None
) -> MeshedSlab:
    """The next mesh: sized to land just inside the wanted gap, if that is within reach.

    Its triangles follow the mechanism of `upper`, which is on the same mesh.
    """
    needed, metric = min(_AIM * settings.gap / gap, 0.8), None
    # Rigid triangles bend where the mesh has edges, which says little of where the slab would.
    if upper is not None and upper.mechanism.degree > 1:
        slab, metric, errors = flipped_to_suit(slab, metric_of(upper), errors, hinges_of(upper))

    def grown(times: float, share: float) -> MeshedSlab:
        count = min(settings.max_elements, int(times * len(slab.mesh)) + 50)
        return refine_towards(slab, errors, count, share, metric)

    finer = grown(_MOST_GROWTH, max(needed, _MOST_GAIN))
    if needed < _MOST_GAIN and len(finer.mesh) < _LEAST_GROWTH * len(slab.mesh):
        # A round costs much the same whether it adds few triangles or very few.
        return grown(_LEAST_GROWTH, needed)
    return finer
