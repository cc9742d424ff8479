"""Pattern loading, on one-way strips whose worst arrangement is known."""

import json

import numpy as np
import pytest

import limitopt
from benchmarks.hard_slabs import slab
from limitopt.geometry.arranging import code_arrangements

PATTERNED = {"kind": "area", "value": 1, "pattern": True}


def strip(length, walls, last="simple", capacity=None, loads=(PATTERNED,), **rest):
    return slab(
        ["free", last, "free", "simple"],
        capacity or {"m": 1, "m_top": 1},
        [(0, 0), (length, 0), (length, 0.5), (0, 0.5)],
        walls=[{"line": [(x, 0), (x, 0.5)]} for x in walls],
        gridlines={"x": [0, *walls]},
        loads=loads,
        **rest,
    )


# Load on the cantilever relieves the span, which alone is simply supported.
OVERHANG = strip(1.3, [1], "free")


@pytest.fixture(scope="module")
def overhang():
    return limitopt.solve(OVERHANG, "3%", applied=True)


def test_the_span_is_worst_with_its_cantilever_bare(overhang):
    assert overhang.converged and overhang.lower <= 8 <= overhang.upper
    worst, *others = overhang.arrangements
    assert worst.bays == (((0, 0), (1, 0.5)),)
    assert len(others) == 2 and all(each.lower >= overhang.lower for each in others)
    assert overhang.statics.total_load == pytest.approx(0.5 * worst.lower, rel=0.03)
    assert "The lower bound holds for every arrangement of whole bays." in overhang.summary()
    everywhere = OVERHANG.replace(loads=[PATTERNED | {"pattern": False}])
    assert limitopt.solve(everywhere, 0.03).lower > 9


def test_the_greatest_reaction_comes_from_all_bays(overhang):
    wall = next(each for each in overhang.applied.reactions if each.support == "wall 1")
    assert (wall.least, wall.greatest) == pytest.approx((0, 0.5 * 1.3**2 / 2), rel=1e-4)
    assert wall.greatest_in == "all bays"


def test_every_arrangement_is_saved_and_rechecked(overhang, tmp_path):
    overhang.save(path := tmp_path / "result.npz")
    again = limitopt.verify(path)
    assert again.arrangements == overhang.arrangements
    assert again.applied.reactions == overhang.applied.reactions
    with np.load(path) as file:
        arrays = dict(file)
    header = json.loads(arrays["header"].tobytes())
    others = header["cases"][0]["others"]
    others[0]["arrangement"] = others[1]["arrangement"]
    np.savez(path, **arrays | {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)})
    with pytest.raises(limitopt.VerificationError):
        limitopt.verify(path)


def test_the_picture_names_the_loaded_bays(overhang):
    texts = [text.get_text() for legend in overhang.plot().legends for text in legend.get_texts()]
    assert any(
        text.startswith("bay with patterned load: alternate strips in x (1)") for text in texts
    )


def test_an_unscaled_load_may_be_patterned_too():
    loads = [PATTERNED | {"value": 8.5, "scaled": False}, {"kind": "area", "value": 1}]
    assert limitopt.solve(strip(1.3, [1], "free", loads=loads), 0.03).overloaded


@pytest.mark.parametrize("method", ["rigid", "pattern"])
def test_yield_lines_are_for_the_worst_arrangement(method):
    model = OVERHANG.replace(yield_lines=[{"line": [(0.5, 0), (0.5, 0.5)]}])
    result = limitopt.solve(model, 0.1, method=method)
    assert result.lower is None and 8 * (1 - 1e-9) <= result.upper < 8.1


def test_a_design_carries_every_arrangement():
    model = strip(1.3, [1], "free", {"m": "design", "m_top": "design"})
    capacity = limitopt.design(model, 0.1, confirm=False).model.slab.capacity
    assert 1 / 8 <= capacity.m < 0.127
    assert 0.3**2 / 2 <= capacity.m_top < 0.046


def test_the_usual_arrangements_of_three_bays_by_two():
    model = slab(
        "simple",
        outline=[(-0.05, 0), (3, 0), (3, 2), (-0.05, 2)],
        gridlines={"x": [0, 1, 2, 3], "y": [0, 1, 2]},
        loads=[PATTERNED],
    )
    found = code_arrangements(limitopt.check(model).plan)
    assert ["".join(str(int(bay in each.bays)) for bay in range(6)) for each in found] == [
        *("111111", "110011", "001100", "111100", "001111"),
        *("101010", "010101", "100110", "011001"),
    ]


def test_the_bays_that_go_down_are_tried():
    # The long span fails alone, and no usual arrangement loads just that one.
    result = limitopt.solve(strip(4.4, [2, 2.8, 3.6]), 0.05)
    assert any(each.bays == (((0, 0), (2, 0.5)),) for each in result.arrangements)
    assert result.lower <= 2 * (1 + 2**0.5) ** 2 / 4 <= result.upper
