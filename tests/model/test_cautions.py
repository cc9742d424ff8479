"""What is legal but unlikely is solved as it stands, with a warning that names its meaning."""

import pytest

import limitopt
from limitopt import InputError, Model

METRIC = {"thickness": "250 mm", "cover": "25 mm", "fc": "30 MPa", "fy": "420 MPa"}
US = {"units": {"length": "ft", "force": "kip"}, "loads": [{"kind": "area", "value": "100 psf"}]}
WEIGHED = {"loads": [{"kind": "self-weight"}]}
SECTION = {"diameter": "12 mm", "spacing": 0.2, "depth": 0.2, "fy": "435 MPa", "fc": "30 MPa"}
SQUARE = {"size": ["450 mm", "450 mm"]}


def box(x0, y0, x1, y1):
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]


def bay(m=30, side=6, **keys):
    slab = {"outline": box(0, 0, side, side), "edges": "simple", "capacity": {"m": m}}
    return Model(**{"slab": slab, "loads": [{"kind": "area", "value": "5 kPa"}]} | keys)


def floor(right, *columns, x=(0, 7.5, 15), **keys):
    return Model(
        slab={"outline": box(0, 0, right, 14), "capacity": {"m": 80, "m_top": 80}},
        gridlines={"x": x, "y": [0, 7, 14]},
        columns=[{"at": "gridlines"} | each for each in columns],
        loads=[{"kind": "area", "value": 3.5}],
        **keys,
    )


def warnings(model):
    return limitopt.check(model).warnings


def names(model):
    return [each.name for each in model.expanded().columns]


@pytest.mark.parametrize(
    ("typed", "keys", "meant"),
    [
        ("8 @ 20", {}, "8 @ 20 cm"),
        ("10 @ 40", {}, "10 @ 40 cm"),
        ("5 @ 12", {}, "5 @ 12 cm"),
        ("5 @ 12", US, "#5 @ 12 in"),
        ("#3 @ 1", US, "#3 @ 1 ft"),
        ("1 @ 12", US, "1 in @ 12 in"),
    ],
)
def test_bars_that_leave_no_room_for_concrete_get_their_likely_meaning(typed, keys, meant):
    concrete = METRIC | {"thickness": "600 mm"}
    (warning,) = warnings(bay(typed, concrete=concrete, **keys))
    assert warning.endswith(f'leave no room for concrete between them: did you mean "{meant}"?')
    assert warnings(bay(meant, concrete=concrete, **keys)) == ()


def test_crowded_bars_of_a_zone_in_the_long_form_are_named():
    zone = {"outline": box(1, 1, 2, 2), "capacity": {"m": SECTION | {"spacing": 0.04}}}
    found = warnings(bay(zones=[zone | {"name": "strip"}]))
    assert (
        "zone 1 (strip) has bars of 12 mm at 0.04 m, which leave no room for concrete between "
        "them: check the spacing and its unit"
    ) in found


@pytest.mark.parametrize("bars", ["6 @ 50", "#3 @ 2", "25 @ 75"])
def test_close_bars_that_can_be_cast_are_quiet(bars):
    assert warnings(bay(bars, concrete=METRIC | {"thickness": "800 mm"})) == ()


@pytest.mark.parametrize(
    ("key", "typed", "keys", "meant"),
    [
        ("unit_weight", 0.15, {"units": {"length": "ft", "force": "lbf"}}, "0.15 kcf"),
        ("unit_weight", 150, US, "150 pcf"),
        ("unit_weight", 2400, {}, "2400 kgf/m3"),
        ("unit_weight", 2.5, {}, "2.5 tf/m3"),
        ("cover", "2.5 mm", {}, "2.5 cm"),
        ("fy", "60 MPa", {}, "60 kN/cm2"),
        ("fc", "250 MPa", {}, "250 kgf/cm2"),
        ("thickness", 8, US, "8 in"),
    ],
)
def test_a_value_that_no_slab_has_gets_its_likely_unit(key, typed, keys, meant):
    def found(value):
        concrete = METRIC | {"unit_weight": "25 kN/m3", key: value}
        return warnings(bay("12 @ 200", concrete=concrete, **keys | WEIGHED))

    (warning,) = (each for each in found(typed) if each.startswith("concrete"))
    assert f" {key} of " in warning and f'did you mean "{meant}"' in warning
    assert found(meant) == ()


def test_a_fraction_with_two_readings_is_a_quotient_and_gets_a_warning():
    model = bay(loads=[{"kind": "area", "value": "40/50 kPa"}])
    assert model.expanded().loads[0].value == 0.8
    (warning,) = warnings(model)
    assert warning.startswith('"40/50 kPa" is read as 0.8 kPa: did you mean "40 kPa" or "50 kPa"?')
    assert warnings(Model.from_dict(model.to_dict())) == (warning,)


