"""Open a saved result, and recheck its bounds from its fields."""

import math
import os
from dataclasses import replace
from typing import Any

import numpy as np

from limitopt.adaptive.proof import Case, Proof, unscaled_alone
from limitopt.adaptive.rounds import Round
from limitopt.analysis.rechecking.coverage import with_coverage_checked
from limitopt.analysis.rechecking.older_formats import check_saved_mechanism
from limitopt.base.archive import read_arrays
from limitopt.base.errors import InputError, VerificationError, naming
from limitopt.base.reading import parse_json
from limitopt.geometry.arranging import (
    arranged,
    has_unscaled_pattern,
    named_arrangement,
    patterned_bays,
)
from limitopt.geometry.features import features_of
from limitopt.geometry.layout import lay_out, scale_of
from limitopt.geometry.loading import load_columns
from limitopt.geometry.plan import UNSCALED, Plan
from limitopt.geometry.scale import Scale
from limitopt.mesh.fields import (
    MAX_DEGREE,
    Mechanism,
    MomentField,
    PatternedField,
    SumOfSquares,
    exponents,
)
from limitopt.mesh.stability import can_move_loads
from limitopt.mesh.tagging import MeshedSlab, tag
from limitopt.mesh.triangles import Mesh
from limitopt.model.criteria import BOTTOM, TOP
from limitopt.results.collapse import FORMAT, Collapse
from limitopt.results.saved import Arrays, StoredBound, StoredCase, StoredHeader, StoredProof
from limitopt.verification.every_arrangement import EveryBound, check_every_arrangement
from limitopt.verification.mechanism import UpperBound
from limitopt.verification.moments import LowerBound, check_field

# The stated bounds must be those of the fields to this share.
_AGREEMENT = 1e-8
# In slab sizes; a guide needs only to cross the slab.
_GUIDE_REACH = 100


def _take(arrays: Arrays, key: str, shape: tuple[int, ...], below: int | None = None) -> Any:
    """Return a saved array, checked for its shape (−1 is any length) and its values.

    These must be finite numbers or, if `below` is given, indices below that count.
    """
    values = arrays.get(key)
    if values is None or values.ndim != len(shape):
        raise VerificationError(f"its array '{key}' is missing or of the wrong shape")
    if any(wanted not in (-1, found) for wanted, found in zip(shape, values.shape, strict=True)):
        raise VerificationError(f"its array '{key}' does not fit the mesh")
    if below is None:
        if not (np.abs(values) < np.float64(1e100)).all():
            raise VerificationError(f"its array '{key}' is not finite")
        return values.astype(float)
    if values.dtype.kind == "f" or not ((values >= 0) & (values < below)).all():
        raise VerificationError(f"its array '{key}' points outside the mesh")
    return values.astype(np.int64)


def _slab(arrays: Arrays, key: str, plan: Plan, degree: int, least: int) -> MeshedSlab:
    if not least <= degree <= MAX_DEGREE:
        raise VerificationError(f"a field cannot have degree {degree}")
    points = _take(arrays, f"{key}.points", (-1, 2))
    triangles = _take(arrays, f"{key}.triangles", (-1, 3), len(points))
    if not len(triangles) or len(np.unique(triangles)) != len(points):
        raise VerificationError("the mesh is empty or has unused points")
    return tag(plan, Mesh(points, triangles))


def _agree(name: str, stated: float | None, found: float | None) -> None:
    if stated is None and found is None:
        return
    if stated is None or found is None or not math.isclose(stated, found, rel_tol=_AGREEMENT):
        raise VerificationError(
            f"its {name} bound is stated as {stated}, but the fields give {found}"
        )


def _field(stored: StoredBound, key: str, arrays: Arrays, plan: Plan) -> MomentField:
    degree = stored.degree
    slab = _slab(arrays, key, plan, degree, 2)
    count = len(slab.mesh)
    triangle = _take(arrays, f"{key}.squares_triangle", (-1,), count)
    squares = SumOfSquares(
        triangle,
        np.where(_take(arrays, f"{key}.squares_face", triangle.shape) > 0, BOTTOM, TOP),
        _take(arrays, f"{key}.squares_basis", triangle.shape, len(exponents(degree - 2))),
        _take(arrays, f"{key}.squares_vectors", (len(triangle), 3, 2)),
    )
    moments = _take(arrays, f"{key}.moments", (count, len(exponents(degree)), 3))
    ribs = _take(arrays, f"{key}.rib_moments", (len(slab.ribs.rib), degree + 2))
    return MomentField(slab, degree, stored.factor, moments, ribs, squares)


