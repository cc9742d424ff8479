"""The types of a model's quantities, each of which may name its unit.

The static types are those of the long form. In the short form a `Measure` may stand where a float
is declared; it is text, so arithmetic on a model that was not expanded fails aloud.
"""

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator

from limitopt.base import quantities as kinds
from limitopt.base.document import Units
from limitopt.base.quantities import Dimension, Measure, amount_of, check_dimension, read_measure
from limitopt.base.schema import PAIR, Item, not_negative, positive

AS_GIVEN = PlainSerializer(lambda value: value)
Check = Callable[[float], float]


def measured(value: Any, dimension: Dimension, check: Check = float) -> float | Measure:
    found = read_measure(value)
    check_dimension(found, dimension)
    check(amount_of(found))
    return found


def size(value: Any, dimension: Dimension) -> float | str:
    """A positive quantity that keeps its unit in the long form too, as a bar's "12 mm" does."""
    found = measured(value, dimension, positive)
    return str(found) if isinstance(found, Measure) else found


def _of(dimension: Dimension, check: Check = float) -> PlainValidator:
    return PlainValidator(lambda value: measured(value, dimension, check))


def _size_of(dimension: Dimension) -> PlainValidator:
    return PlainValidator(lambda value: size(value, dimension))


Angle = Annotated[float, _of(kinds.ANGLE), AS_GIVEN]
Coordinate = Annotated[float, _of(kinds.LENGTH), AS_GIVEN]
Point = Annotated[tuple[Coordinate, Coordinate], PAIR]
Distance = Annotated[float, _of(kinds.LENGTH, positive), AS_GIVEN]
Side = Annotated[float, _of(kinds.LENGTH, not_negative), AS_GIVEN]
Sides = Annotated[tuple[Side, Side], PAIR]
Force = Annotated[float, _of(kinds.FORCE), AS_GIVEN]
ForceLimit = Annotated[float, _of(kinds.FORCE, not_negative), AS_GIVEN]
LineLimit = Annotated[float, _of(kinds.LINE_LOAD, not_negative), AS_GIVEN]
MomentLimit = Annotated[float, _of(kinds.MOMENT_PER_WIDTH, not_negative), AS_GIVEN]
Bearing = Annotated[float, _of(kinds.PRESSURE, positive), AS_GIVEN]
UnitWeight = Annotated[float, _of(kinds.UNIT_WEIGHT, positive), AS_GIVEN]

Length = Annotated[float | str, _size_of(kinds.LENGTH)]
Stress = Annotated[float | str, _size_of(kinds.STRESS)]
AreaPerWidth = Annotated[float | str, _size_of(kinds.AREA_PER_WIDTH)]


def has_units(value: object) -> bool:
    """A check that compares such numbers waits for the long form, where it is made again."""
    if isinstance(value, tuple):
        return any(map(has_units, value))
    return isinstance(value, Measure)


def without_units(value: Any, units: Units) -> Any:
    """The keys of an item with each Measure in `units`; or the very same object if it has none."""
    if isinstance(value, Measure):
        return value.in_units(units)
    if isinstance(value, tuple):
        parts = [without_units(each, units) for each in value]
        return value if all(a is b for a, b in zip(parts, value, strict=True)) else parts
    if isinstance(value, Item | dict):
        keys = value
        if isinstance(value, Item):
            keys = {key: getattr(value, key) for key in value.model_fields_set}
        changed = {key: without_units(each, units) for key, each in dict(keys).items()}
        return value if all(changed[key] is each for key, each in dict(keys).items()) else changed
    return value
