"""List the cases of a sweep. Their models are built here, so a function never has to travel."""

import hashlib
import itertools
import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from limitopt.analysis.check import check
from limitopt.analysis.sweep.job import Job
from limitopt.analysis.sweep.loading import Loading, solvable_model
from limitopt.analysis.sweep.numbers import Numbers
from limitopt.analysis.sweep.routes import MAX_CASES, Position, too_many_cases
from limitopt.analysis.sweep.travel import Move, Travel
from limitopt.base.errors import IdleLoadsError, InputError, naming
from limitopt.base.reading import read_bytes
from limitopt.base.schema import shown
from limitopt.geometry.strength import typical_capacity
from limitopt.model import Model
from limitopt.results.sweep_rows import Outcome, Value, explained

POSITION = ("x", "y", "distance")
BETWEEN_STEPS = "between the steps"

Grid = dict[str, list[Value]]


class Case(NamedTuple):
    """Holds one case's parameter values, and its job or an outcome that needs no solve."""

    values: dict[str, Value]
    key: str  # a digest of all that decides its outcome
    work: Job | Outcome  # an outcome, if there is nothing to solve
    note: str = ""
    build: Callable[[str], Model | None] | None = None  # its model, given what governs
    is_patterned: bool = False


def _value(name: str, value: object, numbers_only: bool) -> Value:
    if isinstance(value, bool | np.bool_ | str):
        if not numbers_only and str(value).isprintable():
            return value if isinstance(value, str) else bool(value)
    elif isinstance(value, Integral):
        return int(value)
    elif isinstance(value, Real) and math.isfinite(value):
        return float(value)
    kinds = "finite numbers" if numbers_only else "finite numbers, booleans or lines of text"
    raise InputError(f"the values of '{name}' must be {kinds}, not {shown(value)}")


def grid_of(vary: Mapping[str, Iterable[Any]], numbers_only: bool, moves: bool) -> Grid:
    """Return each parameter's values. Raise InputError for bad names or values, or too many."""
    if not isinstance(vary, Mapping):
        raise InputError('vary must map names to values, as in {"slab.capacity.m": [20, 30]}')
    grid: Grid = {}
    for name, given in vary.items():
        if not isinstance(name, str) or not name.isprintable():
            raise InputError(f"the name of a parameter must be a line of text, not {shown(name)}")
        if name in (*Outcome._fields, "check", *(POSITION if moves else ())):
            raise InputError(f"'{name}' is a column of the table: give the parameter another name")
        if isinstance(given, str) or not isinstance(given, Iterable):
            raise InputError(f"'{name}' needs a list of values, not {shown(given)}")
        values = [_value(name, v, numbers_only) for v in itertools.islice(given, MAX_CASES + 1)]
        if not values or len(set(values)) < len(values):
            raise InputError(f"'{name}' needs one value or more, each given once")
        grid[name] = values
    if math.prod(map(len, grid.values())) > MAX_CASES:
        raise too_many_cases()
    return grid


def _where(position: Position) -> dict[str, Value]:
    return {name: v for name, v in zip(POSITION, position, strict=False) if v is not None}


def _moved_model(travel: Travel, position: Position, governing: str) -> Model | None:
    return solvable_model(travel.at(position)[0], governing, len(travel.model.combinations))


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