def _checked_every(
    stored: StoredBound | None, key: str, arrays: Arrays, plan: Plan
) -> EveryBound | None:
    if stored is None:
        return None
    if not len(patterned_bays(plan)):
        raise VerificationError("it has a proof for patterned loads that the model does not have")
    centre = _field(stored, key, arrays, plan)
    influences = _take(arrays, f"{key}.influences", (-1, *centre.moments.shape))
    in_ribs = _take(arrays, f"{key}.rib_influences", (-1, *centre.rib_moments.shape))
    return check_every_arrangement(PatternedField(centre, influences, in_ribs))


def _checked_proof(
    stored: StoredProof, key: str, arrays: Arrays, plan: Plan, version: int
) -> Proof:
    upper = lower = None
    if stored.upper is not None:
        degree = stored.upper.degree
        slab = _slab(arrays, f"{key}.upper", plan, degree, 1)
        w = _take(arrays, f"{key}.upper.deflection", (len(slab.mesh), len(exponents(degree))))
        upper = check_saved_mechanism(Mechanism(slab, degree, w), stored.upper.factor, version)
        _agree("upper", stored.upper.factor, upper.factor)
    if stored.lower is not None:
        lower = check_field(_field(stored.lower, f"{key}.lower", arrays, plan))
    return Proof(upper, lower, tuple(Round(*each) for each in stored.history), stored.stop)


def _arranged(stored: StoredCase, plan: Plan) -> Plan:
    if stored.arrangement is None:
        return plan
    name, loaded = stored.arrangement
    if plan.bays is None or not all(0 <= bay < len(plan.bays) for bay in loaded):
        raise VerificationError("it loads bays that the model does not have")
    return arranged(plan, replace(named_arrangement(plan, loaded), name=name))


def _checked_arrangement(
    stored: StoredCase, key: str, arrays: Arrays, plan: Plan, version: int
) -> Case:
    plan, unscaled = _arranged(stored, plan), None
    main = _checked_proof(stored.main, f"{key}.main", arrays, plan, version)
    if stored.unscaled is not None:
        alone = unscaled_alone(plan)
        unscaled = _checked_proof(stored.unscaled, f"{key}.unscaled", arrays, alone, version)
    return Case(stored.name, plan, main, unscaled)


def _with_loads_checked(case: Case, mesh: MeshedSlab) -> Case:
    """Return the case with what the model says of its loads, which no file is trusted for."""
    slab = replace(mesh, plan=case.plan)
    case = replace(case, is_idle=not can_move_loads(slab))
    if case.unscaled is None and can_move_loads(slab, UNSCALED):
        if case.own_lower > 0:
            raise VerificationError("it holds no proof that the unscaled loads are carried")
        return replace(case, unscaled=Proof())
    return case


def _checked_case(
    stored: StoredCase, index: int, arrays: Arrays, plan: Plan, header: StoredHeader
) -> Case:
    method, version = header.method, header.format
    case = _checked_arrangement(stored, str(index), arrays, plan, version)
    if case.governing_proof.upper_bound is None or (
        not method.has_lower_bound and case.governing_proof.upper_bound.mechanism.degree > 1
    ):
        raise VerificationError("it holds no mechanism of its method")
    slab, others = case.governing_proof.upper_bound.mechanism.slab, []
    for number, each in enumerate(stored.others):
        other = _checked_arrangement(each, f"{index}.{number}", arrays, plan, version)
        if other.unscaled is None and not has_unscaled_pattern(plan):
            other = replace(other, unscaled=case.unscaled)
        others.append(_with_loads_checked(other, slab))
    alone = unscaled_alone(plan)
    case = replace(
        _with_loads_checked(case, slab),
        others=tuple(others),
        is_searched=stored.searched,
        every=_checked_every(stored.every, f"{index}.every", arrays, plan),
        every_unscaled=_checked_every(
            stored.every_unscaled, f"{index}.every_unscaled", arrays, alone
        ),
    )
    return with_coverage_checked(case, slab, version)


def _check_state(state: LowerBound | None) -> None:
    if state is not None and not 0 < state.factor <= 1:
        raise VerificationError("its state under the applied loads is at another factor")


