"""Find the affine map of the plan under which its steel is isotropic.

By the affine theorem, mechanisms and moment fields keep their shape there whatever the orthotropy.
So that is where triangles should be well shaped, and fans round.
"""

import numpy as np
import shapely

from limitopt.base.arrays import Floats

# Ratios of the principal capacities. Steel below the first counts as isotropic and above the last
# as one-way, and neither is stretched. A ratio in between is capped at the second.
_NEARLY_ALIKE, _MOST_UNLIKE, _ONE_WAY = 1.2, 100.0, 1e6
# Perimeter² / area, here that of a strip of 1:30. A more slender slab takes many triangles.
_SLENDER = 128.0


def _slenderness(slab: shapely.Geometry, stretch: Floats) -> float:
    hull = shapely.transform(shapely.convex_hull(slab), lambda points: points @ stretch)
    return float(hull.length**2 / hull.area)


def stretch_for(slab: shapely.Geometry, steel: Floats) -> Floats:
    """Return a symmetric map (2, 2) that keeps areas and makes the steel more nearly isotropic.

    `steel` is the tensor (xx, yy, xy) of the slab's mean steel.
    """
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
