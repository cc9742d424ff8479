"""The direct stiffness method, with a search for mechanisms."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from limitopt.base.arrays import Floats
from limitopt.base.errors import InputError

# Added to the unit diagonal so that a singular matrix can be factorised; refinement removes it.
_SHIFT = 2e-15
# A unit movement that stretches the bars by less than this is a mechanism.
_STRAINLESS = 1e-10
_MAX_MECHANISMS = 64
_RESIDUAL = 1e-9


class ElasticSolver:
    """The factorised stiffness B diag(springs) Bᵀ, and the movements that it does not resist."""

    def __init__(self, B: sparse.csr_array, springs: Floats) -> None:
        self._B = B
        self._unit = float(springs.max())
        self._springs = springs / self._unit
        K = B @ sparse.diags_array(self._springs) @ B.T
        self._scale = 1 / np.sqrt(K.diagonal())
        scaling = sparse.diags_array(self._scale)
        shifted = scaling @ K @ scaling + _SHIFT * sparse.eye_array(K.shape[0])
        self._factors = splu(
            sparse.csc_array(shifted),
            permc_spec="COLAMD",  # MMD_AT_PLUS_A takes minutes on a large square-on-square grid
            diag_pivot_thresh=0.0,
            options={"SymmetricMode": True},
        )
        self.mechanisms = self._find_mechanisms()  # orthonormal columns

    def _inverse(self, loads: Floats) -> Floats:
        return np.asarray((self._scale * self._factors.solve((self._scale * loads.T).T).T).T)

    def _find_mechanisms(self) -> Floats:
        """Inverse iteration finds the softest movements; the bars' elongations then judge them.

        Pivots would not do: rounding makes a slender truss's as small as a mechanism's.
        """
        size, count = self._B.shape[0], 4
        while True:
            softest = np.random.default_rng(0).standard_normal((size, min(count, size)))
            for _ in range(3):
                softest = np.linalg.qr(self._inverse(softest))[0]
            _, stretches, mixes = np.linalg.svd(self._B.T @ softest, full_matrices=False)
            mechanisms = softest @ mixes[stretches < _STRAINLESS].T
            if mechanisms.shape[1] < count:
                return np.asarray(mechanisms)
            if count >= _MAX_MECHANISMS:
                raise InputError(f"the truss has over {count} mechanisms: add supports or bars")
            count *= 4

    def driving_part(self, loads: Floats) -> float:
        """The part of the loads, from 0 to 1, that works on the mechanisms."""
        unit = loads / np.abs(loads).max()
        return float(np.linalg.norm(self.mechanisms.T @ unit) / np.linalg.norm(unit))

    def without_mechanisms(self, vector: Floats) -> Floats:
        return vector - self.mechanisms @ (self.mechanisms.T @ vector)

    def solve(self, loads: Floats, start: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """The smallest movements, and the bar forces, under loads that drive no mechanism.

        The bars hold the forces `start` before anything moves.
        """
        size = np.abs(loads).max()
        target = self.without_mechanisms(loads / size)
        movements, forces = np.zeros_like(loads), np.zeros_like(self._springs) + start / size
        for _ in range(30):
            residual = self.without_mechanisms(target - self._B @ forces)
            step = self.without_mechanisms(self._inverse(residual))
            movements += step
            forces += self._springs * (self._B.T @ step)
            if np.abs(residual).max() <= _RESIDUAL:
                return movements * (size / self._unit), forces * size
        raise InputError(
            "the truss is so nearly a mechanism that its forces cannot be computed: make it "
            "deeper, or the bars' EA more alike"
        )
