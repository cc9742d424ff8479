"""A knife-edge load on a strip collapses it at mx·L / (x·(L − x))."""

import numpy as np
import pytest

import limitopt
from limitopt import Move
from limitopt.analysis.sweep.travel import Position, Travel

KNIFE = {"kind": "line", "line": [[9, 0], [9, 1]], "value": 1, "name": "axle"}


def test_path_finds_the_worst_position(sweep, strip, tmp_path):
    result = sweep(
        strip.replace(loads=[KNIFE]), move=Move(loads="axle", path=[(-1, 0.5), (3, 0.5)], step=1)
    )
    off, on_support, *on_span = result.rows
    assert (off.status, on_support.status) == ("unloaded", "unloaded") and result.converged
    assert "off the slab" in off.note and "on supports" in on_support.note
    for x, row in enumerate(on_span, 1):
        assert row.lower <= 8 / (x * (4 - x)) <= row.upper * (1 + 1e-6)
    assert result.worst.values == {"x": 2, "y": 0.5, "distance": 3}
    assert "Worst position: x = 2, y = 0.5" in result.summary()
    assert len(result.plot(tmp_path / "a.png").axes) == 2


def test_area_gives_a_map(sweep, strip):
    move = Move(loads=[1], area=[(1, 0.25), (2, 0.25), (2, 0.5), (1, 0.5)], step=1)
    result = sweep(
        strip.replace(loads=[KNIFE | {"line": [[9, 0], [9, 2]]}]), move=move, refine=False
    )
    assert len(result.rows) == 4 and result.worst.values["x"] == 2
    assert "partly off the slab" in result.rows[0].note
    tiles = result.plot().axes[0].collections[-1]
    assert list(tiles.get_array()) == [row.lower for row in result.rows]


def test_grid_and_move_give_the_worst_for_each_value(sweep, strip):
    move = Move(loads="axle", path=[(1, 0.5), (2, 0.5)], step=1)
    result = sweep(
        strip.replace(loads=[KNIFE]), {"slab.capacity.mx": [1, 2]}, move=move, refine=False
    )
    lower = result.plot().axes[0].lines[1].get_ydata()
    assert list(lower) == [result.rows[1].lower, result.rows[3].lower]


def test_other_combinations_count_when_the_vehicle_is_away(sweep, strip):
    model = strip.replace(
        loads=[KNIFE | {"case": "V"}, strip.loads[0].replace(case="S")],
        combinations=[{"name": "=v", "factors": {"V": 1}}, {"name": "s", "factors": {"S": 2}}],
    )
    result = sweep(model, move=Move(loads="v", path=[(-1, 0.5), (0, 0.5)], step=1), refine=False)
    for row in result.rows:
        assert row.combination == "s" and row.lower <= 0.5 <= row.upper * (1 + 1e-6)


def test_group_keeps_its_shape_and_turns_with_the_path(strip):
    wheels = [
        {"kind": "point", "at": [0, 0], "value": 1, "case": "V"},
        {"kind": "area", "circle": {"centre": [0.3, 0], "radius": 0.1}, "value": 1, "case": "V"},
    ]
    move = Move(loads="V", path=[(0, 0.5), (2, 0.5), (2, 0.5), (2, 1)], step=0.25, turn=True)
    travel = Travel(strip.replace(loads=[*strip.loads, *wheels]), move)
    assert travel.positions[-2] == Position(2, 0.75, 2.25, np.pi / 2)
    snow, rear, front = travel.at(travel.positions[-2])[0].scaled.loads
    assert (snow, rear.at, front.circle.centre) == (strip.loads[0], (2, 0.55), (2, 0.85))


def test_only_what_is_on_the_slab_counts(strip):
    model = strip.replace(
        openings=[{"outline": [[1.5, 0.25], [2.5, 0.25], [2.5, 0.75], [1.5, 0.75]]}], loads=[KNIFE]
    )
    travel = Travel(model, Move(loads="axle", area="slab", step=0.5))
    assert len(travel.positions) == 9 * 3 - 1
    (moved, _), note = travel.at(Position(2, 0.5))
    ends = np.array([load.line for load in moved.loads])[..., 1].ravel()
    assert sorted(ends) == pytest.approx([0, 0.25, 0.75, 1], abs=1e-5) and "partly" in note
    assert limitopt.check(moved).area == pytest.approx(3.5)
