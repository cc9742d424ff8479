"""Move the nodes towards the mechanism's hinges, one linearised step at a time."""

from typing import NamedTuple

import numpy as np

from limitopt.adaptive.candidates import upper_bound
from limitopt.adaptive.run import Run
from limitopt.base.arrays import Floats, dot
from limitopt.base.errors import VerificationError
from limitopt.bounds.kinematics import Kinematics
from limitopt.bounds.solver import SolveError, Solver
from limitopt.bounds.upper import admissible_mechanism, best_move
from limitopt.mesh.fields import Mechanism
from limitopt.mesh.splitting import SHORTEST_EDGE
from limitopt.mesh.tagging import MeshedSlab, tag
from limitopt.mesh.triangles import Mesh
from limitopt.verification.mechanism import UpperBound

# No step shrinks a triangle below this share of its area.
_LEAST_SHRINK = 0.15
_AT_REST = 1e-3
# Triangles flatter than this (area over longest side squared) are not flattened further.
_FLATTEST = 1e-4


class Moves(NamedTuple):
    """Says how often the nodes move, and by what share of their triangles' height at first."""

    steps: int
    reach: float
    gap: float | None = None  # to which each step is solved, if not that of the run


class MovedMesh(NamedTuple):
    """Holds a mesh after its nodes have moved, and the bounds before and after that."""

    slab: MeshedSlab
    before: UpperBound | None  # of rigid triangles
    after: UpperBound | None

    @property
    def best(self) -> UpperBound | None:
        """Return the lesser of the two upper bounds, if there is any."""
        found = filter(None, (self.before, self.after))
        return min(found, key=lambda each: each.factor, default=None)


def _limited_step(mesh: Mesh, shift: Floats) -> Floats:
    """Return the shift, reduced at the corners of triangles that it would shrink or flatten."""
    floor = np.minimum(_FLATTEST, 0.999 * mesh.shape_quality)
    least = np.minimum(np.maximum(_LEAST_SHRINK * mesh.areas, SHORTEST_EDGE**2), 0.999 * mesh.areas)
    shift = shift.copy()
    for attempt in range(100):
        moved = Mesh(mesh.points + shift, mesh.triangles)
        spoilt = (moved.areas < least) | (moved.shape_quality < floor)
        if not spoilt.any():
            return shift
        shift[np.unique(mesh.triangles[spoilt])] *= 0.5 if attempt < 6 else 0.0
    return 0 * shift


def _step(mechanism: Mechanism, reach: Floats, solver: Solver) -> tuple[Mechanism, Floats]:
    """Return an admissible, but not yet optimal, mechanism on a moved mesh, and the shift."""
    slab = mechanism.slab
    # Moving a node among triangles at rest changes nothing, and on a large floor most are.
    peaks = np.abs(mechanism.deflection).max(axis=1)
    is_active = np.isin(np.arange(len(reach)), slab.mesh.triangles[peaks > _AT_REST * peaks.max()])
    shift, deflection = best_move(mechanism, reach * is_active, solver)
    shift = _limited_step(slab.mesh, shift)
    moved = tag(slab.plan, Mesh(slab.mesh.points + shift, slab.mesh.triangles))
    kinematics = Kinematics(moved, mechanism.degree)
    return admissible_mechanism(kinematics, kinematics.unknowns_of(deflection)), shift


def move_nodes(mechanism: Mechanism, moves: Moves, run: Run) -> Mechanism:
    """Return the mechanism after some linearised steps in the positions of its nodes.

    Each node's reach shrinks with every step, and is halved if it turns back, so that it settles.
    The steps end early if the run stops or one of them fails.
    """
    gap = moves.gap or run.options.gap
    solver = run.solver(min(gap / 100, 1e-4), min(gap / 1000, 1e-5))
    reaches = np.full(len(mechanism.slab.mesh.points), moves.reach)
    previous: Floats = np.zeros_like(mechanism.slab.mesh.points)
    for _ in range(moves.steps):
        if run.stop_reason():
            break
        try:
            mechanism, shift = _step(mechanism, reaches, solver)
        except (SolveError, VerificationError):
            break
        reaches *= np.where(dot(shift, previous) < 0, 0.5, 0.92)
        previous = shift
    return mechanism


def solve_and_move(
    slab: MeshedSlab, moves: Moves, run: Run, *, degree: int = 1, unless_above: float = np.inf
) -> MovedMesh:
    """Solve with rigid triangles, move the nodes to their hinges, and solve again at this degree.

    The nodes stay if the first bound is zero, or if it is over `unless_above`.
    """
    before = upper_bound(slab, 1, run)
    if before is not None and 0 < before.factor <= unless_above:
        slab = move_nodes(before.mechanism, moves, run).slab
    elif degree == 1:
        return MovedMesh(slab, before, before)
    return MovedMesh(slab, before, upper_bound(slab, degree, run))
