"""From a DXF drawing to a model. This needs ezdxf, which is imported on use."""

from limitopt.importers.dxf.imported_drawing import ImportedDrawing
from limitopt.importers.dxf.importing import read_drawing

__all__ = ["ImportedDrawing", "read_drawing"]
