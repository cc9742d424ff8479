"""The manual names `expand` under this path."""

from limitopt.importers.meshes import expand

__all__ = ["expand"]