def test_inches_that_may_have_lost_a_space_get_a_warning():
    def strength(model):
        return model.expanded().slab.capacity.mx.moment(model.units)

    model = bay('#4 @ 11/2"', concrete=METRIC)
    assert strength(model) == strength(bay("#4 @ 5.5", concrete=METRIC))
    (warning,) = warnings(model)
    assert warning.startswith('"11/2 in" is read as 5.5 in: did you mean "1 1/2 in"?')


@pytest.mark.parametrize("thickness", ["450/1000 m", "45/100 m", "15/2 in", "7 1/2 in"])
def test_a_plain_fraction_and_free_text_are_quiet(thickness):
    concrete = METRIC | {"thickness": thickness}
    assert warnings(bay("12 @ 200", concrete=concrete, title="40/50 psf")) == ()


def test_sizes_in_millimetres_in_a_model_in_metres_are_named():
    (warning,) = warnings(bay(side=6000))
    assert warning.startswith("slab has a width of 6000 m") and '"6000 mm"' in warning
    (warning,) = warnings(bay(side=60, columns=[{"at": [30, 30], "size": [40, 40]}]))
    assert warning.startswith("column 1 has a footprint of 40 m") and '"40 cm"' in warning


@pytest.mark.parametrize(
    ("m", "concrete", "words"),
    [
        (11, {"phi": 0.9}, "has 'phi', but a capacity that is not given as bars"),
        (11, {"fy": "435 MPa", "outer": "y"}, "has 'fy', 'outer', but"),
        (SECTION, {"fc": "20 MPa", "phi": 0.9}, "has 'fc', but every section gives its own"),
        (SECTION, {"cover": "30 mm"}, "has 'cover', but every section gives its own"),
    ],
)
def test_a_key_that_has_no_effect_is_named(m, concrete, words):
    (warning,) = warnings(bay(m, concrete=concrete))
    assert words in warning


def test_keys_that_only_the_self_weight_uses_are_quiet():
    assert warnings(bay(concrete={"thickness": 0.2, "unit_weight": 25}, **WEIGHED)) == ()


@pytest.mark.parametrize("right", [14.999, 14.85])
@pytest.mark.parametrize("column", [SQUARE, SQUARE | {"joint": "rigid"}, {"diameter": 0.45}])
def test_a_column_whose_footprint_bears_on_the_slab_is_kept(right, column):
    model = floor(right, column)
    assert model.expanded() == floor(right, column | {"at": "A1:C3"}).expanded()
    assert len(names(model)) == 9 and warnings(model) == ()


def test_a_column_that_reaches_out_of_an_opening_is_kept_with_its_zone():
    zone = {"over": "gridlines", "size": [2, 2], "add": True, "capacity": {"m_top": 10}}
    model = floor(15, SQUARE, openings=[{"outline": box(7.4, 6.9, 10, 10)}], zones=[zone])
    assert "B2" in names(model)
    assert "over B2" in [each.name for each in model.expanded().zones]


@pytest.mark.parametrize(("column", "x"), [(SQUARE, 14.675), (SQUARE, 15), ({}, 14.9)])
def test_a_column_that_was_given_in_place_of_a_lost_one_stands_alone(column, x):
    model = floor(14.9, column, *(column | {"at": [x, y]} for y in (0, 7, 14)))
    assert names(model) == ["A1", "A2", "A3", "B1", "B2", "B3", "", "", ""]
    assert warnings(model) == ()


def test_a_point_column_just_off_the_slab_is_named_unless_it_is_omitted():
    assert [each.partition(":")[0] for each in warnings(floor(14.999, {"omit": "C2"}))] == [
        f"column {name} is left out, since its crossing is 0.001 m off the slab"
        for name in ("C1", "C3")
    ]


def test_a_gridline_that_misses_the_slab_is_named():
    third, fourth = warnings(floor(15, {}, x=[0, 3, 7500, 15000]))
    assert third.startswith("gridline C is at x = 7500 m") and third.endswith('"7500 mm"?')
    assert fourth.startswith("gridline D") and fourth.endswith('"15000 mm"?')
    (beyond,) = warnings(floor(14, SQUARE))
    assert beyond.startswith("gridline C") and beyond.endswith("move it, or remove it")


def test_gridlines_that_all_miss_the_slab_are_refused():
    with pytest.raises(InputError, match="column 1 has no crossing of the gridlines on the slab"):
        floor(15, SQUARE, x=[20, 30])


@pytest.mark.parametrize("value", ["10/15 kPa", "5/10 kPa", "3/4 kPa", "50/100 psf"])
def test_any_fraction_of_a_pressure_may_be_two_values(value):
    (warning,) = warnings(bay(loads=[{"kind": "area", "value": value}]))
    assert "did you mean" in warning
