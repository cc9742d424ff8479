import limitopt
from limitopt.geometry.stiffness import stiffness_assumptions
from limitopt.output.summary import collapse_loads

SLAB = {"outline": [[0, 0], [3, 0], [3, 1], [0, 1]], "capacity": {"m": 1}}


def test_a_varying_load_has_a_row_for_each_end():
    load = {"kind": "line", "line": [[1.5, 0], [1.5, 1]], "value": [1, 3]}
    slab, lines = SLAB | {"edges": ["free", "simple"] * 2}, [{"line": load["line"]}]
    model = limitopt.Model(slab=slab, loads=[load], yield_lines=lines)
    _, first, last = collapse_loads(limitopt.solve(model, method="pattern"))
    assert first[:2] == ["load 1 at (1.50, 0.00)", "1 kN/m"] and "0.6666" in first[2]
    assert last[:2] == ["load 1 at (1.50, 1.00)", "3 kN/m"] and "2.000" in last[2]


def test_the_stiffness_of_soil_is_stated():
    model = limitopt.Model(slab=SLAB, soil=[{"bearing": 9}], loads=[{"kind": "area", "value": 1}])
    (note,) = stiffness_assumptions(limitopt.check(model).plan)
    assert "1.00 m for soil 1" in note and "do not settle" not in note
