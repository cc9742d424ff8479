from functools import cache

import pytest

import limitopt

EAST, NORTH = 512_345.0, 5_412_345.0
MARKUP = '<script>document.title="ran"</script> $\\frac{$ & {{ 7 * 7 }} \x1b[31m'


def rectangle(a, b, edges, capacity, loads=None, origin=(0, 0), **more):
    x, y = origin
    outline = [[x, y], [x + a, y], [x + a, y + b], [x, y + b]]
    slab = {"outline": outline, "edges": edges, "capacity": capacity}
    return {"slab": slab, "loads": loads or [{"kind": "area", "value": 1}], **more}


BOTH = {"m": 1, "m_top": 1}
SPAN = ["free", "simple", "free", "simple"]
PROPPED = ["free", "simple", "free", "clamped"]
RIB = {"line": [[0, 0.5], [4, 0.5]], "sagging": 60, "hogging": 60}
MODELS = {
    "span": rectangle(4, 2, SPAN, {"m": 30}, origin=(EAST, NORTH)),
    "square": rectangle(1, 1, "simple", BOTH),
    "strip": rectangle(50, 1, PROPPED, BOTH),
    "ribbed": rectangle(4, 1, PROPPED, {"m": 10, "m_top": 10}, ribs=[RIB]),
    "no strength": rectangle(1, 1, ["clamped", "free", "free", "free"], {"m": 1}),
    "overloaded": rectangle(
        2,
        1,
        SPAN,
        BOTH,
        [{"kind": "area", "value": 4, "scaled": False}, {"kind": "area", "value": 1}],
    ),
    "tipping": rectangle(
        3,
        1,
        ["free", "free", "free", "resting"],
        {"m": 100, "m_top": 100},
        [
            {"kind": "area", "value": 1, "scaled": False},
            {"kind": "line", "line": [[3, 0], [3, 1]], "value": 1},
        ],
        walls=[{"line": [[2, 0], [2, 1]], "resting": True}],
    ),
    "markup": rectangle(
        2,
        1,
        SPAN,
        BOTH,
        [{"name": MARKUP, "kind": "area", "value": 1, "case": "<i>$"}],
        title=MARKUP,
        combinations=[
            {"name": "light", "factors": {"<i>$": 1}},
            {"name": MARKUP, "factors": {"<i>$": 2}},
        ],
    ),
}


@pytest.fixture(scope="session")
def solved():
    """Each model is solved once: solved("square"), or solved("square", "rigid")."""

    @cache
    def solve(name, method="bracket"):
        model = limitopt.Model.from_dict(MODELS[name])
        return limitopt.solve(model, gap=0.03, method=method, start_elements=24)

    return solve
