"""Re-export `expand`, which the manual names under this path."""

from limitopt.importers.meshes import expand

__all__ = ["expand"]
