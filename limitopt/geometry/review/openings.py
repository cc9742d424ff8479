"""Warn of pressure that falls in an opening, and so is not carried."""

from collections.abc import Iterator

import shapely

from limitopt.base.arrays import norm
from limitopt.geometry.review.findings import Finding, named
from limitopt.geometry.review.sides import TOUCHING, Sides

# Nearly every floor has a riser or two, so a smaller share of a load is not worth a warning.
_NOTABLE = 0.05


def _open_rims(sides: Sides) -> dict[int, tuple[float, float]]:
    """Return for each opening the length of slab around it, and the share of that which is free.

    An opening that is loaded, or has a line load on its rim, has been thought of and is left out.
    """
    plan, rims = sides.plan, dict[int, list[float]]()
    is_loaded = plan.loaded_segments
    lengths = norm(plan.points[plan.segments[:, 1]] - plan.points[plan.segments[:, 0]])
    for side in sides.all:
        if side.feature.role == "opening" and side.kind != "symmetry":
            segments = sides.segments_along(side)
            free = segments[plan.segment_hold[segments] == 0]
            rim = rims.setdefault(side.feature.index, [0.0, 0.0, 0.0])
            for i, part in enumerate((segments, free, segments[is_loaded[segments]])):
                rim[i] += float(lengths[part].sum())
    return {
        index: (whole, free / whole)
        for index, (whole, free, loaded) in rims.items()
        if free > TOUCHING and not loaded and not sides.model.openings[index].loaded
    }


def loads_in_openings(sides: Sides) -> Iterator[Finding]:
    """Yield a finding for each pressure that loses a notable share in openings."""
    rims, openings = _open_rims(sides), sides.plan.features_of("opening")
    if not rims:
        return
    outline = sides.region(sides.plan.features[0])
    holes = [sides.region(openings[index]) for index in rims]
    for feature, load in zip(sides.plan.features_of("load"), sides.model.loads, strict=True):
        if load.kind != "area" or not load.peak:
            continue
        region = sides.region(feature).intersection(outline)
        for band in sides.plan.features_of("band"):
            if band.index == feature.index:
                region = region.intersection(sides.region(band))
        areas = dict(zip(rims, shapely.area(shapely.intersection(holes, region)), strict=True))
        # What would pass to supported sides of an opening does not bend the slab.
        if sum(areas[i] * rims[i][1] for i in rims) <= (_NOTABLE + TOUCHING) * region.area:
            continue
        hit = sorted((i for i in rims if areas[i] > 0), key=lambda i: -areas[i])
        yield Finding(
            "load in opening",
            feature.label,
            f"{sum(areas.values()) / region.area:.0%} of {feature.label} falls in "
            f"{named([openings[i].label for i in hit])} and is not carried: if a window or a "
            f"cover passes it to the slab, give {openings[hit[0]].label} loaded = true",
        )
