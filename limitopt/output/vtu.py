"""A result's fields as one VTU grid, for ParaView."""

import os

import meshio
import numpy as np

from limitopt.base.writing import check_writable, whole_file
from limitopt.results.collapse import Collapse
from limitopt.results.samples import deflection_at


def write_vtu(result: Collapse, path: str | os.PathLike[str]) -> None:
    check_writable(path, (".vtu",))
    moments, grid = result.moments, result.moments or result.mechanism
    if moments is None:
        fields = {"deflection": result.mechanism.deflection}
    else:
        # The bounds need not share a mesh. The moments jump at their elements' sides and the
        # deflection does not, so it is the one to move.
        fields = {"deflection": deflection_at(result._upper_bound.mechanism, grid.points)}
        fields |= {name: getattr(moments, name) for name in ("mx", "my", "mxy", "utilisation")}
        if moments.is_rigid.any():
            fields["rigid"] = moments.is_rigid.astype(float)
        if not np.isnan(moments.soil_pressure).all():
            fields["soil_pressure"] = np.nan_to_num(moments.soil_pressure)
    zeros = np.zeros(len(grid.points))
    fields["displacement"] = np.column_stack([zeros, zeros, -fields["deflection"]])
    points = np.column_stack([grid.points, zeros])
    with whole_file(path) as scratch:
        meshio.vtu.write(scratch, meshio.Mesh(points, [("triangle", grid.triangles)], fields))
