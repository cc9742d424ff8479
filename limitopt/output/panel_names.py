"""The panels that a result can be drawn in. Naming them needs no plotting library."""

from collections.abc import Iterable

from limitopt.base.errors import InputError
from limitopt.base.schema import suggestion

FIELD_PANELS = ("mx", "my", "mxy", "shear", "utilisation", "soil_pressure")
# These show the state under the applied loads, if the result has one.
STATE_PANELS = (*FIELD_PANELS, "ribs", "reactions")
WITHOUT_MOMENTS = ("mechanism", "mesh", "convergence")
PANELS = (*WITHOUT_MOMENTS, "moment_mesh", *STATE_PANELS)


def read_panels(given: str | Iterable[str]) -> list[str]:
    """Return the names in a list, or in a text with commas. Raises InputError for a wrong one."""
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    words = (word.strip().lower() for each in listed for word in str(each).split(","))
    names = [word.replace("-", "_").replace(" ", "_") for word in words if word]
    if not names:
        raise InputError(f"no panel is given: choose from {', '.join(PANELS)}")
    for name in names:
        if name not in PANELS:
            raise InputError(f"there is no panel '{name}': {suggestion(name, PANELS)}")
    return names
