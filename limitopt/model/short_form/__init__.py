"""The one place where the short form becomes the long form. `Model.expanded` calls it."""

from typing import Any

from limitopt.model.short_form.given import Given
from limitopt.model.short_form.loads import long_loads
from limitopt.model.short_form.places import placed_columns, placed_zones
from limitopt.model.short_form.zones import long_steel


def long_form(model: Given) -> dict[str, Any]:
    """The keys that change, for a model whose numbers are already plain. Raises ValueError."""
    columns, _ = placed_columns(model)
    placed = placed_zones(model, columns)
    capacity, zones = long_steel(model, placed)
    keys = {
        "concrete": None,
        "columns": columns,
        "zones": zones,
        "loads": long_loads(model, placed),
    }
    changes: dict[str, Any] = {k: value for k, value in keys.items() if value != getattr(model, k)}
    if capacity != model.slab.capacity:
        changes["slab"] = model.slab.replace(capacity=capacity)
    return changes
