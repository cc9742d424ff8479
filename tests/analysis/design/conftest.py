import pytest

import limitopt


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
    """The design on the starting mesh alone, which is exact for the strips that the tests use."""

    def design(model):
        return limitopt.design(model, confirm=False, max_elements=1)

    return design
