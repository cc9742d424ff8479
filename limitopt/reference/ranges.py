"""Slabs whose collapse load is known only to lie in a narrow range."""

import math
from dataclasses import replace

from limitopt.model import Model
from limitopt.reference import models
from limitopt.reference.arguments import one_of
from limitopt.reference.designs import kwiecinski_grid_design
from limitopt.reference.patterns import best_geometry
from limitopt.reference.published_result import Reference, known
from limitopt.reference.sawczuk import sawczuk_corner_column, sawczuk_three_edges

_COMPUTED = "computed with moment fields and mechanisms; not published"
# The ends of each range, and half of their last digit.
_RANGES = {
    "resting-square": (22.17, 22.19, 0.005),
    "three-edges": (12.47, 12.54, 0.005),
    "corner-column": (8.16, 8.28, 0.005),
    "grid-11.6": (45.94, 46.63, 0.005),
    "grid-11.6-top": (46.56, 47.08, 0.005),
    "grid-11.8-top": (96.0, 96.0, 0.0005),
}


def _with_top_steel(model: Model) -> Model:
    capacity = model.slab.capacity
    both_faces = capacity.replace(mx_top=capacity.mx, my_top=capacity.my)
    ribs = [rib.replace(hogging=rib.sagging) for rib in model.ribs]
    return model.replace(slab=model.slab.replace(capacity=both_faces), ribs=ribs)


def _lifting_corners(cut: float, fork: float) -> float:
    """The resting square with a lever that cuts `cut` off each corner and forks at (fork, fork).

    Held-down corners without top steel give 22.004. Here the lever also has to raise the load
    that stands on the corner, which is why the resting square is stronger.
    """
    if not 0 < cut < fork <= 0.5:
        return math.inf
    lift = 2 * fork / (2 * fork / cut - 1)
    return (8 + 4 * (2 * lift - 4 * cut)) / (1 / 3 - 4 * cut**2 * (2 * fork + lift) / 6)


def _by_hand(name: str) -> Reference:
    if name == "three-edges":
        return sawczuk_three_edges()
    if name == "corner-column":
        return sawczuk_corner_column()
    return kwiecinski_grid_design(n=2, ties="I II III" if "11.6" in name else "I III IV")


def known_range(*, name: str) -> Reference:
    """A unit square with m = 1 under unit pressure, whose load has been bracketed.

    - "resting-square": edges that may lift off, and as much top as bottom steel
    - "three-edges", "corner-column": `sawczuk_three_edges` and `sawczuk_corner_column`
    - "grid-11.6": the 2 × 2 grid of Kwieciński 1962, eq. 11.6
    - "grid-11.6-top", "grid-11.8-top": his eqs 11.6 and 11.8, with slab and ribs as strong in
      hogging as in sagging

    `load` is the pressure at the upper end of the range, and `alternatives` has the
    yield-line load of the same slab.
    """
    one_of("name", name, _RANGES)
    if name == "resting-square":
        model = models.rectangle("Resting square", 1, 1, "resting", models.steel(1, 1, 1))
        mechanism, load = "lifting corners", best_geometry(_lifting_corners, [0.15, 0.45])[0]
    else:
        hand = _by_hand(name)
        model = _with_top_steel(hand.model) if name.endswith("-top") else hand.model
        mechanism, load = hand.mechanism, hand.load
    lower, upper, rounding = _RANGES[name]
    interval = (lower - rounding, min(upper + rounding, load))
    result = known(upper, "computed", model, _COMPUTED, interval, kind="range")
    return replace(result, alternatives={mechanism: load})
