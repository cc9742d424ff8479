"""A result's fields as one VTU grid, for ParaView."""

import os

import meshio
import numpy as np

from limitopt.base.arrays import Floats, Ints
from limitopt.base.writing import check_writable, whole_file
from limitopt.results.collapse import Collapse
from limitopt.results.moments import MomentValues

_NAMES = ("mx", "my", "mxy", "vx", "vy", "shear", "utilisation")


def _point_data(values: MomentValues, prefix: str = "") -> dict[str, Floats]:
    """Return the moments, the shear forces and any soil's pressure, by their names in the file."""
    found = {name: getattr(values, name) for name in _NAMES}
    if not np.isnan(values.soil_pressure).all():
        found["soil_pressure"] = np.nan_to_num(values.soil_pressure)
    return {prefix + name: each for name, each in found.items()}


def _just_inside(points: Floats, triangles: Ints) -> Floats:
    """Return each point moved a little into a triangle of its own, and so to its side of a wall."""
    middles = np.zeros_like(points)
    middles[triangles] = points[triangles].mean(axis=1, keepdims=True)
    return np.asarray(points + 1e-4 * (middles - points))


def write_vtu(result: Collapse, path: str | os.PathLike[str]) -> None:
    """Write the mechanism and the moments, and the state under the applied loads if it has one."""
    check_writable(path, (".vtu",))
    moments, grid = result.moments, result.moments or result.mechanism
    if moments is None:
        fields = {"deflection": result.mechanism.deflection}
    else:
        # The bounds need not share a mesh. The moments jump at their elements' sides and the
        # deflection does not, so it is the one to move.
        deflection = result.mechanism.at(grid.points).deflection
        fields = {"deflection": deflection / np.abs(deflection).max()} | _point_data(moments)
        if moments.is_rigid.any():
            fields["rigid"] = moments.is_rigid.astype(float)
    if result.applied and (applied := result.applied.moments):
        fields |= _point_data(applied.at(_just_inside(grid.points, grid.triangles)), "applied_")
        fields["applied_factor"] = np.full(len(grid.points), applied.factor)
    zeros = np.zeros(len(grid.points))
    fields["displacement"] = np.column_stack([zeros, zeros, -fields["deflection"]])
    points = np.column_stack([grid.points, zeros])
    with whole_file(path) as scratch:
        meshio.vtu.write(scratch, meshio.Mesh(points, [("triangle", grid.triangles)], fields))
