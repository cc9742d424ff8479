"""Bar sizes, and the shorthand "16 @ 200"."""

import math
import re
from typing import Annotated, Any

from pydantic import PlainValidator

from limitopt.base.document import METRES
from limitopt.base.numerals import plain_text
from limitopt.base.quantities import LENGTH, in_si
from limitopt.base.schema import shown
from limitopt.model.measures import size

DESIGN = "design"
# The nominal diameter and area of ASTM A615 bars, in inches.
US_BARS = {
    "#3": (0.375, 0.11),
    "#4": (0.5, 0.2),
    "#5": (0.625, 0.31),
    "#6": (0.75, 0.44),
    "#7": (0.875, 0.6),
    "#8": (1.0, 0.79),
    "#9": (1.128, 1.0),
    "#10": (1.27, 1.27),
    "#11": (1.41, 1.56),
    "#14": (1.693, 2.25),
    "#18": (2.257, 4.0),
}


def _diameter(value: Any) -> float | str:
    if not isinstance(value, str) or "#" not in value:
        return size(value, LENGTH)
    if (name := "".join(value.split())) not in US_BARS:
        raise ValueError(f"has the unknown bar {shown(name)}: choose from {', '.join(US_BARS)}")
    return name


def _spacing(value: Any) -> float | str:
    is_open = isinstance(value, str) and value.strip().lower() == DESIGN
    return DESIGN if is_open else size(value, LENGTH)


Diameter = Annotated[float | str, PlainValidator(_diameter)]
Spacing = Annotated[float | str, PlainValidator(_spacing)]


def bar_size(diameter: float | str, metre: float) -> tuple[float, float]:
    """One bar's diameter and area, in metres. `metre` is the size of a plain number."""
    if isinstance(diameter, str) and diameter in US_BARS:
        across, area = US_BARS[diameter]
        return across * METRES["in"], area * METRES["in"] ** 2
    across = in_si(diameter, metre)
    return across, math.pi * across**2 / 4


def usual_unit(diameter: float | str | None) -> str:
    """The unit in which bars of this size are spaced."""
    return "in" if str(diameter).startswith("#") or str(diameter).endswith(" in") else "mm"


def read_shorthand(text: str) -> dict[str, float | str]:
    """A bare diameter is in millimetres, and a bare spacing in the bar's usual unit."""
    bar, _, apart = plain_text(text).partition("@")
    if not bar.strip() or not apart.strip() or "@" in apart:
        raise ValueError(f'is {shown(text)}: write bars as in "16 @ 200" or "#5 @ 12 in"')
    diameter = _diameter(re.sub(r"^\s*[Øø⌀φΦ]", "", bar))
    diameter = diameter if isinstance(diameter, str) else f"{diameter:.15g} mm"
    spacing = _spacing(apart)
    spacing = spacing if isinstance(spacing, str) else f"{spacing:.15g} {usual_unit(diameter)}"
    return {"diameter": diameter, "spacing": spacing}


def shorthand(diameter: str, spacing: str) -> str:
    if diameter.endswith(" mm"):
        return f"{diameter.removesuffix(' mm')} @ {spacing.removesuffix(' mm')}"
    return f"{diameter} @ {spacing}"
