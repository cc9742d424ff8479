"""The terms of a slab's complementary energy."""

import numpy as np
from scipy.special import comb

from limitopt.base.arrays import Floats, Ints
from limitopt.geometry.plan import Plan
from limitopt.geometry.stiffness import poissons_ratio
from limitopt.mesh.tagging import MeshedSlab

# A rigid zone keeps this share of the slab's flexibility, or its moments could grow without limit.
_RIGID = 1e-4


def root_of_mean_square(powers: Ints) -> Floats:
    """Return R such that ‖R c‖² is the mean square on a simplex, for control values c."""
    degree, dimension = int(powers[0].sum()), powers.shape[1] - 1
    products = comb(powers[:, None] + powers, powers).prod(axis=-1) / comb(2 * degree, degree)
    return np.asarray(np.linalg.cholesky(products / comb(2 * degree + dimension, dimension)).T)


def compliance(plan: Plan) -> Floats:
    """Return the matrix (3, 3) of the energy per area, as a quadratic form in mx, my and mxy."""
    ratio = poissons_ratio(plan)
    return np.array([[1, -ratio, 0], [-ratio, 1, 0], [0, 0, 2 * (1 + ratio)]])


def flexibilities(slab: MeshedSlab) -> Floats:
    """Return the weight of each triangle's mean energy: its area, unless it is rigid."""
    return np.asarray(slab.mesh.areas * np.where(slab.is_rigid, _RIGID, 1.0))
