"""Share a run among the combinations: a rough bracket for each, then those that may govern."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from limitopt.adaptive.arrangement_search import given_pattern_case
from limitopt.adaptive.arrangements import ArrangementRun
from limitopt.adaptive.borrowing import borrowed_mechanism
from limitopt.adaptive.bracket import Enough
from limitopt.adaptive.cases import CaseRun, with_unscaled_proof, yield_line_case
from limitopt.adaptive.proof import Case
from limitopt.adaptive.rounds import Method
from limitopt.adaptive.seeded_search import guiding_settings
from limitopt.adaptive.settings import Settings
from limitopt.geometry.arranging import patterned_bays
from limitopt.mesh.tagging import MeshedSlab

# Each combination that may govern is brought to this gap before any goes further.
_NARROW = 0.05


class _PlainRun:
    """One combination without patterned loads, in the same stages as an `ArrangementRun`."""

    def __init__(
        self,
        name: str | None,
        slab: MeshedSlab,
        settings: Settings,
        cases: Callable[[], list[Case]],
    ) -> None:
        self._cases = cases
        self._run = CaseRun(with_unscaled_proof(name, slab, "bracket", settings, cases()), slab)

    @property
    def case(self) -> Case:
        return self._run.case

    def _advance(self, enough: Enough, settings: Settings) -> None:
        others = [each for each in self._cases() if each is not self.case]
        self._run.advance(settings, enough, borrowed_mechanism(self.case.plan, others))

    def start(self, settings: Settings, earlier: Sequence[Case]) -> None:
        self._advance(lambda _: True, settings)

    def narrow(self, gap: float, ceiling: float, settings: Settings) -> None:
        if ceiling < np.inf:
            self._advance(lambda proof: proof.gap <= gap or proof.low >= ceiling, settings)

    def finish(self, ceiling: float, settings: Settings) -> None:
        self._advance(lambda proof: proof.low >= ceiling, settings)


_Run = _PlainRun | ArrangementRun


def _staged(settings: Settings, name: str | None, share: float = 1.0) -> Settings:
    return replace(settings.for_share(share), stage=name or "")


def _ceiling(run: _Run, runs: Sequence[_Run]) -> float:
    """Return the least upper bound of the other combinations."""
    return min((each.case.upper for each in runs if each is not run), default=np.inf)


def _may_govern(runs: Sequence[_Run]) -> list[_Run]:
    """Return the combinations that the bounds do not rule out, with the likeliest first."""
    found = [run for run in runs if run.case.lower < _ceiling(run, runs)]
    return sorted(found, key=lambda run: run.case.upper)


def _finish(chosen: Sequence[_Run], rivals: Sequence[_Run], settings: Settings) -> None:
    """Give each of the chosen combinations an equal share of the time that is left."""
    for done, run in enumerate(chosen):
        share = _staged(settings, run.case.name, 1 / (len(chosen) - done))
        run.finish(_ceiling(run, rivals), share)


def _refine(runs: Sequence[_Run], settings: Settings) -> None:
    patterned = [run for run in runs if isinstance(run, ArrangementRun)]
    settings.results_of([partial(run.prove_roughly, settings) for run in patterned])
    for run in _may_govern(runs):
        run.narrow(_NARROW, _ceiling(run, runs), _staged(settings, run.case.name))
    _finish(_may_govern(runs), runs, settings)
    if not settings.halt():
        # Some may have run out of their share of the time, while others left theirs unused.
        _finish([r for r in _may_govern(runs) if r.case.main.stop == "time limit"], runs, settings)
    # One bracket costs far less than a search of the arrangements, so these all reach the gap.
    plain = [run for run in runs if isinstance(run, _PlainRun)]
    _finish([run for run in plain if run.case.main.gap > settings.gap], (), settings)


def _bracketed(slabs: Mapping[str | None, MeshedSlab], settings: Settings) -> list[Case]:
    runs: list[_Run] = []

    def cases() -> list[Case]:
        return [run.case for run in runs]

    for name, slab in slabs.items():
        own, is_patterned = _staged(settings, name), len(patterned_bays(slab.plan)) > 0
        run = ArrangementRun(name, slab, own) if is_patterned else _PlainRun(name, slab, own, cases)
        run.start(own, cases())
        runs.append(run)
    try:
        _refine(runs, settings)
    except KeyboardInterrupt:
        settings.cancelled.set()
        return [replace(each, main=replace(each.main, stop="interrupted")) for each in cases()]
    return cases()


def _with_yield_lines(
    name: str | None, slab: MeshedSlab, method: Method, settings: Settings, earlier: Sequence[Case]
) -> Case:
    if not len(patterned_bays(slab.plan)):
        return yield_line_case(name, slab, method, settings, earlier)
    if method == "pattern":
        return given_pattern_case(name, slab, settings)
    # Rigid triangles rank the arrangements poorly, so a bracket finds the worst.
    (worst,) = _bracketed({name: slab}, guiding_settings(settings))
    case = yield_line_case(name, replace(slab, plan=worst.plan), method, settings)
    return case if case.shown.upper else yield_line_case(name, slab, method, settings)


def solve_combinations(
    slabs: Mapping[str | None, MeshedSlab], method: Method, settings: Settings
) -> list[Case]:
    """Return the case of each combination, given its first mesh by its name."""
    if method == "bracket":
        return _bracketed(slabs, settings)
    cases: list[Case] = []
    for done, (name, slab) in enumerate(slabs.items()):
        share = _staged(settings, name, 1 / (len(slabs) - done))
        cases.append(_with_yield_lines(name, slab, method, share, cases))
    return cases