class Cases:
    """Holds `all` the cases in the table's order, and the `first_model` that could be built."""

    def __init__(
        self,
        source: Model | Callable[..., Model],
        grid: Grid,
        move: Move | None,
        options: dict[str, Any],
    ) -> None:
        self.move, self.options = move, options
        self.first_model: Model | None = None
        self._any_solvable = False
        self._refusal: InputError | None = None
        self._mesh = cache(self._read_mesh)
        self._build: Callable[[dict[str, Value]], Model] = (
            Numbers(source, grid).model
            if isinstance(source, Model)
            else lambda values: source(**values)
        )
        self.all: list[Case] = []
        # For each point of the grid, its values and its moving loads.
        self.travels: list[tuple[dict[str, Value], Travel]] = []
        errors = []
        for point in itertools.product(*grid.values()):
            values = dict(zip(grid, point, strict=True))
            try:
                self.all += list(self._at(values))
            except Exception as error:
                errors.append(error)
                self.all.append(self._case(values, Outcome(note=explained(error))))
            if len(self.all) > MAX_CASES:
                raise too_many_cases()
        # A fault in every case is a fault of the sweep.
        if len(errors) == len(self.all):
            raise errors[0]
        if self._refusal is not None and not self._any_solvable:
            raise self._refusal

    def _look_for_solvable(self, model: Model) -> None:
        """Check this model, unless a solvable one has been found. Workers check those after it."""
        if self._any_solvable:
            return
        try:
            check(model)
        except InputError as error:
            # A moving load may well stand on a support.
            if self.move is None or not isinstance(error, IdleLoadsError):
                self._refusal = self._refusal or error
                return
        self._any_solvable = True

    @staticmethod
    def _read_mesh(path: str) -> tuple[bytes, str]:
        from limitopt.importers.meshes.cells import MAX_BYTES

        with naming(path):
            content = read_bytes(path, MAX_BYTES)
        return content, hashlib.sha256(content).hexdigest()

    def _keys_of(self, model: Model) -> dict[str, Any]:
        data = model.to_dict()
        if model.slab.mesh is not None:
            data["slab"]["mesh"] = Path(model.slab.mesh).name
        return data

    def packed(self, model: Model) -> tuple[str, bytes | None]:
        """Return a model as JSON, and the content of its mesh file, for a worker to read."""
        mesh = None if model.slab.mesh is None else self._mesh(model.slab.mesh)[0]
        return json.dumps(self._keys_of(model)), mesh

    def _case(self, values: dict[str, Value], work: Loading | Outcome, note: str = "") -> Case:
        # 2 and 2.0 are one case, whether they come from the command or from a script.
        named = {name: v if isinstance(v, str | bool) else float(v) for name, v in values.items()}
        if isinstance(work, Outcome):
            return Case(values, _digest(named, work.status, self.options), work, note)
        model = work.scaled or next(iter(work.unscaled.values()), None)
        if model is None:
            return self._case(values, Outcome(status="unloaded"), note)
        self._look_for_solvable(model)
        mesh, digest = (None, "") if model.slab.mesh is None else self._mesh(model.slab.mesh)
        scaled = work.scaled and self._keys_of(work.scaled)
        unscaled = {name: self._keys_of(each) for name, each in work.unscaled.items()}
        texts = {name: json.dumps(each) for name, each in unscaled.items()}
        job = Job(json.dumps(scaled) if scaled else None, texts, mesh, self.options)
        data = [scaled, unscaled] if unscaled else scaled
        key = _digest(named, data, digest, self.options)
        return Case(values, key, job, note, is_patterned=work.is_patterned)

    def _at(self, values: dict[str, Value]) -> Iterator[Case]:
        model = self._build(values)
        if not isinstance(model, Model):
            raise InputError(f"the function must return a Model, not {shown(model)}")
        model = model.expanded()
        typical_capacity(model, 1.0)  # refuses capacities that are left to design
        self.first_model = self.first_model or model
        if self.move is None:
            yield self._case(values, Loading(model, {}))._replace(build=lambda _: model)
            return
        travel = Travel(model, self.move)
        for position in travel.positions:
            yield self._placed(values, travel, position)
        self.travels.append((values, travel))

    def _placed(self, values: dict[str, Value], travel: Travel, position: Position) -> Case:
        case = self._case({**values, **_where(position)}, *travel.at(position))
        return case._replace(build=partial(_moved_model, travel, position))

    def between_steps(self, values: dict[str, Value], travel: Travel, position: Position) -> Case:
        """Return the case at one more position, for a point of the grid."""
        try:
            case = self._placed(values, travel, position)
        except InputError as error:
            case = self._case({**values, **_where(position)}, Outcome(note=explained(error)))
        return case._replace(note="; ".join(filter(None, [BETWEEN_STEPS, case.note])))
