"""The heading that every kind of input file starts with: format, title and units."""

from typing import Annotated

from pydantic import field_validator

from limitopt.base.schema import Count, Item, words

FORMAT = 1

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
NEWTONS = {
    "N": 1.0,
    "kN": 1e3,
    "MN": 1e6,
    "kgf": 9.80665,
    "tf": 9806.65,
    "lbf": 4.4482216152605,
    "kip": 4448.2216152605,
}


class Units(Item):
    """Every plain number of a file is in these units."""

    length: Annotated[
        str, words(*METRES, metre="m", meter="m", metres="m", meters="m", feet="ft", inch="in")
    ] = "m"
    force: Annotated[str, words(*NEWTONS, lb="lbf", kips="kip")] = "kN"

    @property
    def pressure(self) -> str:
        return f"{self.force}/{self.length}²"

    @property
    def is_us(self) -> bool:
        return self.length in ("ft", "in") and self.force in ("lbf", "kip")

    @property
    def usual_pressure(self) -> tuple[float, str]:
        """The factor and the unit with which an engineer would quote a pressure on a slab."""
        if not self.is_us:
            return 1.0, self.pressure
        return 1000.0 if self.force == "kip" else 1.0, "psf" if self.length == "ft" else "psi"

    @property
    def line_load(self) -> str:
        return f"{self.force}/{self.length}"

    @property
    def moment(self) -> str:
        return f"{self.force}·{self.length}"

    @property
    def moment_per_width(self) -> str:
        return f"{self.moment}/{self.length}"


class Document(Item):
    """A whole input file."""

    format: Count = FORMAT
    title: str = ""
    units: Units = Units()

    @field_validator("format")
    @classmethod
    def _is_known(cls, version: int) -> int:
        if version > FORMAT:
            raise ValueError(f"is {version}, but this limitopt reads up to {FORMAT}: upgrade it")
        return version
