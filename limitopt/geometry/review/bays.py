"""Warn of a model whose bays cannot give all the arrangements of a patterned load."""

from collections.abc import Iterator

from limitopt.geometry.omitted_arrangements import dividing_supports, is_mirrored
from limitopt.geometry.plan import Plan
from limitopt.geometry.review.findings import Finding


def bay_findings(plan: Plan) -> Iterator[Finding]:
    """Find the supports that divide a bay, and an edge of symmetry that mirrors the bays."""
    for label, number in dividing_supports(plan).items():
        yield Finding(
            "divided bay",
            label,
            f"{label} divides bay {number}, but a patterned load is on all of a bay or on none of "
            "it, so its spans are never loaded apart: add a gridline there",
        )
    if is_mirrored(plan):
        yield Finding(
            "mirrored pattern",
            "slab",
            "slab has an edge of symmetry, which mirrors the patterned loads too, so no "
            "arrangement that differs on its two sides is tried, and one may be far worse: model "
            "the whole slab, or give a one-way strip free sides",
        )
