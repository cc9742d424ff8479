"""How models show themselves in a notebook. That takes a mesh, so `limitopt` fills it in."""

from collections.abc import Callable
from typing import Any

RENDERERS: dict[str, Callable[[Any], str]] = {}
