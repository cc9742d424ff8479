from unittest.mock import patch

import numpy as np
import pytest

import limitopt
from limitopt.geometry.guides import guides_for


@pytest.fixture(scope="session")
def rectangle():
    """A slab of `a` by `b` under a pressure of 1, unless `parts` has other loads."""

    def build(capacity, edges="simple", a=1, b=1, **parts):
        slab = {"outline": [[0, 0], [a, 0], [a, b], [0, b]], "edges": edges, "capacity": capacity}
        return limitopt.Model.from_dict(
            {"slab": slab, "loads": [{"kind": "area", "value": 1}]} | parts
        )

    return build


@pytest.fixture(scope="session")
def rough():
    """The design on the starting mesh alone, which is exact for the strips that the tests use.

    For that it needs edges along their midspan hinge.
    """
    midspan = np.array([[[0.0, -1.0], [0.0, 1.0]]])

    def with_midspan(plan):
        return np.vstack([guides_for(plan), midspan])

    def design(model):
        with patch("limitopt.mesh.start.guides_for", with_midspan):
            return limitopt.design(model, confirm=False, max_elements=1)

    return design
