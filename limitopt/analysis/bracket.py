"""Refine until the two bounds meet."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from limitopt.analysis.candidates import (
    Static,
    both_bounds,
    lacks_steel,
    lower_bound,
    sharpened,
    upper_bound,
    weak_parts,
)
from limitopt.analysis.crumbling import free_chip
from limitopt.analysis.moving import move_nodes
from limitopt.analysis.proof import Proof
from limitopt.analysis.rigid import yield_lines
from limitopt.analysis.rounds import Stop
from limitopt.analysis.settings import Settings
from limitopt.arrays import Floats
from limitopt.mesh.refinement import refine_towards, refine_uniformly
from limitopt.mesh.tagging import MeshedSlab, Places
from limitopt.verification.gap import gap_by_triangle, local_gaps
from limitopt.verification.mechanism import UpperBound

# Degrees of the mechanism and the moments. High ones pay, unless the starting mesh is crowded
# with triangles that are there only to follow the features.
_HIGH, _MIDDLE, _LOW = (5, 3), (4, 2), (3, 2)
_CROWDED = 300
# Steps and reach of the node moves, on the first mesh and on later ones, for a gap of 1%.
_FIRST_MOVES, _LATER_MOVES = (6, 0.4), (3, 0.25)
# Moved nodes are kept if they close this share of the first gap.
_WORTH_MOVING = 0.2
# A round aims at this share of the wanted gap, and at no less than this share of the present one.
_AIM, _MOST_GAIN = 0.85, 0.45
_LEAST_GROWTH, _MOST_GROWTH = 1.5, 2.5
# When to send for the yield-line search: see `_mechanism_lags`.
_SETTLED = 0.03
_TIGHT, _FAR, _FINE = 0.005, 3.0, 400
_MOST_FAILURES = 4
_FEEBLE = 1e-3
# With this share of its strain where the mechanism is at rest, a field is limited by another bay.
_ELSEWHERE = 0.5

Pair = tuple[UpperBound | None, Static]


def _shares(values: Floats) -> Floats:
    values = np.maximum(values, 0.0)
    return values / max(float(values.sum()), 1e-300)


def _errors(upper: UpperBound, static: Static, gap: float, settings: Settings) -> Floats:
    """(T,) where refinement should pay."""
    mesh = upper.mechanism.slab.mesh
    in_vertices = np.zeros(len(mesh.points))
    spent = _shares(gap_by_triangle(mesh, Places(upper.in_triangles, upper.in_hinges, in_vertices)))
    if static.strain is None:
        return spent + 0.2 / len(mesh)
    if static.bound is None:
        # A field that failed verification still shows where it was squeezed.
        return spent / 2 + _shares(static.strain)
    gaps = _shares(gap_by_triangle(mesh, local_gaps(upper, static.bound)))
    # The local gap is blind where the mechanism is at rest, yet on a floor of many bays the
    # moment field is often limited in another bay than the one that collapses.
    np.add.at(in_vertices, mesh.triangles, spent[:, None])
    strain, w = static.strain, np.abs(upper.deflections.triangles).max(axis=1)
    if _shares(strain)[w < 0.02 * w.max()].sum() > _ELSEWHERE and static.bound.factor > 0:
        # Many bays may be nearly as weak, and mending one a round would take too long.
        field = static.bound.field
        wanted = field.factor / (1 - min(0.8 * gap, 0.3))
        near = weak_parts(field.slab, field.degree, wanted, settings)
        strain = strain if near is None else near * np.sqrt(mesh.areas)
    unseen = np.maximum(_shares(strain) - in_vertices[mesh.triangles].sum(axis=1), 0.0)
    return np.asarray(gaps + unseen)


def refined(upper: UpperBound, static: Static, gap: float, settings: Settings) -> MeshedSlab:
    """The next mesh: sized to land just inside the wanted gap, if that is within reach."""
    slab = upper.mechanism.slab
    errors, needed = _errors(upper, static, gap, settings), min(_AIM * settings.gap / gap, 0.8)

    def grown(times: float, share: float) -> MeshedSlab:
        count = min(settings.max_elements, int(times * len(slab.mesh)) + 50)
        return refine_towards(slab, errors, count, share)

    finer = grown(_MOST_GROWTH, max(needed, _MOST_GAIN))
    if needed < _MOST_GAIN and len(finer.mesh) < _LEAST_GROWTH * len(slab.mesh):
        # A round costs much the same whether it adds few triangles or very few.
        return grown(_LEAST_GROWTH, needed)
    return finer


def _is_feeble(bound: UpperBound) -> bool:
    """What strength the mechanism meets may be only the solver's noise."""
    mechanism = bound.mechanism
    usual = mechanism.slab.plan.least_capacity * np.abs(mechanism.deflection).max()
    return bool(bound.factor <= 0 or bound.dissipation < _FEEBLE * usual)