def _checked_additions(
    header: StoredHeader, cases: tuple[Case, ...], arrays: Arrays
) -> tuple[dict[str | None, LowerBound | None], dict[str | None, UpperBound]]:
    """Recheck and return the states under the applied loads, and the straight yield lines."""
    states, straight = {}, {}
    stated = [
        (str(index), *pair) for index, pair in enumerate(zip(header.cases, cases, strict=True))
    ]
    for key, stored, case in stated.copy():
        if all_bays := case.with_all_bays:
            number = [each.main for each in case.others].index(all_bays.main)
            stated.append((f"{key}.{number}", stored.others[number], all_bays))
    for key, stored, case in stated:
        plan, added = unscaled_alone(case.plan) if case.overloaded else case.plan, Proof()
        if stored.added is not None:
            added = _checked_proof(stored.added, f"{key}.added", arrays, plan, header.format)
        _check_state(added.lower_bound)
        if header.applied:
            states[case.name] = added.lower_bound
        if added.upper_bound is not None:
            if added.upper_bound.mechanism.degree > 1:
                raise VerificationError("its yield lines are not straight")
            straight[case.name] = added.upper_bound
    return states, straight


def _further_states(
    stored: StoredCase, key: str, arrays: Arrays, case: Case
) -> tuple[LowerBound, ...]:
    """Return the states under the applied loads in further arrangements."""
    plan, states = unscaled_alone(case.plan) if case.overloaded else case.plan, []
    for number, (bays, bound) in enumerate(stored.further):
        own = arranged(plan, named_arrangement(plan, bays))
        states.append(check_field(_field(bound, f"{key}.further.{number}", arrays, own)))
        _check_state(states[-1])
    return tuple(states)


def _header(arrays: Arrays) -> StoredHeader:
    if "header" not in arrays:
        raise InputError("is not a saved result: write one with `limitopt solve --save`")
    data = parse_json(arrays["header"].tobytes())
    version = data.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"has format {version}, but this limitopt reads up to {FORMAT}: upgrade it"
        )
    header = StoredHeader.from_dict(data)
    if header.model.slab.mesh is not None:
        raise InputError("is damaged: its model refers to another file")
    return header


def read_result(path: str | os.PathLike[str]) -> Collapse:
    """Read a saved result, and recheck its bounds from its fields."""
    try:
        with naming(path):
            arrays = read_arrays(path)
            header = _header(arrays)
            model, scale = header.model, Scale(header.centre, header.length, header.force)
            _check_scale(scale, scale_of(model, features_of(model)))
            guides = _take(arrays, "guides", (-1, 2, 2))
            if (np.abs(guides) > _GUIDE_REACH).any():
                raise VerificationError("its array 'guides' lies far off the slab")
            plan = lay_out(model, scale, guides, older_bays=header.format < 3)
        combinations = model.combinations or (None,)
        if [case.name for case in header.cases] != [each and each.name for each in combinations]:
            raise VerificationError("its results are not those of the model's combinations")
        cases = tuple(
            _checked_case(stored, i, arrays, plan.with_loads(load_columns(model, each)), header)
            for i, (stored, each) in enumerate(zip(header.cases, combinations, strict=True))
        )
        states, straight = _checked_additions(header, cases, arrays)
        result = Collapse(
            model,
            header.method.value,
            header.requested_gap,
            header.seconds,
            cases,
            _states=states,
            _straight=straight,
            _further_states={
                case.name: _further_states(stored, str(index), arrays, case)
                for index, (stored, case) in enumerate(zip(header.cases, cases, strict=True))
            },
            model_file=header.model_file,
            _format=header.format,
        )
        _agree("lower", header.lower, result.lower)
        _agree("upper", header.upper, result.upper)
        if header.format > 2:
            every = header.lower_every_arrangement, result.lower_every_arrangement
            _agree("every arrangement's lower", *every)
    except VerificationError as error:
        raise VerificationError(f"{os.fspath(path)} does not verify: {error}") from None
    return result


def _check_scale(stored: Scale, own: Scale) -> None:
    """Raise VerificationError if the stored scale is far from the model's own."""
    # Tolerances are set in unit scale, so a far-fetched scale would loosen them.
    shift = np.abs(own.to_unit(np.array(stored.centre))).max()
    if not (
        shift < 1 and 0.5 < stored.length / own.length < 2 and 0.1 < stored.force / own.force < 10
    ):
        raise VerificationError("its scale is not that of its model")
