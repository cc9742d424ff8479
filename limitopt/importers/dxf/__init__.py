"""From a DXF drawing to a model. This needs ezdxf, which is imported on use."""

from limitopt.importers.dxf.importing import read_drawing
from limitopt.importers.dxf.result import ImportedDrawing

__all__ = ["ImportedDrawing", "read_drawing"]
