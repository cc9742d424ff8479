"""Triangles on a plan, fields on the triangles, and how meshes are made and refined."""
