"""The work that each of many loads would do on a mechanism."""

import numpy as np
from scipy.sparse import csr_array

from limitopt.base.arrays import Floats, Ints
from limitopt.geometry.plan import UnitLoads
from limitopt.geometry.resultants import affine
from limitopt.verification.bending import slopes_outwards
from limitopt.verification.mechanism import UpperBound
from limitopt.verification.polynomials import mean_product


def unit_load_work(bound: UpperBound, loads: UnitLoads) -> Floats:
    """Return the work of each column of these loads, which must be laid out on the same plan."""
    slab, deflections = bound.mechanism.slab, bound.deflections
    mesh = slab.mesh

    def spread(rows: csr_array, place: Ints, corners: Ints, sizes: Floats, w: Floats) -> Floats:
        on, integrals = place >= 0, np.zeros((rows.shape[0] // 3, 3))
        terms = np.moveaxis(affine(mesh.points[corners[on]]), -1, 0)
        means = [mean_product(w[on], each, corners.shape[1]) for each in terms]
        np.add.at(integrals, place[on], sizes[on, None] * np.transpose(means))
        return np.asarray(integrals.ravel() @ rows)

    on_edges = slab.segment, mesh.edges, mesh.lengths
    return np.asarray(
        spread(loads.regions, slab.region, mesh.triangles, mesh.areas, deflections.triangles)
        + spread(loads.segments, *on_edges, deflections.edges)
        + spread(loads.couples, *on_edges, -slopes_outwards(slab, deflections))
        + deflections.vertices[slab.vertex] @ loads.points
    )
