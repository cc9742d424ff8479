"""What `limitopt buckle` reports."""

from dataclasses import asdict, dataclass
from typing import Any

from limitopt.base.text import figure, table
from limitopt.buckling.critical import Estimate, Estimates, State
from limitopt.buckling.modes import Mode
from limitopt.buckling.problem import Problem

LABELS = ("growing load", "constant load, Ilyushin", "constant load, exact")
_VERDICTS = {
    "elastic": "The plate buckles elastically, so the three methods agree.",
    "plastic": "The plate buckles plastically. Design with the growing load, the lowest.",
    "yield": "The faces yield without bifurcation: the plate squashes and stays flat.",
    "beyond-curve": "The measured curve ends before the plate buckles: add points.",
}
_GAPS = {
    "yield": "the faces yield without bifurcation",
    "beyond-curve": "the measured curve ends first",
    "undefined": "a clamped plate has no well-defined exact answer in deformation theory",
}
_ZONES = {"mixed": "one face unloads", "active": "both faces load", "elastic": "elastic"}


@dataclass(frozen=True)
class CriticalLoads:
    """Critical forces per unit length of edge; None where a method finds no bifurcation.

    `estimates.growing`, `.ilyushin` and `.exact` say why, and give the stresses and moduli.
    `elastic` is the force at which a plate that never yields would buckle. `slope` is
    d(P/P_cr)/d(w0/h) under growing load, and `mode` is the exact constant-load shape; both use the
    rigid-core formulas.
    """

    problem: Problem
    estimates: Estimates
    elastic: float
    slope: float | None
    mode: Mode | None
    warnings: tuple[str, ...]

    @property
    def growing(self) -> float | None:
        """Shanley's load: the force rises as the plate buckles, and no fibre unloads."""
        return self.estimates.growing.force

    @property
    def ilyushin(self) -> float | None:
        """Ilyushin's approximation to the constant-load force."""
        return self.estimates.ilyushin.force

    @property
    def exact(self) -> float | None:
        """The Engesser–Kármán load: the force stays constant as the plate buckles."""
        return self.estimates.exact.force

    @property
    def state(self) -> State:
        """How the plate fails under growing load."""
        return self.estimates.growing.state

    @property
    def yield_force(self) -> float | None:
        """The edge force that brings the faces to their yield stress, or their last plateau."""
        material = self.problem.material
        stress = material.yield_stress
        if material.points and self.state == "yield":
            stress = material.points[-1][1]
        return None if stress is None else 2 * self.problem.plate.face_thickness * stress

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        zones = self.mode.zones if self.mode else ()
        radii = [step / 20 for step in range(21)]
        return {
            "title": self.problem.title,
            "units": self.problem.units.model_dump(),
            "state": self.state,
            "growing": self.growing,
            "ilyushin": self.ilyushin,
            "exact": self.exact,
            "elastic": self.elastic,
            "yield_force": self.yield_force,
            "slope": self.slope,
            "estimates": {name: asdict(each) for name, each in self.estimates._asdict().items()},
            "zones": [{"state": z.state, "inner": z.inner, "outer": z.outer} for z in zones],
            "mode": self.mode
            and {"radius": radii, "deflection": self.mode.deflection(radii).tolist()},
            "warnings": list(self.warnings),
        }

    def summary(self) -> str:
        """What the command prints."""
        plate, material, units = self.problem.plate, self.problem.material, self.problem.units
        lines = [self.problem.title] if self.problem.title else []
        lines += [
            f"Circular sandwich plate: {plate.edge} edge, R/h = {figure(plate.slenderness)}, "
            f"{'rigid' if plate.core_shear_modulus is None else 'shear-flexible'} core",
            f"Material: {material.curve}, {material.theory} theory",
            _VERDICTS[self.state],
            "",
        ]
        labelled = list(zip(LABELS, self.estimates, strict=True))
        rows = [["", f"force, {units.line_load}", f"stress, {units.pressure}", "Et/E"]]
        rows += [[label, *_cells(estimate)] for label, estimate in labelled]
        for label, force in (("if elastic", self.elastic), ("yield", self.yield_force)):
            if force is not None:
                stress = force / (2 * plate.face_thickness)
                rows.append([label, figure(force, 5), figure(stress, 5), ""])
        notes = [
            f"{label[0].upper()}{label[1:]}: {_GAPS[estimate.state]}."
            for label, estimate in labelled
            if estimate.force is None and estimate.state != self.state
        ]
        return "\n".join([*lines, table(rows), "", *notes, *self._shape()]).rstrip()

    def _shape(self) -> list[str]:
        core = "" if self.problem.plate.core_shear_modulus is None else " (as for a rigid core)"
        lines = []
        if self.slope is not None:
            lines.append(f"Post-buckling slope{core}: d(P/Pcr)/d(w/h) = {figure(self.slope)}")
        if self.mode and self.estimates.exact.state == "plastic":
            lines.append(f"Zones of the exact mode{core}:")
            lines += [
                f"  {zone.inner:.3f} R to {zone.outer:.3f} R  {_ZONES[zone.state]}"
                for zone in self.mode.zones
            ]
        return lines


def _cells(estimate: Estimate) -> list[str]:
    values = ((estimate.force, 5), (estimate.stress, 5), (estimate.tangent, 3))
    return ["none" if value is None else figure(value, digits) for value, digits in values]
