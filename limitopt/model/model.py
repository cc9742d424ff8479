"""The whole model, and the checks that span its parts."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Self

from pydantic import model_validator

from limitopt.base.document import Document
from limitopt.base.notebook import RENDERERS
from limitopt.base.reading import read
from limitopt.base.schema import suggestion
from limitopt.model.capacity import Capacity
from limitopt.model.files import toml_text, write_model
from limitopt.model.gridlines import Gridlines
from limitopt.model.labels import key_of as key_of
from limitopt.model.labels import label as label
from limitopt.model.loads import Combination, Load
from limitopt.model.measures import Length, without_units
from limitopt.model.parts import Column, Opening, Rib, Slab, Soil, Wall, YieldLine, Zone
from limitopt.model.section import Concrete, Plate, Section
from limitopt.model.short_form import long_form


class Model(Document):
    """A slab with its supports and loads. The arguments are the keys of a model file."""

    # A slot is neither compared, copied nor pickled, so a changed copy never inherits these.
    __slots__ = ("_forms",)

    job: str = ""
    notes: str = ""
    snap: Length | None = None
    concrete: Concrete | None = None
    gridlines: Gridlines | None = None
    slab: Slab
    openings: tuple[Opening, ...] = ()
    zones: tuple[Zone, ...] = ()
    walls: tuple[Wall, ...] = ()
    columns: tuple[Column, ...] = ()
    soil: tuple[Soil, ...] = ()
    ribs: tuple[Rib, ...] = ()
    loads: tuple[Load, ...] = ()
    combinations: tuple[Combination, ...] = ()
    yield_lines: tuple[YieldLine, ...] = ()

    def with_plain_numbers(self) -> Self:
        """Each quantity in the model's units, but for the sizes and strengths of sections."""
        return self._plain_and_long()[0]

    def expanded(self) -> Self:
        """The same model in the long form: plain numbers, whole sections, and each item listed."""
        return self._plain_and_long()[1]

    def _plain_and_long(self) -> tuple[Self, Self]:
        """Return both forms. They are made once, since many overlapping zones take seconds."""
        forms: tuple[Self, Self] | None = getattr(self, "_forms", None)
        if forms is None:
            if (keys := without_units(self, self.units)) is not self:
                forms = self.from_dict(keys)._plain_and_long()
            else:
                changes = long_form(self)
                forms = self, self.replace(**changes) if changes else self
            object.__setattr__(self, "_forms", forms)
        return forms

    def to_toml(self) -> str:
        """The text of a model file."""
        return toml_text({"format": self.format, **self.to_dict()})

    def items_of(self, kind: str) -> tuple[Any, ...]:
        """The items that messages call by this word, such as "wall"."""
        return tuple(getattr(self, key_of(kind)))

    def capacities(self) -> Iterator[tuple[str, Capacity]]:
        """The slab's capacity and then each zone's, with their labels. Rigid zones have none."""
        yield "slab", self.slab.capacity
        for index, zone in enumerate(self.zones):
            if zone.capacity is not None:
                yield label("zone", index, zone), zone.capacity

    def load_values(self, combination: Combination | None) -> list[float]:
        """Each load's peak value, times its factor in the combination if there is one."""
        return [
            load.peak * (1.0 if combination is None else combination.factor(load.case))
            for load in self.loads
        ]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as TOML, or as JSON if the name ends in .json."""
        write_model({"format": self.format, **self.to_dict()}, path)

    def _repr_html_(self) -> str:
        return RENDERERS["model"](self)

    @model_validator(mode="after")
    def _groups_have_a_mesh(self) -> Self:
        for kind in ("zone", "wall", "column", "soil", "rib", "load"):
            for index, item in enumerate(self.items_of(kind)):
                if item.group is not None and self.slab.mesh is None:
                    raise ValueError(
                        f"{label(kind, index, item)} names a group, but the slab has no 'mesh'"
                    )
        return self

    @model_validator(mode="after")
    def _patterns_have_bays(self) -> Self:
        for index, load in enumerate(self.loads):
            if load.pattern and load.kind == "moment":
                raise ValueError(
                    f"{label('load', index, load)} is a moment, which lies in no bay and so takes "
                    "no 'pattern': leave it out of a combination instead"
                )
            if load.pattern and self.gridlines is None:
                raise ValueError(
                    f"{label('load', index, load)} has pattern = true, but there are no bays: "
                    "add [gridlines] with 'x' and 'y'"
                )
        return self

    @model_validator(mode="after")
    def _long_form_is_valid(self) -> Self:
        # A short form is checked by making its long form, which comes back here.
        if self.expanded() is self:
            self._check_sections()
            self._check_loads()
        return self

    def _check_sections(self) -> None:
        for name, capacity in self.capacities():
            for layer in capacity.layers():
                if isinstance(layer.strength, Section | Plate):
                    try:
                        if isinstance(layer.strength, Section) and layer.strength.is_designed:
                            for part in layer.strength.parts:
                                part.sizes(self.units)
                        else:
                            layer.strength.moment(self.units)
                    except ValueError as error:
                        raise ValueError(f"{name} {error}") from None

    def _check_loads(self) -> None:
        if not any(load.scaled and load.peak for load in self.loads):
            raise ValueError(
                "has no scaled load: add [[loads]] with a value other than 0 and scaled = true"
            )
        if self.combinations:
            self._check_combinations()

    def _check_combinations(self) -> None:
        used = {name.casefold() for each in self.combinations for name in each.factors}
        for index, load in enumerate(self.loads):
            if load.case is None:
                raise ValueError(
                    f"{label('load', index, load)} has no 'case', so no combination would "
                    "include it: give it one"
                )
        cases = {str(load.case).casefold(): str(load.case) for load in self.loads}
        names = [each.name for each in self.combinations]
        for index, each in enumerate(self.combinations):
            name = label("combination", index, each)
            if each.name in names[:index]:
                raise ValueError(f"{name} repeats an earlier name: give each its own")
            for case in each.factors:
                if case.casefold() not in cases:
                    advice = suggestion(case, cases.values())
                    raise ValueError(f"{name} names the unknown case '{case}': {advice}")
            values = self.load_values(each)
            if not any(load.scaled and v for load, v in zip(self.loads, values, strict=True)):
                raise ValueError(f"{name} has no scaled load: give a factor to a case with one")
        for folded, case in cases.items():
            if folded not in used:
                raise ValueError(
                    f"has the load case '{case}' in no combination: give it a factor, 0 if need be"
                )


def load(path: str | os.PathLike[str]) -> Model:
    """Read a slab model from a TOML or JSON file. Raises InputError."""
    model = read(path, Model)
    if model.slab.mesh is None:
        return model
    mesh = os.path.abspath(Path(path).parent / model.slab.mesh)
    return model.replace(slab=model.slab.replace(mesh=mesh))
