"""Prove that an arrangement of the patterned loads is no worse than the worst one."""

from dataclasses import replace
from typing import NamedTuple

from limitopt.adaptive.bracket import Bracket
from limitopt.adaptive.candidates import lower_bound
from limitopt.adaptive.proof import Case, Proof
from limitopt.adaptive.run import Run
from limitopt.mesh.tagging import MeshedSlab

# A field that is asked for a factor stops just short of it, so this share more is asked.
_OVERSHOOT = 2e-3
# As a share of a rough upper bound, a field of the least degree gives about the first of these on
# the first mesh, and the second on that of the worst arrangement.
_ON_FIRST_MESH, _ON_FINE_MESH = 0.8, 0.87
# A field that cannot meet the target is still worth its time if it raises the bound this much.
_WORTH_A_FIELD = 1.2


def wanted_lower(worst: Proof, ceiling: float, run: Run) -> float:
    """Return the lower bound that closes the gap and keeps the verdict, or else the `ceiling`."""
    wanted = (1 - run.options.gap) * worst.upper
    if worst.lower >= 1:
        wanted = 1.0 if run.options.until_decided else max(wanted, 1.0)
    return min(wanted, ceiling)


class Target(NamedTuple):
    """Holds the lower bound that the other arrangements need, and the case of the worst one."""

    needed: float
    worst: Case

    @classmethod
    def of(cls, worst: Case, ceiling: float, run: Run) -> "Target":
        """Return the wanted lower bound, or as much of it as the worst arrangement has."""
        wanted, lower = wanted_lower(worst.main, ceiling, run), worst.main.lower
        return cls(wanted if lower >= wanted else lower / (1 + _OVERSHOOT), worst)


def _with_field(proof: Proof, slab: MeshedSlab, degree: int, target: Target, run: Run) -> Proof:
    """Return the proof with the field on this mesh that comes nearest to the target."""
    if proof.lower >= target.needed or run.stop_reason():
        return proof
    aim = max(target.worst.main.lower, (1 + _OVERSHOOT) * target.needed)
    return proof.improved(None, lower_bound(slab, degree, run, aim, no_more=True).bound)


def roughly_covered(proof: Proof, slab: MeshedSlab, target: Target, run: Run) -> Proof:
    """Return the proof with a quick field on the first mesh, if that is likely to be of use."""
    useful = min(target.needed, _WORTH_A_FIELD * target.worst.lower_by_single_proof)
    if proof.lower_bound or _ON_FIRST_MESH * proof.upper < useful:
        return proof
    return _with_field(proof, slab, slab.least_lower_degree, target, run)


def covered(proof: Proof, slab: MeshedSlab, target: Target, run: Run) -> Proof:
    """Return bounds that meet the target, or else a full bracket. `slab` is on the first mesh."""
    proof, fine = replace(proof, stop="done"), slab
    if bound := target.worst.main.lower_bound:
        # The worst arrangement's mesh is refined in every bay that is nearly as weak.
        field = bound.field
        plan = replace(slab.plan, expected_load=field.slab.plan.expected_load)
        fine = replace(field.slab, plan=plan)
        if _ON_FINE_MESH * proof.upper > target.needed and field.degree > fine.least_lower_degree:
            proof = _with_field(proof, fine, fine.least_lower_degree, target, run)
        proof = _with_field(proof, fine, field.degree, target, run)
    if proof.lower >= target.needed or run.stop_reason():
        return proof
    bracket = Bracket(replace(slab, plan=fine.plan), fine)
    found = bracket.narrow(run, lambda each: each.lower >= target.needed, proof.upper_bound)
    return found.improved(None, proof.lower_bound)
