"""The frozen description of a slab, and its validation."""

from limitopt.model.capacity import Bars, Capacity, Designed
from limitopt.model.gridlines import Gridlines
from limitopt.model.loads import Combination, Load
from limitopt.model.model import Model
from limitopt.model.parts import Column, Edge, Opening, Rib, Slab, Soil, Wall, YieldLine, Zone
from limitopt.model.section import Concrete, Section
from limitopt.model.shapes import Circle

__all__ = [
    "Bars",
    "Capacity",
    "Circle",
    "Column",
    "Combination",
    "Concrete",
    "Designed",
    "Edge",
    "Gridlines",
    "Load",
    "Model",
    "Opening",
    "Rib",
    "Section",
    "Slab",
    "Soil",
    "Wall",
    "YieldLine",
    "Zone",
]
