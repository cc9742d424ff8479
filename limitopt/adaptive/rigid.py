"""Search for the yield-line pattern with rigid triangles and linear programmes.

Each cycle clears away the nodes that carry no hinge, splits the hinges so that they can bend and
fans can gain spokes, and moves the nodes.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from limitopt.adaptive.candidates import by_simplex, upper_bound
from limitopt.adaptive.hinge_lines import joined_hinges
from limitopt.adaptive.moving import Moves, solve_and_move
from limitopt.adaptive.options import LEAST_GAP
from limitopt.adaptive.proof import Proof
from limitopt.adaptive.rounds import Stop
from limitopt.adaptive.run import Run
from limitopt.base.errors import VerificationError
from limitopt.mesh.editing import simplified
from limitopt.mesh.splitting import SHORTEST_EDGE, refine_uniformly, split_edges
from limitopt.mesh.tagging import MeshedSlab
from limitopt.verification.mechanism import UpperBound

# Steps and reach of the node moves.
_FIRST_MOVES, _CYCLE_MOVES, _TIDY_MOVES, _LAST_MOVES = (9, 0.4), (7, 0.3), (4, 0.15), (4, 0.01)
# A node goes if that changes the deflection by less than this share of its peak: in each cycle,
# and then in ever coarser attempts at a simpler pattern.
_CLEAR, _TIDY = 3e-3, (1e-4, 3e-3, 2e-2, 8e-2)
# The hinges that hold this share of all rotation are split.
_SPLIT_SHARE = 0.8
# The search ends when this many cycles together gain less than this share of the gap.
_PATIENCE, _LEAST_GAIN = 3, 0.1
_MOST_CYCLES = 30
# A pattern with e times fewer lines is worth this share of the gap.
_LINE_PENALTY = 0.05


def _cleared(bound: UpperBound, tolerance: float, *, keep_idle: bool) -> MeshedSlab:
    w, slab = bound.deflections.vertices, bound.mechanism.slab
    try:
        return simplified(slab, w, tolerance * np.abs(w).max(), keep_idle=keep_idle)
    except VerificationError:
        return slab


def _with_split_hinges(bound: UpperBound, max_elements: int) -> MeshedSlab:
    """Return the mesh with the hinges that turn most split in two, within the element limit."""
    slab = bound.mechanism.slab
    mesh = slab.mesh
    turned = np.abs(bound.rotations[:, 0]) * mesh.lengths * (mesh.lengths > SHORTEST_EDGE)
    ranked = np.argsort(-turned, kind="stable")
    wanted = int(np.searchsorted(np.cumsum(turned[ranked]), _SPLIT_SHARE * turned.sum())) + 1
    count = max(min(wanted, (max_elements - len(mesh)) // 2), 0)
    return split_edges(slab, np.isin(np.arange(len(turned)), ranked[:count]))[0]


class _Search:
    """Searches for yield lines from one mesh. `best` only ever holds verified bounds."""

    def __init__(self, run: Run, known: float) -> None:
        self.run, self.known, self.best = run, known, Proof()

    def _solved(self, slab: MeshedSlab) -> UpperBound | None:
        bound = upper_bound(slab, 1, self.run.with_options(gap=LEAST_GAP))
        self.best = self.best.improved(bound)
        return bound

    def _settled(self, slab: MeshedSlab, steps: int, reach: float) -> UpperBound | None:
        """Return the better of the bounds before and after moving the nodes."""
        # Small steps are for the last digits, so they are solved more closely.
        moves = Moves(steps, reach, max(reach**2 / 50, LEAST_GAP))
        bound = solve_and_move(slab, moves, self.run.with_options(gap=LEAST_GAP)).best
        self.best = self.best.improved(bound)
        return bound

    def _record(self, slab: MeshedSlab) -> None:
        self.best = self.run.recorded(self.best, len(slab.mesh), None)

    def _has_stalled(self, since: int) -> bool:
        uppers = [each.upper for each in self.best.history[since:][-1 - _PATIENCE :]]
        least = _LEAST_GAIN * self.run.options.gap * self.best.upper
        return self.best.upper == 0 or (len(uppers) > _PATIENCE and uppers[0] - uppers[-1] < least)

    def _score(self, bound: UpperBound) -> float:
        lines = max(len(joined_hinges(bound)), 1)
        return float(bound.factor * (1 + _LINE_PENALTY * self.run.options.gap * np.log(lines)))

    def _tidied(self, chosen: UpperBound) -> UpperBound:
        """Return a pattern with far fewer lines if its bound is hardly higher, or else this one."""
        latest: UpperBound | None = chosen
        for tolerance in _TIDY:
            if latest is None or latest.factor > chosen.factor * (1 + self.run.options.gap / 2):
                break
            slab = _cleared(latest, tolerance, keep_idle=False)
            if len(slab.mesh) < len(latest.mechanism.slab.mesh) and not self.run.stop_reason():
                latest = self._settled(slab, *_TIDY_MOVES)
                if latest is not None and self._score(latest) <= self._score(chosen) * (1 + 1e-7):
                    chosen = latest
        if self.run.stop_reason():
            return chosen
        return self._settled(chosen.mechanism.slab, *_LAST_MOVES) or chosen

    def _improve(self, slab: MeshedSlab) -> None:
        """Clear idle nodes, split hinges and move the nodes in cycles, until the bound stalls."""
        since, bound = len(self.best.history), self._settled(slab, *_FIRST_MOVES)
        self._record(slab)
        for _ in range(_MOST_CYCLES):
            if bound is None or self.run.stop_reason() or self._has_stalled(since):
                break
            cleared = self._solved(_cleared(bound, _CLEAR, keep_idle=True))
            try:
                slab = _with_split_hinges(cleared or bound, self.run.options.max_elements)
            except VerificationError:  # the triangles have become too thin to split
                break
            bound = self._settled(slab, *_CYCLE_MOVES)
            self._record(slab)

    def _restart(self) -> None:
        """If a far better mechanism is known, try once more with new edges in every direction."""
        run, bound = self.run, self.best.upper_bound
        if (
            bound
            and bound.factor > self.known * (1 + run.options.gap / 2)
            and not run.stop_reason()
        ):
            slab = _cleared(bound, _CLEAR, keep_idle=True)
            if 4 * len(slab.mesh) <= run.options.max_elements:
                with suppress(VerificationError):  # the triangles are too thin to split
                    self._improve(refine_uniformly(slab))

    def finish(self, slab: MeshedSlab) -> Stop:
        """Run the whole search from this mesh, and return why it stopped."""
        run = self.run
        # A very coarse mesh may have no node that can move.
        for _ in range(3):
            if self._solved(slab) is not None or run.stop_reason():
                break
            slab = refine_uniformly(slab)
        if run.options.move_nodes and 0 < self.best.upper < np.inf:
            self._improve(slab)
            self._restart()
        else:
            self._record(slab)
        if (bound := self.best.upper_bound) is None:
            return run.stop_reason() or "solver"
        if run.options.move_nodes and bound.factor > 0:
            bound = self._tidied(bound)
        self.best = replace(self.best, upper_bound=by_simplex(bound, run))
        return run.stop_reason() or "done"


def yield_lines(slab: MeshedSlab, run: Run, known: float = np.inf) -> Proof:
    """Search for an upper bound of degree 1. With `move_nodes` off, use the given mesh as it is.

    The search restarts once on a finer mesh if it ends well above an upper bound that is `known`.
    """
    search = _Search(run, known)
    try:
        stop = search.finish(slab)
    except KeyboardInterrupt:
        run.cancelled.set()
        stop = "interrupted"
    return replace(search.best, stop=stop)
