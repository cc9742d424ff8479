"""Changes to a model whose effect on the collapse load is known without solving it."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import limitopt
from benchmarks.hard_slabs import slab

GAP = 0.04
OUTLINE = np.array([(0, 0), (6, 0), (6, 3), (4, 4), (0, 4)], dtype=float)
EDGES = ["simple", "free", "free", "free", "clamped"]
BARS = [(0.0, 30.0, 25.0), (90.0, 20.0, 10.0)]
seeded = settings(
    max_examples=4, deadline=None, derandomize=True, phases=[Phase.generate], database=None
)


def bay(matrix=None, shift=(0, 0), *, steel=(1, 1), force=1.0, **rest):
    """The bay under x → matrix·x + shift, with its steel and loads mapped to match."""
    matrix = np.eye(2) if matrix is None else np.asarray(matrix)
    area = abs(np.linalg.det(matrix))

    def moved(points):
        return (np.asarray(points) @ matrix.T + shift).tolist()

    bars = []
    for angle, bottom, top in BARS:
        x, y = matrix @ [np.cos(np.radians(angle)), np.sin(np.radians(angle))]
        stretch = force * (x * x + y * y) / area
        bars.append(
            {
                "angle": np.degrees(np.arctan2(y, x)),
                "m": steel[0] * bottom * stretch,
                "m_top": steel[1] * top * stretch,
            }
        )
    return slab(
        EDGES,
        {"bars": bars},
        moved(OUTLINE),
        walls=[{"line": moved([(5, 3), (4, 3.5)])}],
        loads=[
            {"kind": "area", "value": 5 * force / area},
            {
                "kind": "area",
                "outline": moved([(2, 2), (3, 2), (3, 3)]),
                "value": 8 * force / area,
                "scaled": False,
            },
        ],
        **rest,
    )


@pytest.fixture(scope="module")
def original():
    return limitopt.solve(bay(), 0.01)


def assert_same_load(model, original):
    result = limitopt.solve(model, GAP)
    assert result.converged
    assert result.lower <= original.upper
    assert result.upper >= original.lower


def rewritten(outline, edges):
    model = bay()
    return model.replace(slab=model.slab.replace(outline=outline, edges=edges))


SAME = {
    "survey coordinates": bay(shift=(2e6, -1e6)),
    "turned": bay([[0.8, -0.6], [0.6, 0.8]]),
    "mirrored": bay([[-1, 0], [0, 1]]),
    "millimetres and newtons": bay(
        1000 * np.eye(2), force=1000, units={"length": "mm", "force": "N"}
    ),
    "clockwise": rewritten(OUTLINE[::-1], [*EDGES[-2::-1], EDGES[-1]]),
    "closing point repeated": rewritten([*OUTLINE, OUTLINE[0]], EDGES),
    "collinear point": rewritten([OUTLINE[0], (2.5, 0), *OUTLINE[1:]], ["simple", *EDGES]),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_slab_written_otherwise(name, original):
    assert_same_load(SAME[name], original)


@seeded
@given(
    stretch=st.floats(0.4, 2.5),
    shear=st.floats(-1, 1).map(lambda x: round(x, 6)),
    size=st.floats(0.01, 100),
)
def test_an_affine_map_of_slab_and_steel_keeps_the_load(original, stretch, shear, size):
    assert_same_load(bay(size * np.array([[stretch, shear], [0, 1]])), original)


@seeded
@given(bottom=st.floats(1, 2), top=st.floats(1, 2))
def test_more_steel_never_lowers_the_load(original, bottom, top):
    assert limitopt.solve(bay(steel=(bottom, top)), GAP).lower >= original.lower * (1 - GAP)


@seeded
@given(x=st.floats(0.2, 5.8), y=st.floats(0.2, 2.8), resting=st.booleans())
def test_another_support_never_lowers_the_load_and_the_result_verifies(
    original, tmp_path_factory, x, y, resting
):
    result = limitopt.solve(
        bay(columns=[{"at": (x, y), "size": (0.3, 0.3), "resting": resting}]), GAP
    )
    assert result.lower >= original.lower * (1 - GAP)
    path = tmp_path_factory.mktemp("saved") / "result.npz"
    result.save(path)
    assert limitopt.verify(path).to_dict() == result.to_dict()
