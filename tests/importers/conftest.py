from itertools import pairwise

import ezdxf
import pytest

from limitopt import import_drawing


class Sheet:
    """A drawing in metres to add entities to."""

    def __init__(self, path):
        self.path = path
        self.document = ezdxf.new(units=6)
        self.space = self.document.modelspace()

    def add(self, kind, layer, *arguments, **options):
        attributes = {"layer": layer} | options.pop("dxfattribs", {})
        return getattr(self.space, f"add_{kind}")(*arguments, dxfattribs=attributes, **options)

    def box(self, layer, x0=0, y0=0, x1=6, y1=4):
        return self.add("lwpolyline", layer, [(x0, y0), (x1, y0), (x1, y1), (x0, y1)], close=True)

    def lines(self, layer, *points):
        for start, end in pairwise(points):
            self.add("line", layer, start, end)

    def save(self, **options):
        self.document.saveas(self.path, **options)
        return self.path

    def read(self, **options):
        return import_drawing(self.save(), **options)


@pytest.fixture
def sheet(tmp_path):
    return Sheet(tmp_path / "plan.dxf")
