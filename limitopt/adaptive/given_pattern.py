"""Evaluate the work equation of the yield lines that the model gives."""

from contextlib import suppress

import numpy as np
import shapely

from limitopt.adaptive.candidates import verified
from limitopt.adaptive.proof import Proof
from limitopt.adaptive.run import Run
from limitopt.base.arrays import Bools, Floats
from limitopt.base.errors import InputError, LimitoptError, VerificationError
from limitopt.bounds.kinematics import Kinematics
from limitopt.bounds.solver import InfeasibleError, SolveError
from limitopt.bounds.upper import best_combination
from limitopt.geometry.arranging import arranged
from limitopt.geometry.layout import lay_out
from limitopt.geometry.noding import node
from limitopt.geometry.plan import SCALED, Plan
from limitopt.geometry.snapping import snap_of
from limitopt.mesh.fields import Mechanism
from limitopt.mesh.generation import triangulate
from limitopt.mesh.splitting import split_edges
from limitopt.mesh.tagging import MeshedSlab, tag
from limitopt.model.model import label
from limitopt.model.shapes import SNAP
from limitopt.verification.mechanism import UpperBound, check_mechanism

# A motion of unit size is rigid if it bends the parts between the lines by less than this.
_RIGID = 1e-8
# Rounded coordinates may leave this share of all rotation off the lines.
_MISFIT = 5e-3
# How often the line where the slab leaves a yielding support is put into the mesh.
_PIVOT_ROUNDS = 6


def _polylines(plan: Plan) -> list[Floats]:
    """Return the model's yield lines in unit coordinates, after its `snap`."""
    lines = [plan.scale.to_unit(np.array(each.line)) for each in plan.model.yield_lines]
    for index, line in enumerate(lines):
        on_slab = shapely.intersection(
            shapely.linestrings(line), shapely.buffer(plan.concrete, 3 * SNAP)
        )
        if shapely.length(on_slab) < 30 * SNAP or np.abs(line).max() > 100:
            name = label("yield line", index, plan.model.yield_lines[index])
            raise InputError(f"{name} is off the slab: move it onto the slab")
    if (snap := snap_of(plan.model, plan.scale)) > SNAP:
        points, chains = node([*plan.points[plan.segments], *lines], snap)
        return [points[chain] for chain in chains[len(plan.segments) :]]
    return lines


def with_yield_lines(slab: MeshedSlab) -> MeshedSlab:
    """Return the slab under the same loads, meshed with its yield lines as the only guides."""
    model, scale = slab.plan.model, slab.plan.scale
    if not model.yield_lines:
        raise InputError("has no [[yield_lines]] for the pattern method: add each as a 'line'")
    legs = [np.stack([x[:-1], x[1:]], axis=1) for x in _polylines(lay_out(model, scale))]
    plan = arranged(lay_out(model, scale, np.concatenate(legs)), slab.plan.arrangement)
    plan = plan.with_loads(slab.plan.load_values)
    return tag(plan, triangulate(plan.with_loads(0 * plan.load_values), 10))


def _may_turn(slab: MeshedSlab) -> Bools:
    """Return which edges (E,) may hinge: those on the yield lines or on the boundary."""
    # The boundary is included so that a clamped edge needs no yield line of its own.
    mesh, lines = slab.mesh, shapely.multilinestrings(slab.plan.guides)
    middles = shapely.points(mesh.points[mesh.edges].mean(axis=1))
    return np.asarray(
        mesh.is_boundary | ((slab.segment >= 0) & shapely.dwithin(lines, middles, 3 * SNAP))
    )


def _best(slab: MeshedSlab, run: Run) -> UpperBound:
    """Return the least bound of the motions that hinge only where `_may_turn` allows."""
    kinematics, may_turn = Kinematics(slab, 1), _may_turn(slab)
    bending = np.vstack(
        [kinematics.rotations[~may_turn].toarray(), np.zeros((kinematics.count,) * 2)]
    )
    _, sizes, motions = np.linalg.svd(np.linalg.qr(bending, mode="r"))
    rigid = int((sizes < _RIGID).sum())
    cause = (
        "the parts between them cannot move and stay plane. Each line must end on an edge or "
        "another line, and pass through the point where the axes of the two parts beside it meet"
    )
    # With rounded coordinates the motion that was meant is the one that is most nearly rigid.
    for count in sorted({rigid, min(rigid + 1, len(sizes))} - {0}):
        basis = motions[-count:].T
        works = np.abs(kinematics.work[SCALED] @ basis).max() > _RIGID * slab.span_load(SCALED)
        try:
            if not works:
                raise InfeasibleError("no work")
            found = best_combination(kinematics, basis, run.solver(1e-9, 1e-10, careful=True))
        except InfeasibleError:
            if count == rigid:
                cause = "the scaled loads do no work in any motion that they and the supports allow"
            continue
        except SolveError as error:
            raise LimitoptError(f"the run ended before any bound was found ({error})") from None
        bound = verified(found)
        turns = np.abs(bound.rotations[:, 0]) * slab.mesh.lengths
        if count == rigid or turns[~may_turn].sum() < _MISFIT * turns.sum():
            return bound
    raise InputError(f"the yield lines make no mechanism: {cause}")


def _split_at_pivots(bound: UpperBound) -> UpperBound | None:
    """Return the same mechanism with nodes where it crosses zero on a yielding support.

    The dissipation of a support is summed at nodes, and is exact only with these. Return None if no
    node is needed, or if the result does not verify.
    """
    slab, w = bound.mechanism.slab, bound.deflections.vertices
    mesh, ends, spent = slab.mesh, bound.deflections.edges, bound.in_supports
    yields = (spent.edges > 0) | (spent.triangles[mesh.edge_triangles] > 0).any(axis=1)
    least = 1e-3 * np.abs(ends).max(axis=1)
    crossed = yields & (ends.min(axis=1) < -least) & (ends.max(axis=1) > least)
    if not crossed.any():
        return None
    shares = ends[crossed, :1] / -np.diff(ends[crossed], axis=1)
    start, end = mesh.points[mesh.edges[crossed]].swapaxes(0, 1)
    with suppress(VerificationError):
        finer = split_edges(slab, crossed, start + shares * (end - start))[0]
        w = np.append(w, np.zeros(crossed.sum()))
        return check_mechanism(Mechanism(finer, 1, w[finer.mesh.triangles]))
    return None


def given_pattern(slab: MeshedSlab, run: Run) -> Proof:
    """Return the upper bound of a slab from `with_yield_lines`.

    If the pattern can move in several ways, the bound is that of their best combination. Raises
    InputError if the lines make no mechanism.
    """
    bound = _best(slab, run)
    proof = Proof(bound)
    for _ in range(_PIVOT_ROUNDS):
        if run.stop_reason() or (exact := _split_at_pivots(bound)) is None:
            break
        bound = _best(exact.mechanism.slab, run)
        proof = proof.improved(exact).improved(bound)
    return run.recorded(proof, len(bound.mechanism.slab.mesh), None)
