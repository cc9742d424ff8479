"""Resultants of loads whose intensity is a + b·x + c·y, and line loads that have a given one.

A resultant is the force and its two first moments: the integrals of the load times 1, x and y.
"""

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.linalg import null_space

from limitopt.base.arrays import Floats, cross, norm, turn_right
from limitopt.model.shapes import SNAP

# Lines of symmetry whose directions differ by less than this, in radians, are one.
_PARALLEL = 1e-2


def affine(points: Floats) -> Floats:
    """Return the terms 1, x and y (..., 3) at these points."""
    return np.concatenate([np.ones_like(points[..., :1]), points], axis=-1)


def _products(corners: Floats, sizes: Floats) -> Floats:
    """Integrate the products (3, 3) of 1, x and y over lines or triangles (n, k, 2)."""
    terms, count = affine(corners), corners.shape[1]
    weights = (1 + np.eye(count)) / (count * (count + 1))
    return np.asarray(np.einsum("n,nia,ij,njb->ab", sizes, terms, weights, terms))


def area_resultant(regions: NDArray[np.object_], intensity: Floats) -> Floats:
    """Return the resultant of a pressure of this intensity on these polygons."""
    total = np.zeros(3)
    for ring in shapely.get_rings(shapely.orient_polygons(regions)):
        points = shapely.get_coordinates(ring)
        fan = np.stack(np.broadcast_arrays(points[0], points[:-1], points[1:]), axis=1)
        total += _products(fan, cross(fan[:, 1] - points[0], fan[:, 2] - points[0]) / 2) @ intensity
    return total


def line_load_with(resultant: Floats, lines: Floats, mirrors: Floats) -> Floats | None:
    """Return the intensity along these lines (n, 2, 2) that has this resultant, or else None.

    It does not vary across `mirrors`, where the mirror image balances the moment.
    """
    if not len(lines):
        return None
    lengths = norm(lines[:, 1] - lines[:, 0])
    centre = np.average(lines.mean(axis=1), axis=0, weights=lengths)
    normals = turn_right(mirrors[:, 1] - mirrors[:, 0])
    axes = null_space(normals / norm(normals)[:, None], _PARALLEL) if len(mirrors) else np.eye(2)
    spread = axes.T @ _products(lines - centre, lengths)[1:, 1:] @ axes
    if axes.size and np.linalg.eigvalsh(spread)[0] < (3 * SNAP) ** 2 * lengths.sum():
        return None
    slope = axes @ np.linalg.solve(spread, axes.T @ (resultant[1:] - resultant[0] * centre))
    return np.append(resultant[0] / lengths.sum() - slope @ centre, slope)
