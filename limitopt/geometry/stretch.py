"""The map of the plan under which its steel is alike in all directions.

By the affine theorem, mechanisms and moment fields keep their shape there whatever the orthotropy.
So that is where triangles should be well shaped, and fans round.
"""

import numpy as np
import shapely

from limitopt.base.arrays import Floats

# Steel in a lesser ratio than the first is left as it is, and in a greater than the last one-way.
_NEARLY_ALIKE, _MOST_UNLIKE, _ONE_WAY = 1.2, 100.0, 1e6
# Perimeter² / area, here that of a strip of 1:30. A more slender slab takes many triangles.
_SLENDER = 128.0


def _slenderness(slab: shapely.Geometry, stretch: Floats) -> float:
    hull = shapely.transform(shapely.convex_hull(slab), lambda points: points @ stretch)
    return float(hull.length**2 / hull.area)


def stretch_for(slab: shapely.Geometry, steel: Floats) -> Floats:
    """(2, 2), symmetric and keeping areas, for the tensor (xx, yy, xy) of the slab's mean steel."""
    (least, most), axes = np.linalg.eigh(steel[[[0, 2], [2, 1]]])
    same = np.eye(2)
    if not _NEARLY_ALIKE * least < most < _ONE_WAY * least:
        return same
    limit = max(_SLENDER, _slenderness(slab, same))
    for power in (1 / 4, 1 / 8):
        factor = min(most / least, _MOST_UNLIKE) ** power
        stretch: Floats = (axes * [factor, 1 / factor]) @ axes.T
        if _slenderness(slab, stretch) <= limit:
            return stretch
    return same
