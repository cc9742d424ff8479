"""Spread each load over the regions, segments and points that it stands on."""

import numpy as np
import shapely
from scipy.sparse import csr_array, lil_array

from limitopt.base.arrays import Floats
from limitopt.geometry.domain import Domain
from limitopt.geometry.supports import Supports
from limitopt.model import Combination, Model


def load_columns(model: Model, combination: Combination | None) -> Floats:
    """(loads, 2) each load's value, in the FIXED or the SCALED column."""
    scaled = np.array([load.scaled for load in model.loads])
    return np.where(np.c_[~scaled, scaled], np.c_[model.load_values(combination)], 0.0)


def unit_loads(domain: Domain, supports: Supports) -> tuple[list[csr_array], csr_array, Floats]:
    """Unit loads on the kept regions, segments and points; those on rigid columns; totals."""
    graph, count = domain.graph, len(domain.model.loads)
    kinds = {
        "area": (2, shapely.area(graph.regions), domain.is_concrete),
        "line": (1, graph.lengths, domain.on_concrete),
        "point": (0, np.ones(len(graph.points)), domain.point_on_concrete),
    }
    spread = {kind: lil_array((count, len(sizes))) for kind, (_, sizes, _) in kinds.items()}
    direct, totals = lil_array((len(supports.items), count)), np.zeros(count)
    rigid_regions = shapely.STRtree(graph.regions[domain.is_rigid])
    for feature, load in zip(domain.of("load"), domain.model.loads, strict=True):
        if load.kind == "area":
            places = domain.regions_of(feature)
            spots = shapely.point_on_surface(graph.regions[places])
        elif load.kind == "line":
            places = domain.segments_of(feature)
            spots = np.asarray(shapely.points(domain.middles[places]))
        else:
            places = np.array([domain.point_of(feature)])
            spots = np.asarray(shapely.points(graph.points[places]))
        power, sizes, kept = kinds[load.kind]
        unit = domain.scale.length**power / domain.scale.force
        # A line that doubles back loads a segment twice.
        loaded, times = np.unique(places, return_counts=True)
        spread[load.kind][feature.index, loaded] = unit * times
        totals[feature.index] = unit * sizes[places].sum()
        for at, spot in zip(places[~kept[places]], spots[~kept[places]], strict=True):
            column = domain.region_column[domain.is_rigid][rigid_regions.nearest(spot)]
            direct[supports.first_column + column, feature.index] += unit * sizes[at]
    matrices = [csr_array(spread[kind].T)[kept] for kind, (_, _, kept) in kinds.items()]
    return matrices, csr_array(direct), totals
