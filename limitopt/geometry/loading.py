"""Spread each load over the faces, segments and points that it stands on."""

import numpy as np
import shapely
from scipy.sparse import csr_array, lil_array

from limitopt.base.arrays import Floats
from limitopt.geometry.domain import Ground
from limitopt.geometry.supports import Supports
from limitopt.model import Combination, Model


def load_columns(model: Model, combination: Combination | None) -> Floats:
    """(loads, 2) each load's value, in the FIXED or the SCALED column."""
    scaled = np.array([load.scaled for load in model.loads])
    return np.where(np.c_[~scaled, scaled], np.c_[model.load_values(combination)], 0.0)


def unit_loads(ground: Ground, supports: Supports) -> tuple[list[csr_array], csr_array, Floats]:
    """Unit loads on the kept faces, segments and points; those on rigid columns; totals."""
    graph, count = ground.graph, len(ground.model.loads)
    kinds = {
        "area": (2, shapely.area(graph.faces), ground.is_concrete),
        "line": (1, graph.lengths, ground.on_concrete),
        "point": (0, np.ones(len(graph.points)), ground.point_on_concrete),
    }
    spread = {kind: lil_array((count, len(sizes))) for kind, (_, sizes, _) in kinds.items()}
    direct, totals = lil_array((len(supports.items), count)), np.zeros(count)
    rigid_faces = shapely.STRtree(graph.faces[ground.is_rigid])
    for feature, load in zip(ground.of("load"), ground.model.loads, strict=True):
        if load.kind == "area":
            places = ground.faces_of(feature)
            spots = shapely.point_on_surface(graph.faces[places])
        elif load.kind == "line":
            places = ground.segments_of(feature)
            spots = np.asarray(shapely.points(ground.middles[places]))
        else:
            places = np.array([ground.point_of(feature)])
            spots = np.asarray(shapely.points(graph.points[places]))
        power, sizes, kept = kinds[load.kind]
        unit = ground.scale.length**power / ground.scale.force
        # A line that doubles back loads a segment twice.
        loaded, times = np.unique(places, return_counts=True)
        spread[load.kind][feature.index, loaded] = unit * times
        totals[feature.index] = unit * sizes[places].sum()
        for at, spot in zip(places[~kept[places]], spots[~kept[places]], strict=True):
            column = ground.face_column[ground.is_rigid][rigid_faces.nearest(spot)]
            direct[supports.first_column + column, feature.index] += unit * sizes[at]
    matrices = [csr_array(spread[kind].T)[kept] for kind, (_, _, kept) in kinds.items()]
    return matrices, csr_array(direct), totals
