"""A number with a unit is read as it was meant, or is refused."""

import pint
import pytest
from pytest import approx

from limitopt import InputError, Model
from limitopt.base.quantities import in_si, read_measure, split
from limitopt.model.bars import read_shorthand

INCH, FOOT, POUND = 0.0254, 0.3048, 4.4482216152605
# Each is also checked against pint.
SPELLINGS = """
    m metre meters km dm cm centimetres mm millimeter um micron in inch inches ft foot feet yd yards
    thou mile survey_foot sq_in sq_ft sq_yd cu_in cu_ft cu_yd litre cc
    N newtons daN kN kilonewton MN dyne gf kgf tf lbf pound_force ozf kip klbf
    short_ton_force long_ton_force Pa hPa kPa MPa megapascal GPa mbar bar kbar atm at torr psi ksi
    kpsi millinewton foot_pound joule kgf/cm^2 N/mm^2 kN*m/m
    lbf*in/in kg*standard_gravity kg*m/second^2 kg*m/s^2 kgf/l lbf/gal lbfs kgfs psis fts knewton
"""


def slab(capacity=30, **keys):
    slab = {"outline": [[0, 0], [6, 0], [6, 6], [0, 6]], "edges": "simple"}
    keys = {"loads": [{"kind": "area", "value": 5}]} | keys
    return Model(slab=slab | {"capacity": {"m": capacity}}, **keys)


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ('7½"', 7.5 * INCH),
        ("1⅛ in", 1.125 * INCH),
        ("1¹⁄₂ in", 1.5 * INCH),
        ("1¹³⁄₁₆ in", 1.8125 * INCH),
        ("1-½ in", 1.5 * INCH),
        ("1⅓ yd", 4 * FOOT),
        ("24′-6¼″", 24 * FOOT + 6.25 * INCH),
        ("24 ft 1 in", 24 * FOOT + INCH),
        ("25/32 in", 25 / 32 * INCH),
        ("21/2 m", 10.5),
        ("250/1000 m", 0.25),
        ("450/1000 m", 0.45),
        ("11/8 in", 1.375 * INCH),
        ("-30/36 kPa", -30e3 / 36),
        ("10³ kN", 1e6),
        ("−2×10³ kN", -2e6),
        ("2.5·10⁻³ m", 0.0025),
        ("１０ ｍｍ", 0.01),
        ("5 kN/㎡", 5e3),
        ("5 kN/m¹", 5e3),
        ("5 kN / m1", 5e3),
        ("5 kip/ft1", 5e3 * POUND / FOOT),
        ("5 kN*m^1", 5e3),
        ("5 kN m^-1", 5e3),
        ("24 ft 6 ins", 24.5 * FOOT),
        ("2 kN m⁻²", 2e3),
        ("4 k-ft/ft", 4e3 * POUND),
    ],
)
def test_a_number_is_read_as_it_looks(typed, value):
    assert in_si(read_measure(typed), 1) == approx(value, rel=1e-12)


@pytest.mark.parametrize(
    ("typed", "diameter", "spacing"),
    [
        ('#5 @ 7½"', "#5", "7.5 in"),
        ("1⅛ in @ 12", "1.125 in", "12 in"),
        ("16 ＠ ２００", "16 mm", "200 mm"),
    ],
)
def test_bars_are_read_as_they_look(typed, diameter, spacing):
    assert read_shorthand(typed) == {"diameter": diameter, "spacing": spacing}


def test_a_spacing_with_half_an_inch_gives_its_capacity():
    concrete = {"thickness": "10 in", "cover": "1 in", "fc": "4 ksi", "fy": "60 ksi"}
    model = slab('#5 @ 7½"', concrete=concrete, units={"length": "ft", "force": "kip"}).expanded()
    pull = 0.31 * 60 / 7.5  # kip on an inch
    moment = pull * (10 - 1 - 0.625 / 2 - pull / 4 / 2)
    assert model.slab.capacity.mx.moment(model.units) == approx(moment)


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("24 ft 1", 'feet and inches as in "24 ft 1 in"'),
        ("24 ft 6", 'feet and inches as in "24 ft 1 in"'),
        ("24'1", 'feet and inches as in "24 ft 1 in"'),
        ("5 daN/ml", "unknown unit 'ml'"),
        ("2 Mlbf", "unknown unit 'Mlbf'"),
        ("2 Mpsi", "unknown unit 'Mpsi'"),
        ("5 kN/rm", "unknown unit 'rm'"),
        ("5 kN/fm", "unknown unit 'fm'"),
        ("5 ms", "unknown unit 'ms'"),
        ("5² m", "must be a number"),
        ("1₂ in", "must be a number"),
        ("2'-61/4\"", 'write "6 1/4 in"'),
        ("1 3/2 in", "not a whole number and a part of one"),
        ("1/0 in", "divides by zero"),
    ],
)
def test_what_could_be_misread_is_refused(typed, words):
    with pytest.raises(ValueError, match=words):
        read_measure(typed)


def test_a_refusal_names_its_item():
    with pytest.raises(InputError, match="load 1 value has the unknown unit 'rm'"):
        slab(loads=[{"kind": "line", "line": [[1, 3], [5, 3]], "value": "5 kN/rm"}])


@pytest.mark.parametrize("name", SPELLINGS.split())
def test_a_unit_has_the_size_and_dimension_that_pint_gives_it(name):
    quantity = pint.Quantity(1, name)
    for given in (f"1 {name}", f"1 {name}".upper(), f"1 {quantity.units:D}", quantity):
        amount, unit = split(read_measure(given))
        expected = quantity.m_as(f"N**{unit.force} * m**{unit.length}")
        assert (amount * unit.size, unit.mass) == (approx(expected, rel=1e-12), 0)


def test_a_kilopond_is_a_kilogram_force():
    # Pint 0.24 makes the pond a thousand times too large, so it is no reference here.
    assert in_si(read_measure("1 kilopond"), 1) == approx(9.80665, rel=1e-12)
    assert in_si(read_measure("1 megapond"), 1) == approx(9806.65, rel=1e-12)


@pytest.mark.parametrize(("name", "newtons"), [("mN", 1e-3), ("Mlbf", 1e6 * POUND), ("TN", 1e12)])
def test_a_pint_quantity_may_have_any_unit(name, newtons):
    assert in_si(read_measure(pint.Quantity(1, name)), 1) == approx(newtons)
