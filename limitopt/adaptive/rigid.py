"""Search for the yield-line pattern with rigid triangles and linear programmes.

Each cycle clears away the nodes that carry no hinge, splits the hinges so that they can bend and
fans can gain spokes, and moves the nodes.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from limitopt.adaptive.candidates import sharpened, upper_bound
from limitopt.adaptive.hinge_lines import joined_hinges
from limitopt.adaptive.moving import move_nodes
from limitopt.adaptive.proof import Proof
from limitopt.adaptive.rounds import Stop
from limitopt.adaptive.settings import LEAST_GAP, Settings
from limitopt.base.errors import VerificationError
from limitopt.mesh.editing import simplified
from limitopt.mesh.splitting import SHORTEST_EDGE, refine_uniformly, split_edges
from limitopt.mesh.tagging import MeshedSlab
from limitopt.verification.mechanism import UpperBound

# Steps and reach of the node moves.
_FIRST_MOVES, _CYCLE_MOVES, _TIDY_MOVES, _LAST_MOVES = (9, 0.4), (7, 0.3), (4, 0.15), (4, 0.01)
# A node goes if that changes the deflection by less than this share of its peak: in each cycle,
# and then in ever bolder attempts at a simpler pattern.
_CLEAR, _TIDY = 3e-3, (1e-4, 3e-3, 2e-2, 8e-2)
# The hinges that hold this share of all rotation are split.
_SPLIT_SHARE = 0.8
# The search ends when this many cycles together gain less than this share of the gap.
_PATIENCE, _LEAST_GAIN = 3, 0.1
_MOST_CYCLES = 30
# A pattern with e times fewer lines is worth this share of the gap.
_PRICE_OF_LINES = 0.05


def _cleared(bound: UpperBound, tolerance: float, *, keep_idle: bool) -> MeshedSlab:
    w, slab = bound.deflections.vertices, bound.mechanism.slab
    try:
        return simplified(slab, w, tolerance * np.abs(w).max(), keep_idle=keep_idle)
    except VerificationError:
        return slab


def _with_split_hinges(bound: UpperBound, max_elements: int) -> MeshedSlab:
    slab = bound.mechanism.slab
    mesh = slab.mesh
    turned = np.abs(bound.rotations[:, 0]) * mesh.lengths * (mesh.lengths > SHORTEST_EDGE)
    ranked = np.argsort(-turned, kind="stable")
    wanted = int(np.searchsorted(np.cumsum(turned[ranked]), _SPLIT_SHARE * turned.sum())) + 1
    count = max(min(wanted, (max_elements - len(mesh)) // 2), 0)
    return split_edges(slab, np.isin(np.arange(len(turned)), ranked[:count]))[0]


class _Search:
    """`best` always holds a verified bound."""

    def __init__(self, settings: Settings, known: float) -> None:
        self.settings, self.known, self.best = settings, known, Proof()

    def _solved(self, slab: MeshedSlab) -> UpperBound | None:
        bound = upper_bound(slab, 1, replace(self.settings, gap=LEAST_GAP))
        self.best = self.best.improved(bound)
        return bound

    def _settled(self, slab: MeshedSlab, steps: int, reach: float) -> UpperBound | None:
        """The better of the bounds before and after moving the nodes."""
        before = self._solved(slab)
        if before is None or before.factor <= 0:
            return before
        # Small steps are for the last digits, so they are solved more closely.
        accurate = replace(self.settings, gap=max(reach**2 / 50, LEAST_GAP))
        after = self._solved(move_nodes(before.mechanism, steps, reach, accurate).slab)
        return after if after is not None and after.factor < before.factor else before

    def _record(self, slab: MeshedSlab) -> None:
        self.best = self.settings.recorded(self.best, len(slab.mesh), None)

    def _has_stalled(self, since: int) -> bool:
        highs = [each.upper for each in self.best.history[since:][-1 - _PATIENCE :]]
        least = _LEAST_GAIN * self.settings.gap * self.best.high
        return self.best.high == 0 or (len(highs) > _PATIENCE and highs[0] - highs[-1] < least)

    def _score(self, bound: UpperBound) -> float:
        lines = max(len(joined_hinges(bound)), 1)
        return float(bound.factor * (1 + _PRICE_OF_LINES * self.settings.gap * np.log(lines)))

    def _tidied(self, chosen: UpperBound) -> UpperBound:
        """A pattern with far fewer lines, if its bound is hardly higher."""
        latest: UpperBound | None = chosen
        for tolerance in _TIDY:
            if latest is None or latest.factor > chosen.factor * (1 + self.settings.gap / 2):
                break
            slab = _cleared(latest, tolerance, keep_idle=False)
            if len(slab.mesh) < len(latest.mechanism.slab.mesh) and not self.settings.halt():
                latest = self._settled(slab, *_TIDY_MOVES)
                if latest is not None and self._score(latest) <= self._score(chosen) * (1 + 1e-7):
                    chosen = latest
        if self.settings.halt():
            return chosen
        return self._settled(chosen.mechanism.slab, *_LAST_MOVES) or chosen

    def _improve(self, slab: MeshedSlab) -> None:
        since, bound = len(self.best.history), self._settled(slab, *_FIRST_MOVES)
        self._record(slab)
        for _ in range(_MOST_CYCLES):
            if bound is None or self.settings.halt() or self._has_stalled(since):
                break
            cleared = self._solved(_cleared(bound, _CLEAR, keep_idle=True))
            try:
                slab = _with_split_hinges(cleared or bound, self.settings.max_elements)
            except VerificationError:  # the triangles have become too thin to split
                break
            bound = self._settled(slab, *_CYCLE_MOVES)
            self._record(slab)

    def _restart(self) -> None:
        """If a far better mechanism is known, try once more with new edges in every direction."""
        settings, bound = self.settings, self.best.upper
        if bound and bound.factor > self.known * (1 + settings.gap / 2) and not settings.halt():
            slab = _cleared(bound, _CLEAR, keep_idle=True)
            if 4 * len(slab.mesh) <= settings.max_elements:
                with suppress(VerificationError):  # the triangles are too thin to split
                    self._improve(refine_uniformly(slab))

    def run(self, slab: MeshedSlab) -> Stop:
        settings = self.settings
        # A very coarse mesh may have no node that can move.
        for _ in range(3):
            if self._solved(slab) is not None or settings.halt():
                break
            slab = refine_uniformly(slab)
        if settings.move_nodes and 0 < self.best.high < np.inf:
            self._improve(slab)
            self._restart()
        else:
            self._record(slab)
        if (bound := self.best.upper) is None:
            return settings.halt() or "solver"
        if settings.move_nodes and bound.factor > 0:
            bound = self._tidied(bound)
        self.best = replace(self.best, upper=sharpened(bound, settings))
        return settings.halt() or "done"


def yield_lines(slab: MeshedSlab, settings: Settings, known: float = np.inf) -> Proof:
    """An upper bound of degree 1. With `move_nodes` off it is that of the given mesh.

    The search tries harder while it is above an upper bound that is `known`.
    """
    search = _Search(settings, known)
    try:
        stop = search.run(slab)
    except KeyboardInterrupt:
        settings.cancelled.set()
        stop = "interrupted"
    return replace(search.best, stop=stop)
