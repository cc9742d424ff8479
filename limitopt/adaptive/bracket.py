"""Refine each bound on its own mesh until the two meet, with effort where it gains most."""

from collections.abc import Callable
from contextlib import closing
from copy import copy
from dataclasses import replace
from functools import partial

import numpy as np

from limitopt.adaptive.edge_mechanism import free_edge_mechanism
from limitopt.adaptive.proof import Proof
from limitopt.adaptive.rigid import yield_lines
from limitopt.adaptive.rounds import Stop
from limitopt.adaptive.run import Run
from limitopt.adaptive.schedule import Schedule
from limitopt.adaptive.steps import FieldStep, MechanismStep
from limitopt.base.arrays import Floats
from limitopt.base.errors import VerificationError
from limitopt.mesh.tagging import MeshedSlab
from limitopt.verification.mechanism import UpperBound

# The two bounds aim at this share of the wanted gap. Errors fall as the triangles to this power.
_AIM, _RATE = 0.9, -1.5
_LEAST_GROWTH, _MOST_GROWTH = 1.25, 1.7
# A mesh is not refined while its error is below these shares of the wanted or the present gap.
_SETTLED, _MINOR = 0.3, 0.1
# At most this share of the gap is attributed to the field, so a poor estimate cannot stall the run.
_LARGEST_FIELD_SHARE = 0.85
# The error of a mechanism is at most about this many times what its last round gained.
_ERROR_BY_GAIN = 4.0
# A lower bound below this share of the upper bound suggests a slab without strength.
_NEGLIGIBLE_LOWER = 1e-3
_MOST_FAILURES = 4

Enough = Callable[[Proof], bool]


def _first_round(upper: MechanismStep, lower: FieldStep, best: Proof, run: Run) -> Proof:
    """Solve both bounds on their first meshes, and look for a mechanism without resistance."""
    # Refinement converges very slowly to a factor of zero, so such a mechanism is sought directly.
    best = best.improved(free_edge_mechanism(upper.slab.plan))
    if best.upper > 0:
        jobs = [partial(step.solve, best, run) for step in (upper, lower)]
        for found in filter(None, run.results_of(jobs)):
            best = best.improved(found.upper_bound, found.lower_bound)
    if best.lower < _NEGLIGIBLE_LOWER * best.upper and not run.stop_reason():
        best = best.improved(yield_lines(lower.slab, run.quiet()).upper_bound)
    return best


def _growths(upper: MechanismStep, lower: FieldStep, best: Proof, gap: float) -> Floats:
    """Return the growth factors of the upper and the lower bound's mesh; 1 means no refinement."""
    if not (upper.bound and lower.bound):
        return np.where([upper.bound is None, lower.bound is None], _MOST_GROWTH, 1.0)
    width, wanted = best.upper - best.lower, _AIM * gap * best.upper
    # What neither the field's estimate nor the mechanism's progress explains is shared equally.
    unexplained = max(width - lower.error - _ERROR_BY_GAIN * upper.gain, 0.0)
    below = min(lower.error + unexplained / 2, _LARGEST_FIELD_SHARE * width)
    errors = np.array([width - below, below])
    allowed = np.maximum(wanted - errors[::-1], wanted / 2)
    growths = np.clip((errors / allowed) ** (-1 / _RATE), _LEAST_GROWTH, _MOST_GROWTH)
    return np.where(errors < max(_SETTLED * wanted, _MINOR * width), 1.0, growths)


def _start(
    upper: MechanismStep, lower: FieldStep, best: Proof, schedule: Schedule, run: Run
) -> None:
    """Refine and start each bound whose error matters, unless it is being solved already."""
    growths = _growths(upper, lower, best, run.options.gap)
    # A bound that has reached the element limit leaves the rest of the run to the other.
    for turn in (growths, np.where(growths > 1, 1.0, _MOST_GROWTH)):
        for step, other, growth in zip((upper, lower), (lower, upper), turn, strict=True):
            is_idle = type(step) not in map(type, schedule.steps)
            if growth > 1 and is_idle and (finer := copy(step)).refine(other, growth, run):
                schedule.start(finer, best)
        if schedule.steps:
            return


class Bracket:
    """Holds the two bounds under one set of loads, whose refinement can be paused and resumed.

    Both start on `slab`, unless similar loads have left a mesh `for_field`.
    """

    def __init__(self, slab: MeshedSlab, for_field: MeshedSlab | None = None) -> None:
        self._upper, self._lower = MechanismStep(slab), FieldStep(for_field or slab)
        self._best, self._has_started = Proof(), False

    def _record(self, best: Proof, run: Run) -> None:
        self._best = best  # first, in case of Ctrl-C
        elements = max(len(self._upper.slab.mesh), len(self._lower.slab.mesh))
        self._best = run.recorded(best, elements, best.lower)

    def _refine(self, run: Run, enough: Enough) -> Stop:
        """Refine and solve the two bounds until they meet or the run ends, and return why."""
        if not self._has_started:
            self._record(_first_round(self._upper, self._lower, self._best, run), run)
            self._has_started = not run.stop_reason()
        with closing(Schedule(run)) as schedule:
            while True:
                upper, lower, best = self._upper, self._lower, self._best
                is_decided = run.options.until_decided and not best.lower < 1 <= best.upper
                if best.gap <= run.options.gap or is_decided or enough(best):
                    return "done"
                has_failed = max(upper.failures, lower.failures) > _MOST_FAILURES
                stop = run.stop_reason() or ("solver" if has_failed else None)
                if stop is None:
                    _start(upper, lower, best, schedule, run)
                if not schedule.steps:
                    return stop or "element limit"
                step, found = schedule.take()
                # A solve that was cut short leaves the mesh before it to go on from.
                if found.upper_bound or found.lower_bound or not run.stop_reason():
                    self._upper = step if isinstance(step, MechanismStep) else upper
                    self._lower = step if isinstance(step, FieldStep) else lower
                self._record(best.improved(found.upper_bound, found.lower_bound), run)

    def narrow(self, run: Run, enough: Enough, known: UpperBound | None = None) -> Proof:
        """Return bounds within the gap, or the best there are at a limit or once `enough` holds."""
        self._best = self._best.improved(known)
        try:
            stop = self._refine(run, enough)
        except KeyboardInterrupt:
            run.cancelled.set()
            stop = "interrupted"
        except (MemoryError, VerificationError):  # the latter from a mesh too thin to refine
            stop = "solver"
        return replace(self._best, stop=stop)


def bracket(slab: MeshedSlab, run: Run, enough: Enough = lambda _: False) -> Proof:
    """Return both bounds, refined from this mesh to the gap, to a limit or until `enough` holds."""
    return Bracket(slab).narrow(run, enough)
