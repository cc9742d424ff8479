"""Verified lower and upper bounds on the plastic collapse load of slabs.

The names listed here are the public API, with `limitopt.reference`, `limitopt.buckling` and
`limitopt.spacegrid`. They are imported on first use, so that the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from limitopt.base.notebook import RENDERERS as _RENDERERS
from limitopt.base.version import __version__ as __version__

if TYPE_CHECKING:
    from limitopt.analysis.check import check as check
    from limitopt.analysis.design.design_result import Design as Design
    from limitopt.analysis.design.required import CapacityMap as CapacityMap
    from limitopt.analysis.design.run import design as design
    from limitopt.analysis.drawings import import_drawing as import_drawing
    from limitopt.analysis.result import Result as Result
    from limitopt.analysis.result import verify as verify
    from limitopt.analysis.solve import solve as solve
    from limitopt.analysis.study import Study as Study
    from limitopt.analysis.study import study as study
    from limitopt.analysis.sweep.run import sweep as sweep
    from limitopt.analysis.sweep.sweep_result import Sweep as Sweep
    from limitopt.analysis.sweep.travel import Move as Move
    from limitopt.base.errors import InputError as InputError
    from limitopt.base.errors import LimitoptError as LimitoptError
    from limitopt.base.errors import NoDesignError as NoDesignError
    from limitopt.base.errors import VerificationError as VerificationError
    from limitopt.model import Bars as Bars
    from limitopt.model import Capacity as Capacity
    from limitopt.model import Circle as Circle
    from limitopt.model import Column as Column
    from limitopt.model import Combination as Combination
    from limitopt.model import Concrete as Concrete
    from limitopt.model import Designed as Designed
    from limitopt.model import Edge as Edge
    from limitopt.model import Gridlines as Gridlines
    from limitopt.model import Load as Load
    from limitopt.model import Model as Model
    from limitopt.model import Opening as Opening
    from limitopt.model import Rib as Rib
    from limitopt.model import Section as Section
    from limitopt.model import Slab as Slab
    from limitopt.model import Soil as Soil
    from limitopt.model import Wall as Wall
    from limitopt.model import YieldLine as YieldLine
    from limitopt.model import Zone as Zone
    from limitopt.model.model import load as load

_EXPORTS = {
    "base.errors": "InputError LimitoptError NoDesignError VerificationError",
    "analysis.check": "check",
    "analysis.design.required": "CapacityMap",
    "analysis.design.design_result": "Design",
    "analysis.design.run": "design",
    "analysis.result": "Result verify",
    "analysis.solve": "solve",
    "analysis.study": "Study study",
    "analysis.sweep.sweep_result": "Sweep",
    "analysis.sweep.run": "sweep",
    "analysis.sweep.travel": "Move",
    "analysis.drawings": "import_drawing",
    "model.model": "load",
    "model": "Bars Capacity Circle Column Combination Concrete Designed Edge Gridlines Load Model "
    "Opening Rib Section Slab Soil Wall YieldLine Zone",
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names.split()}
__all__ = sorted(_HOMES)
_RENDERERS["model"] = lambda model: import_module("limitopt.analysis.check").model_html(model)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'limitopt' has no attribute {name!r}")
    return getattr(import_module(f"limitopt.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
