"""The required capacities as a map: the same programme, with a variable for each triangle."""

from __future__ import annotations

import os
from collections import defaultdict
from dataclasses import replace
from functools import cached_property, partial
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np

from limitopt.adaptive.design.problem import Problem
from limitopt.adaptive.design.programme import Variables, least_steel, recheck
from limitopt.adaptive.design.search import Trial, design_solver
from limitopt.adaptive.design.unknowns import Unknowns, chosen_capacity, moment_in
from limitopt.adaptive.run import Run
from limitopt.base.arrays import Floats, Ints
from limitopt.base.document import Units
from limitopt.base.errors import InputError, LimitoptError
from limitopt.base.writing import csv_text, write_text
from limitopt.bounds.retrying import with_careful_retry
from limitopt.bounds.solver import Solver
from limitopt.geometry.strength import criterion_of
from limitopt.mesh.refinement import refine_towards
from limitopt.mesh.tagging import MeshedSlab
from limitopt.model import Capacity
from limitopt.model.capacity import moment_of
from limitopt.output.design_summary import map_summary
from limitopt.results.design import RequiredCapacities

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A triangle's capacity is a whole number of these parts of the designed value.
_STEPS = 100
# The design's mesh is fine only along its hinges, so the large triangles are split.
_MORE_TRIANGLES = 400
# The share of the time limit for that finer mesh; the rest is kept for the design's own.
_FINER_BY = 0.6


class MapStoppedError(LimitoptError):
    """Says that the time limit or Ctrl-C came before any map was found."""


