"""The user's own mesh, from a Gmsh or VTU file with named groups."""

from limitopt.importers.meshes.expansion import expand

__all__ = ["expand"]
