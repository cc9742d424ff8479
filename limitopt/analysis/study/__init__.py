"""Mesh-refinement studies."""

from limitopt.analysis.study.run import study
from limitopt.analysis.study.study_result import Study

__all__ = ["Study", "study"]
