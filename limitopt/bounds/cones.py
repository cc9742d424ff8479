"""Apply each criterion's cones at many points, in a few vectorised constraints."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array

from limitopt.base.arrays import Floats, Ints
from limitopt.bounds.bernstein import sparse
from limitopt.model.criteria import Cone


class ConeRows(NamedTuple):
    """Holds cones of one size. All their first rows come first, then all their second rows."""

    size: int
    points: Ints  # where each cone acts
    offset: Floats
    matrix: csr_array  # on tensors stored as all xx, then all yy, then all xy


def cone_rows(cones: Sequence[Sequence[Cone]], criterion: Ints) -> list[ConeRows]:
    """Return the rows of the cones at all points, grouped by the size of the cone.

    `cones` lists each criterion's cones, and `criterion` says which holds at each point. A point
    whose criterion is −1 gets none.
    """
    groups: dict[int, list[tuple[Ints, Cone]]] = defaultdict(list)
    for index in np.unique(criterion[criterion >= 0]):
        for cone in cones[index]:
            groups[len(cone.offset)].append((np.flatnonzero(criterion == index), cone))
    found = []
    for size, members in groups.items():
        points = np.concatenate([where for where, _ in members])
        member = np.repeat(np.arange(len(members)), [len(where) for where, _ in members])
        offset = np.array([cone.offset for _, cone in members])[member].T.ravel()
        values = np.array([cone.matrix for _, cone in members])[member].transpose(1, 0, 2)
        rows = np.arange(len(offset)).reshape(size, -1, 1)
        columns = points[:, None] + len(criterion) * np.arange(3)
        matrix = sparse(values, rows, columns, (len(offset), 3 * len(criterion)))
        found.append(ConeRows(size, points, offset, matrix))
    return found


def in_cones(rows: cp.Expression, size: int) -> cp.Constraint:
    """Require rows, ordered as in ConeRows, to lie in cones of this size."""
    if size == 1:
        return cp.NonNeg(rows)
    count = rows.size // size
    return cp.SOC(rows[:count], cp.reshape(rows[count:], (size - 1, count), order="C"))
