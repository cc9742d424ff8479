"""Corner levers and corner fans, which lower the load of a roof.

Both roofs here sink by 1 at a ridge that runs along the long side and ends `hip` from the short
sides. An isotropic slab then dissipates m times the slope summed round the line where w = 0, and
m_top times the same sum over the part of that line which hogs.
"""

import math

from limitopt.reference import models, sawczuk
from limitopt.reference.arguments import positive
from limitopt.reference.patterns import best_geometry, roof
from limitopt.reference.published_result import Mechanism, Reference, least_of


def sawczuk_corner_levers(*, a: float = 1, b: float = 1, m: float = 1, top: float = 0) -> Reference:
    """An isotropic hinged rectangle whose yield lines may fork before the corners.

    Sawczuk, Janas and Zawidzki 1962, eq. 10.1, gives the parameter `top_limit`: levers lower the
    load while `top`, the ratio of top to bottom steel, is below it. Their load comes from a
    search over the work equation. `m` is a moment per unit width, and `load` is a pressure.
    Other parameters: a lever cuts `cut_x` and `cut_y` off the edges, and forks at (`x`, `y`).
    """
    positive(m=m)
    model = models.rectangle("Four hinged edges", a, b, "simple", models.steel(m, m, top))
    short, length = min(a, b), max(a, b) / min(a, b)
    root = math.sqrt(1 + 3 * length**2)
    limit = (1 + 2 * length**2 - root) / (length * (root - 1))
    plain, ridge = roof(a, b, m, m)
    found = [Mechanism("roof", plain, "eq. 5.5", ridge)]

    def with_levers(hip: float, fork: float, across: float, along: float) -> float:
        # Lengths are in short sides. The fork sinks by `fork`, and the cuts are shares of its
        # distances from the edges.
        if min(hip, fork, across, along) <= 0 or max(2 * hip / length, fork, across, along) > 1:
            return math.inf
        cut_short, cut_long = across * fork / 2, along * fork * hip
        lift = fork / (1 / across + 1 / along - 1)
        lever = (1 + top) * lift * (cut_short / cut_long + cut_long / cut_short)
        slopes = 4 * length + 2 / hip + 4 * (lever - cut_short / hip - 2 * cut_long)
        volume = length / 2 - hip / 3 - 4 * cut_short * cut_long * fork / 6
        return m / short**2 * slopes / volume

    if top < limit:
        hip = 0.999 * roof(1, length, 1, 1)[1]["y"]
        size = 1 - top / limit
        start = [hip, 0.9 * math.sqrt(size), 0.35 * size, 0.35 * size / (2 * hip)]
        load, (hip, fork, across, along) = best_geometry(with_levers, start)
        first, second = ("x", "y") if a <= b else ("y", "x")
        geometry = {first: fork * short / 2, second: fork * hip * short}
        geometry[f"cut_{first}"] = across * geometry[first]
        geometry[f"cut_{second}"] = along * geometry[second]
        found.append(Mechanism("corner levers", load, "section 10", geometry))
    return least_of(found, model, sawczuk.AUTHORS, design={"top_limit": limit})


def kwiecinski_corner_fans(*, a: float = 1, b: float = 1, m: float = 1) -> Reference:
    """An isotropic clamped rectangle with as much top as bottom steel, and fans in its corners.

    Kwieciński 1962, section 14, quotes Sobotka's loads for b/a = 1 and 2 without the shapes. The
    fans here are quarter ellipses that touch both edges; they give those loads within 0.13%.
    `m` is a moment per unit width, and `load` is a pressure. Parameters: (`x`, `y`), the centre
    of the first fan, and `hip`, the distance from the ridge to the short sides.
    """
    positive(m=m)
    model = models.rectangle("Four clamped edges", a, b, "clamped", models.steel(m, m, 1))
    short, length = min(a, b), max(a, b) / min(a, b)
    unit, rounded_off = 2 * m / short**2, 1 - math.pi / 4

    def with_fans(hip: float, centre: float) -> float:
        if not (0 < hip <= length / 2 and 0 <= centre <= 1):
            return math.inf
        slopes = 4 * length + 2 / hip - 4 * centre * rounded_off * (2 * hip + 1 / (2 * hip))
        return unit * slopes / (length / 2 - hip / 3 - 2 / 3 * centre**3 * hip * rounded_off)

    def from_the_middle(flat: float) -> float:
        # Seen from the middle, each flat part spans the angle ±flat, and fans fill the rest.
        if not 0 <= flat <= math.pi / 4:
            return math.inf
        fan, tangent = math.pi / 4 - flat, math.tan(flat)
        return unit * 24 * (tangent + fan) / (tangent + fan * (1 + tangent**2))

    load, (hip, centre) = best_geometry(with_fans, [0.45, 0.6])
    first, second = ("x", "y") if a <= b else ("y", "x")
    geometry = {first: centre * short / 2, second: centre * hip * short, "hip": hip * short}
    found = [
        Mechanism("roof", roof(a, b, 2 * m, 2 * m)[0], "section 14"),
        Mechanism("corner fans", load, "section 14, after Sobotka 1961", geometry),
    ]
    central = {"central fans": best_geometry(from_the_middle, [0.5])[0]} if a == b else {}
    return least_of(found, model, "Kwieciński 1962", central)