class _Search:
    """The state of one adaptive run. `best` is always a verified bracket."""

    def __init__(self, slab: MeshedSlab, settings: Settings) -> None:
        self.slab, self.settings, self.best = slab, settings, Proof()
        self.first_size = len(slab.mesh)
        self.moving = settings.move_nodes
        self.may_search = self.moving and self.first_size <= _CROWDED

    @property
    def _is_over(self) -> bool:
        return self.best.gap <= self.settings.gap or self.settings.halt() is not None

    def _degrees(self) -> tuple[int, int]:
        upper, lower = _HIGH
        if self.first_size > _CROWDED and not (self.best.history and lacks_steel(self.slab)):
            upper, lower = _LOW if len(self.best.history) < 3 else _MIDDLE
        return self.settings.upper_degree or upper, self.settings.lower_degree or lower

    def _upper(self, slab: MeshedSlab, degree: int) -> UpperBound | None:
        bound = None if self._is_over else upper_bound(slab, degree, self.settings)
        self.best = self.best.improved(bound)
        return bound

    def _both(self) -> Pair:
        if self.best.lower is None and not self._is_over:
            self.best = self.best.improved(free_chip(self.slab))
        if self._is_over:
            return None, Static()
        upper, static = both_bounds(self.slab, *self._degrees(), self.settings, self.best.high)
        self.best = self.best.improved(upper, static.bound)
        return upper, static

    def _aligned(self, rigid: UpperBound | None, steps: int, reach: float) -> MeshedSlab:
        """The mesh after its nodes have followed rigid triangles, which are cheap to solve."""
        if rigid is None or self._is_over or not self.moving:
            return self.slab
        decades = max(-np.log10(self.settings.gap), 2.0)
        moved = move_nodes(rigid.mechanism, round(steps * decades / 2), reach, self.settings).slab
        self._upper(moved, 1)
        return moved

    def _first_round(self) -> Pair:
        rigid = self._upper(self.slab, 1)
        if rigid is not None and _is_feeble(rigid):
            self.best = replace(self.best, upper=sharpened(rigid, self.settings))
        if self.first_size > _CROWDED:
            self.slab = self._aligned(rigid, *_FIRST_MOVES)
            return self._both()
        # Moved nodes suit straight hinges and spoil the mesh for curved ones, so try both.
        upper, static = self._both()
        moved = self._aligned(rigid, *_FIRST_MOVES)
        if moved is self.slab or upper is None:
            return upper, static
        after = self._upper(moved, self._degrees()[0])
        worth = _WORTH_MOVING * (upper.factor - self.best.low)
        self.moving = after is not None and upper.factor - after.factor > worth
        if not self.moving:
            return upper, static
        self.slab = moved
        static = (
            Static()
            if self._is_over
            else lower_bound(moved, self._degrees()[1], self.settings, self.best.high)
        )
        self.best = self.best.improved(None, static.bound)
        return after, static

    def _mechanism_lags(self) -> bool:
        """The lower bound has settled, or a tight gap is still far off on a fine mesh."""
        best, wanted = self.best, self.settings.gap
        if not best.history or best.lower is None:
            return False
        settled = best.low - (best.history[-1].lower or 0.0) < _SETTLED * (best.high - best.low)
        far = wanted < _TIGHT and best.gap > _FAR * wanted and len(self.slab.mesh) > _FINE
        return settled or far

    def _search_yield_lines(self) -> None:
        """Long thin triangles along the hinges reach far tighter bounds than bisection does."""
        self.may_search = False
        found = yield_lines(self.slab, replace(self.settings, progress=None), tidy=False).upper
        self.best = self.best.improved(found)
        if found is not None:
            self._upper(found.mechanism.slab, self._degrees()[0])

    def run(self, enough: Callable[[Proof], bool]) -> Stop:
        settings, failures = self.settings, 0
        upper, static = self._first_round()
        while True:
            if self.may_search and not self._is_over and self._mechanism_lags():
                self._search_yield_lines()
            self.best = settings.recorded(self.best, len(self.slab.mesh), self.best.low)
            if self.best.gap <= settings.gap or enough(self.best):
                return "done"
            if halt := settings.halt():
                return halt
            failures = failures + 1 if upper is None or static.bound is None else 0
            if failures > _MOST_FAILURES:
                return "solver"
            if upper is None:
                finer = refine_uniformly(self.slab)
            else:
                finer = refined(upper, static, self.best.gap, settings)
            if not len(self.slab.mesh) < len(finer.mesh) <= settings.max_elements:
                return "element limit"
            self.slab = finer
            if self.moving:
                self.slab = self._aligned(self._upper(finer, 1), *_LATER_MOVES)
            upper, static = self._both()


def bracket(
    slab: MeshedSlab, settings: Settings, enough: Callable[[Proof], bool] = lambda _: False
) -> Proof:
    """Bounds within the gap, or the best there are when `enough` holds or a limit is reached."""
    search = _Search(slab, settings)
    try:
        stop = search.run(enough)
    except KeyboardInterrupt:
        settings.cancelled.set()
        stop = "interrupted"
    except MemoryError:
        stop = "solver"
    return replace(search.best, stop=stop)
