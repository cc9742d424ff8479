"""Saved results: the model, the bounds, and the fields that prove them.

The layout is described in docs/saved-results.md.
"""

import io
import json
import os
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from limitopt.adaptive.method import Method
from limitopt.adaptive.proof import Case, Proof
from limitopt.adaptive.rounds import Stop
from limitopt.base.schema import Count, Item, Number, Point, Positive
from limitopt.base.writing import whole_file
from limitopt.mesh.fields import MomentField
from limitopt.mesh.tagging import MeshedSlab
from limitopt.model import Model
from limitopt.results.collapse import Collapse
from limitopt.verification.every_arrangement import EveryBound

Arrays = dict[str, NDArray[Any]]


class StoredBound(Item):
    """Holds a saved bound's factor and the polynomial degree of its field."""

    factor: float
    degree: Count


class StoredProof(Item):
    """Holds a saved pair of bounds, with the history of their search and why it stopped."""

    upper: StoredBound | None
    lower: StoredBound | None
    stop: Stop
    history: tuple[tuple[int, Number | None, Number, Number, str], ...]


class StoredCase(Item):
    """Holds the saved proofs of one combination, or of one arrangement of its patterned loads."""

    name: str | None
    main: StoredProof
    unscaled: StoredProof | None
    # Its `lower` is the state under the applied loads, and its `upper` the straight yield lines.
    added: StoredProof | None = None
    # With patterned loads: this arrangement's name and loaded bays, and the others that were tried.
    arrangement: tuple[str, tuple[int, ...]] | None = None
    others: tuple["StoredCase", ...] = ()
    searched: bool = True
    every: StoredBound | None = None
    every_unscaled: StoredBound | None = None
    # The loaded bays and the field of each further state under the applied loads.
    further: tuple[tuple[tuple[int, ...], StoredBound], ...] = ()


class StoredHeader(Item):
    """Holds everything in a saved result other than its arrays."""

    format: Literal[1, 2, 3]
    model: Model
    method: Method
    lower: float | None
    upper: float
    lower_every_arrangement: float | None = None
    requested_gap: Positive
    seconds: Number
    centre: Point
    length: Positive
    force: Positive
    cases: tuple[StoredCase, ...]
    applied: bool = False
    model_file: str = ""


def _store_on_mesh(key: str, slab: MeshedSlab, arrays: Arrays, **fields: NDArray[Any]) -> None:
    fields |= {"points": slab.mesh.points, "triangles": slab.mesh.triangles}
    arrays.update({f"{key}.{part}": values for part, values in fields.items()})


def _store_field(field: MomentField, key: str, arrays: Arrays) -> StoredBound:
    parts = {f"squares_{name}": part for name, part in field.squares._asdict().items()}
    parts |= {"moments": field.moments, "rib_moments": field.rib_moments}
    _store_on_mesh(key, field.slab, arrays, **parts)
    return StoredBound(factor=field.factor, degree=field.degree)


def _store_every(every: EveryBound | None, key: str, arrays: Arrays) -> StoredBound | None:
    if every is None:
        return None
    arrays[f"{key}.influences"] = every.field.influences
    arrays[f"{key}.rib_influences"] = every.field.rib_influences
    return _store_field(every.field.centre, key, arrays)


def _store_proof(proof: Proof, key: str, arrays: Arrays) -> StoredProof:
    """Put the proof's fields into `arrays` under this key, and return its header."""
    upper = lower = None
    if proof.upper_bound is not None:
        mechanism = proof.upper_bound.mechanism
        _store_on_mesh(f"{key}.upper", mechanism.slab, arrays, deflection=mechanism.deflection)
        upper = StoredBound(factor=proof.upper_bound.factor, degree=mechanism.degree)
    if proof.lower_bound is not None:
        lower = _store_field(proof.lower_bound.field, f"{key}.lower", arrays)
    history = tuple((r.elements, r.lower, r.upper, r.seconds, r.stage) for r in proof.history)
    return StoredProof(upper=upper, lower=lower, stop=proof.stop, history=history)


def _store_case(
    case: Case, key: str, arrays: Arrays, added: Proof, shared: Proof | None = None
) -> StoredCase:
    """Put one arrangement's proofs into `arrays`, all but a `shared` one, and return its header."""
    unscaled, arrangement = case.unscaled, case.plan.arrangement
    is_own = unscaled is not None and unscaled is not shared
    return StoredCase(
        name=case.name,
        main=_store_proof(case.main, f"{key}.main", arrays),
        unscaled=_store_proof(unscaled, f"{key}.unscaled", arrays) if unscaled and is_own else None,
        added=_store_proof(added, f"{key}.added", arrays),
        arrangement=(arrangement.name, arrangement.bays) if arrangement else None,
        searched=case.is_searched,
        every=_store_every(case.every, f"{key}.every", arrays),
        every_unscaled=_store_every(case.every_unscaled, f"{key}.every_unscaled", arrays),
    )


def _store_combination(result: Collapse, case: Case, key: str, arrays: Arrays) -> StoredCase:
    """Put all of a combination's arrangements and states into `arrays`, and return its header."""
    all_bays, others = case.with_all_bays, []
    for number, other in enumerate(case.others):
        state = (
            result._states.get(all_bays.name) if all_bays and all_bays.main is other.main else None
        )
        others.append(
            _store_case(other, f"{key}.{number}", arrays, Proof(None, state), case.unscaled)
        )
    added = Proof(result._straight.get(case.name), result._states.get(case.name))
    further = [
        (loaded.bays, _store_field(state.field, f"{key}.further.{number}", arrays))
        for number, state in enumerate(result._further_states.get(case.name, ()))
        if (loaded := state.field.slab.plan.arrangement)
    ]
    more = {"others": tuple(others), "further": tuple(further)}
    return _store_case(case, key, arrays, added).model_copy(update=more)


def save_result(result: Collapse, path: str | os.PathLike[str]) -> None:
    """Write the model, the bounds and their fields as a compressed .npz file."""
    plan = result.plan
    arrays: Arrays = {"guides": plan.guides}
    cases = tuple(
        _store_combination(result, case, str(index), arrays)
        for index, case in enumerate(result._cases)
    )
    header = StoredHeader(
        format=result._format,
        model=plan.model,
        method=Method(result.method),
        lower=result.lower,
        upper=result.upper,
        lower_every_arrangement=result.lower_every_arrangement if result._format > 2 else None,
        requested_gap=result.requested_gap,
        seconds=result.seconds,
        centre=plan.scale.centre,
        length=plan.scale.length,
        force=plan.scale.force,
        cases=cases,
        applied=bool(result._states),
        model_file=result.model_file,
    )
    arrays["header"] = np.frombuffer(json.dumps(header.to_dict()).encode(), dtype=np.uint8)
    # Packed in memory, since older numpy leaves its archive open when a disk is full.
    packed = io.BytesIO()
    np.savez_compressed(packed, **arrays)  # type: ignore[arg-type]
    with whole_file(path) as scratch:
        scratch.write_bytes(packed.getbuffer())
