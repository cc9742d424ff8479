"""What each layer of a drawing stands for."""

import re
from collections.abc import Mapping

from limitopt.base.errors import InputError
from limitopt.base.schema import listed, shown, suggestion

SUPPORTS = ("simple", "clamped", "symmetry", "resting")
# Each role, and the other layer names that have it by default.
ROLES = {
    "outline": ("slab", "slab-edge", "slab-outline", "s-slab", "s-slab-edge"),
    "openings": ("opening", "hole", "holes", "void", "voids", "s-slab-open"),
    "simple": ("support", "supports", "pinned", "hinged", "simply-supported"),
    "clamped": ("fixed",),
    "symmetry": (),
    "resting": (),
    "columns": ("column", "s-cols"),
    "walls": ("wall", "s-wall"),
    "ribs": ("rib", "beam", "beams", "s-beam"),
}
_DEFAULTS = {name: role for role, names in ROLES.items() for name in (role, *names)}


def _folded(name: str) -> str:
    return re.sub(r"[\s_-]+", "-", name.strip().lower())


class Layers:
    """Gives layers their roles, and remembers which layers were asked about."""

    def __init__(self, chosen: Mapping[str, str]) -> None:
        self._chosen: dict[str, str] = {}
        self._found: dict[str, str | None] = {}
        for layer, word in chosen.items():
            role = "skip" if _folded(word) == "skip" else _DEFAULTS.get(_folded(word))
            if role is None:
                advice = suggestion(word, [*ROLES, "skip"])
                raise InputError(
                    f"layer {shown(layer)} has the unknown role {shown(word)}: {advice}"
                )
            if self._chosen.setdefault(layer.casefold(), role) != role:
                raise InputError(f"layer {shown(layer)} is given two roles: keep one")

    def role(self, layer: str) -> str | None:
        if layer not in self._found:
            role = self._chosen.get(layer.casefold()) or _DEFAULTS.get(_folded(layer))
            self._found[layer] = None if role == "skip" else role
        return self._found[layer]

    def check_found(self) -> None:
        """Raise InputError if a chosen layer, or any outline layer, holds nothing."""
        found, present = listed(self._found), {name.casefold() for name in self._found}
        for layer, role in self._chosen.items():
            if layer not in present and role != "skip":
                raise InputError(f"has nothing on layer {shown(layer)}. Layers found: {found}")
        if "outline" not in self._found.values():
            raise InputError(
                "has no outline: draw it on a layer named OUTLINE, or name its layer with "
                f"--layer NAME=outline. Layers found: {found}"
            )
