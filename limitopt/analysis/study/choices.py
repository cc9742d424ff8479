"""From the user's choices to the series of a study."""

import math
from collections.abc import Iterable, Mapping
from itertools import product
from numbers import Real

from limitopt.adaptive.options import check_whole
from limitopt.base.errors import InputError
from limitopt.base.schema import suggestion
from limitopt.mesh.fields import MAX_DEGREE
from limitopt.mesh.structured import PATTERNS
from limitopt.mesh.tagging import MeshedSlab
from limitopt.results.convergence import Series

MESHES = ("unstructured", *PATTERNS)
REFINEMENTS = ("uniform", "adaptive", "moving")
ABSCISSAS = ("triangles", "unknowns", "time")

Degrees = tuple[int, int | None]


def _words(what: str, given: str | Iterable[str], valid: tuple[str, ...]) -> list[str]:
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    words = [str(word).strip().lower() for word in listed]
    if not words:
        raise InputError(f"no {what} is given: choose from {', '.join(valid)}")
    for word in words:
        if word not in valid:
            raise InputError(f"there is no {what} '{word}': {suggestion(word, valid)}")
    return list(dict.fromkeys(words))


def read_abscissa(against: str) -> str:
    """Return what a study is to be plotted against, or raise InputError."""
    return _words("quantity to plot against", str(against), ABSCISSAS)[0]


def _pairs(degrees: Iterable[Degrees]) -> list[Degrees]:
    try:
        pairs = [(upper, lower) for upper, lower in degrees]
    except (TypeError, ValueError):
        pairs = []
    if not pairs:
        raise InputError(
            f"degrees must list (upper, lower) pairs, as in [(1, None), (4, 2)], not {degrees!r}"
        )
    for upper, lower in pairs:
        check_whole("the upper degree", upper, 1, MAX_DEGREE)
        if lower is not None:
            check_whole("the lower degree", lower, 2, MAX_DEGREE)
    return list(dict.fromkeys((int(upper), lower and int(lower)) for upper, lower in pairs))


def chosen_series(
    meshes: str | Iterable[str], refinements: str | Iterable[str], degrees: Iterable[Degrees]
) -> list[Series]:
    """Return a series for each choice of mesh family, refinement and pair of degrees."""
    choices = product(
        _words("mesh family", meshes, MESHES),
        _words("refinement", refinements, REFINEMENTS),
        _pairs(degrees),
    )
    return [Series(mesh, refinement, *pair) for mesh, refinement, pair in choices]


def chosen_combination(slabs: Mapping[str | None, MeshedSlab], name: str | None) -> str | None:
    """Return the name of the combination to study. Raise InputError if unknown or ambiguous."""
    names = [each for each in slabs if each is not None]
    if name is None:
        if len(names) > 1:
            raise InputError(f"a study follows one combination: name one of {', '.join(names)}")
        return next(iter(slabs))
    if name not in names:
        advice = suggestion(str(name), names) if names else "the model has none, so leave it out"
        raise InputError(f"there is no combination '{name}': {advice}")
    return name


def check_exact(exact: object) -> None:
    """Raise InputError unless the exact collapse factor is None or a finite number above 0."""
    if exact is not None and not (isinstance(exact, Real) and 0 < float(exact) < math.inf):
        raise InputError(f"the exact collapse factor must be a number above 0, not {exact!r}")
