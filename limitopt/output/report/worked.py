"""A section's capacity, step by step, in the units that its bars are sold in."""

from limitopt.base.document import METRES, NEWTONS, Units
from limitopt.base.quantities import PASCALS
from limitopt.base.text import figure
from limitopt.model import Section
from limitopt.model.bars import usual_unit
from limitopt.model.section import BLOCK_DEPTH, DUCTILE_DEPTH

# By the unit of the bars: those of the strip's width, of force and of stress.
_SYSTEMS = {"mm": ("m", "kN", "MPa"), "in": ("ft", "kip", "ksi")}


def worked_rows(section: Section, units: Units) -> list[list[str]]:
    """Return the heading, and a row for each step in working out a section's capacity."""
    small = usual_unit(section.diameter)
    width, force, stress = _SYSTEMS[small]
    size, strip, per_strip = METRES[small], METRES[width], METRES[width] / METRES[small]
    forces, parts = section.forces(units), section.parts
    areas = [figure(each.steel_area(units) * strip / size**2) for each in parts]
    strengths = [each.sizes(units)[1] / PASCALS[stress] for each in parts]
    pulls = " + ".join(f"{area} × {fy:g}" for area, fy in zip(areas, strengths, strict=True))
    pull, block = forces.pull * strip / NEWTONS[force], forces.block / size
    t, a, d, phi = figure(pull), figure(block), forces.depth / size, forces.phi
    fc, k = min(
        ((x.sizes(units)[2], x.stress_block or 1) for x in parts), key=lambda p: p[0] * p[1]
    )
    concrete = f"{fc / PASCALS[stress]:g}"
    if k != 1 or small == "in":
        concrete = f"({k:g} × {concrete}{' × 12' * (small == 'in')})"
    name = "fc" if concrete[0] != "(" else "(stress_block·fc·b)"
    lever = f"{t} × ({d:g} − {a} / 2) / {per_strip:g}"
    formula = f"T·(d − a/2) = {lever}" if phi == 1 else f"phi·T·(d − a/2) = {phi:g} × {lever}"
    return [
        ["", f"in {'inches' if small == 'in' else small} and {stress}", ""],
        ["Steel area", f"As of {section.describe(units)}", f"{' + '.join(areas)} {small}²/{width}"],
        [
            "Pull at yield",
            f"T = As·fy = {f'({pulls})' if parts[1:] else pulls}{' / 1000' * (small == 'mm')}",
            f"{t} {force}/{width}",
        ],
        ["Depth of the stress block", f"a = T / {name} = {t} / {concrete}", f"{a} {small}"],
        [
            "Neutral axis",
            f"x/d = {a} / {BLOCK_DEPTH:g} / {d:g}, ductile up to {DUCTILE_DEPTH:g}",
            f"{section.neutral_axis_ratio(units):.3f}",
        ],
        [
            "Capacity",
            f"m = {formula}",
            f"{figure(phi * pull * (d - block / 2) / per_strip)} {force}·{width}/{width}",
        ],
        ["As used in the model", "", f"{figure(section.moment(units))} {units.moment_per_width}"],
    ]