class CapacityMap(RequiredCapacities):
    """Holds capacities, constant in each triangle, that carry every combination at factor 1."""

    def summary(self) -> str:
        """Return the map's total steel and each layer's range of capacities, as text."""
        return map_summary(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a CSV row for each triangle: its corners and its capacities."""
        corners = [f"{axis}{corner}" for corner in "123" for axis in "xy"]
        numbers = np.column_stack([self.triangles.reshape(-1, 6), *self.capacities.values()])
        write_text(path, csv_text([[*corners, *self.capacities], *numbers.tolist()]))

    def plot(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """Draw a map for each layer of bars; as PNG, SVG or PDF if given a path."""
        from limitopt.output.plot.design import plot_map

        return plot_map(self, path)


class _SlabWithMap(MeshedSlab):
    """Holds a slab whose plan has a criterion for each triangle."""

    @cached_property
    def criterion(self) -> Ints:
        return np.arange(len(self.mesh))


def _by_triangle(problem: Problem, unknowns: Unknowns, slab: MeshedSlab, most: Floats) -> Variables:
    """Return variables that keep their designed values in ribs, and may fall in each triangle."""
    own, count = np.arange(len(unknowns)), len(unknowns)
    is_used = np.zeros((len(slab.mesh), count), dtype=bool)
    for steel in problem.slab_steel:
        is_used[slab.criterion == steel.criterion, unknowns.index[steel.slot]] = True
    numbers = np.tile(own, (len(slab.mesh), 1))
    numbers[is_used] = count + np.arange(is_used.sum())
    unknown = np.nonzero(is_used)[1]
    least = np.maximum(unknowns.least, most / _STEPS)
    return Variables(
        numbers[:, unknowns.index],
        unknowns.index,
        np.r_[own, unknown],
        np.r_[most, least[unknown]],
        np.r_[most, most[unknown]],
    )


def _layers(capacity: Capacity, units: Units) -> dict[str, float]:
    """Return the capacity of each direction on each face, by its name in a model file."""
    if capacity.criterion != "johansen":
        return {"m": moment_of(capacity.layers()[0].strength, units)}
    found: dict[str, float] = defaultdict(float)
    for angle, top, strength in capacity.layers():
        face, angle = "_top" * top, angle % 180
        name = {0.0: f"mx{face}", 90.0: f"my{face}"}.get(angle, f"m{face} at {angle:g}°")
        found[name] += moment_of(strength, units)
    return found


def _on_mesh(least: Floats, trial: Trial, slab: MeshedSlab, solver: Solver) -> CapacityMap:
    problem, unknowns, units = trial.problem, trial.unknowns, trial.problem.model.units
    designed = unknowns.largest(trial.capacities)
    unknowns = replace(unknowns, least=np.minimum(least, designed), most=designed)
    variables = _by_triangle(problem, unknowns, slab, designed)
    values, fields, _ = least_steel(
        problem,
        unknowns,
        variables,
        designed,
        slab,
        loadings=trial.carried,
        degree=trial.degree,
        factor=1.0,
        solver=solver,
    )
    step = np.where(variables.most > 0, variables.most / _STEPS, 1.0)
    # The programme holds a margin, from which a value just past a step is forgiven.
    stepped = step * np.ceil(values / step * (1 - 5e-7))
    at_least = values * (1 - 5e-7) <= variables.least
    values = np.where(at_least, variables.least, np.minimum(stepped, variables.most))
    in_slots = unknowns.ratios * values[variables.in_slab]

    given = [each for _, each in problem.expanded.capacities()]

    def capacity(index: int, row: Floats) -> Capacity:
        return chosen_capacity(given[index], "", lambda s: float(f"{moment_in(s, row):.12g}"))

    capacities = [capacity(*pair) for pair in zip(slab.criterion, in_slots, strict=True)]
    force = fields[0].slab.plan.scale.force if fields else 0.0
    slab = problem.laid_out(slab, trial.capacities, force)
    scale = slab.plan.scale
    criteria = tuple(criterion_of(each, units, scale.force) for each in capacities)
    plan = replace(slab.plan, criteria=criteria)
    recheck(fields, _SlabWithMap(plan, slab.mesh, slab.region, slab.segment, slab.vertex))

    areas, saved = slab.mesh.areas * scale.length**2, 0.0
    for slot, criterion, *_ in problem.slab_steel:
        spare = (
            (trial.capacities[slot] - in_slots[:, slot])
            * (slab.criterion == criterion)
            * ~slab.is_rigid
        )
        saved += float(problem.stated_weights[slot] * areas @ spare)
    layers = [_layers(each, units) for each in capacities]
    names = sorted({name for each in layers for name in each}, key=lambda n: ("_top" in n, n))
    maps = {name: np.array([each.get(name, 0.0) for each in layers]) for name in names}
    corners = scale.to_model(slab.mesh.points)[slab.mesh.triangles]
    for array in (corners, *maps.values()):
        array.setflags(write=False)
    steel = float(trial.stated_steel.sum())
    tried = sum(each.arrangement is not None for each in trial.carried)
    return CapacityMap(corners, MappingProxyType(maps), steel - saved, steel, slab.plan, tried)


def capacity_map(problem: Problem, trial: Trial, run: Run) -> CapacityMap:
    """Return the capacities that each triangle needs, on a finer mesh if time allows."""
    if not problem.slab_steel:
        raise InputError('has no map to draw: only its ribs have a capacity given as "design"')
    # Bars whose spacing the design fixed may fall to their widest like any others.
    least = trial.unknowns.largest(problem.unknowns.capacities(problem.unknowns.least))
    mesh = trial.slab.mesh
    finer = refine_towards(trial.slab, mesh.areas**1.5, len(mesh) + _MORE_TRIANGLES)
    for slab, share in [(finer, _FINER_BY), (trial.slab, 1.0)]:
        until = run.with_options(time_limit=share * run.options.time_limit)
        if found := with_careful_retry(partial(_on_mesh, least, trial, slab), design_solver(until)):
            return found
    error = MapStoppedError if run.stop_reason() else LimitoptError
    cause = run.stop_reason() or "the solver's field did not verify"
    raise error(f"no map of the required capacities was found ({cause})")
