import itertools

import numpy as np
import pytest

import limitopt
from limitopt import examples
from limitopt.adaptive.candidates import upper_bound
from limitopt.adaptive.run import Run
from limitopt.results.tracing import rib_hinges, trace_yield_lines


def legend(figure):
    return {text.get_text() for text in figure.legends[0].get_texts()}


def titles(figure):
    return [axes.get_title("left") for axes in figure.axes]


def words(figure):
    return " ".join(" ".join(text.get_text() for text in figure.texts).split())


def test_a_square_is_traced_as_its_diagonals(solved):
    heavy = [
        fold
        for fold in trace_yield_lines(solved("square")._upper_bound)
        if fold.weights.max() > 0.3
    ]
    assert all(fold.sagging for fold in heavy)
    points = np.abs(np.vstack([fold.points for fold in heavy]))
    assert np.abs(points[:, 0] - points[:, 1]).max() < 0.05
    length = sum(np.hypot(*np.diff(fold.points, axis=0).T).sum() for fold in heavy)
    assert length == pytest.approx(2 * 2**0.5, rel=0.15)


def test_curvature_inside_triangles_is_traced_as_a_fan():
    slab = {
        "circle": {"radius": 1, "sides": 16},
        "edges": "clamped",
        "capacity": {"m": 1, "m_top": 1},
    }
    model = limitopt.Model(slab=slab, loads=[{"kind": "area", "value": 1}])
    bound = upper_bound(limitopt.check(model)._slab, 4, Run())
    folds = trace_yield_lines(bound)
    rays = np.array([each.points[[0, -1]] for each in folds if each.sagging])
    along, middle = rays[:, 1] - rays[:, 0], rays.mean(axis=1)
    radial = np.abs((along * middle).sum(axis=1)) / np.hypot(*along.T) / np.hypot(*middle.T)
    assert len(rays) >= 16
    assert np.median(radial) > 0.98
    rim = np.vstack([each.points for each in folds if not each.sagging])
    assert np.median(np.hypot(*rim.T)) == pytest.approx(0.5, abs=0.02)


def test_a_propped_rib_hinges_where_a_beam_does(solved):
    result = solved("ribbed")
    hinges = rib_hinges(result._upper_bound)
    x = {s: [4 * h.point[0] + 2 for h in hinges if h.sagging == s] for s in (True, False)}
    assert x[False] == pytest.approx([0], abs=0.05)
    assert np.mean(x[True]) == pytest.approx(4 * (2 - 2**0.5), abs=0.2)
    figure = result.plot()
    assert "Rib moments (kN·m)" in titles(figure)
    assert {"sagging rib hinge", "hogging rib hinge", "hogging rib moment"} <= legend(figure)


def test_a_slab_that_tips_over_has_no_yield_lines(solved):
    keys = legend(solved("tipping").plot(solve=False))
    assert {"lifts", "resting edge", "resting wall"} <= keys
    assert not any("yield line" in key for key in keys)


def test_hogging_is_dashed_so_that_it_reads_without_colour(solved):
    key = solved("strip").plot(solve=False).legends[0]
    styles = dict(zip((t.get_text() for t in key.get_texts()), key.legend_handles, strict=True))
    assert not styles["sagging yield line"].is_dashed()
    assert styles["hogging yield line"].is_dashed()


def test_lines_are_numbered_as_in_the_work_table(solved):
    result = solved("square", "rigid")
    (axes,) = result.plot().axes
    numbers = [text for text in axes.texts if text.get_text().isdigit()]
    assert len(numbers) == len(result.pattern.lines) > 0
    for text in numbers:
        line = result.pattern.lines[int(text.get_text()) - 1]
        detour = sum(np.hypot(*np.subtract(text.get_position(), e)) for e in (line.start, line.end))
        assert detour == pytest.approx(line.length)


@pytest.mark.parametrize(
    ("name", "solve", "panels", "says"),
    [
        ("span", False, 5, "Moments are those at the lower bound"),
        ("strip", True, 7, "Collapse factor: 0.004"),
        ("overloaded", False, 5, "the share of the unscaled loads that is carried"),
        ("overloaded", True, 7, "times the unscaled loads alone, just under the lower bound"),
        ("no strength", True, 1, "no strength against this load"),
    ],
)
def test_panels_fit_the_page_without_overlap(solved, name, solve, panels, says):
    figure = solved(name).plot(solve=solve)
    assert says in words(figure)
    assert len(figure.axes) == panels
    figure.draw_without_rendering()
    boxes = [each.get_tightbbox() for each in (*figure.axes, *figure.legends)]
    assert all(figure.bbox.padded(1).contains(*point) for box in boxes for point in box.corners())
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_users_text_is_not_read_as_a_formula(solved, tmp_path, suffix, start):
    figure = limitopt.check(solved("markup").model).plot(tmp_path / f"a.{suffix}")
    assert (tmp_path / f"a.{suffix}").read_bytes().startswith(start)
    assert r"\$\frac{\$" in words(figure)
    assert "\x1b" not in words(figure)


def test_each_kind_of_support_has_its_own_symbol():
    model = limitopt.Model(
        slab={
            "outline": [[0, 0], [3, 0], [6, 0], [6, 4], [3, 4], [0, 4]],
            "edges": [
                "simple",
                "resting",
                "free",
                {"kind": "clamped", "hogging": 1},
                "clamped",
                "symmetry",
            ],
            "capacity": {"m": 1},
        },
        walls=[{"line": [[1, 1], [1, 3]]}],
        columns=[{"at": [5, 1]}, {"at": [5, 3], "size": [0.3, 0.3], "joint": "rigid"}],
        loads=[
            {"kind": "line", "line": [[2, 1 + i / 2], [4, 1 + i / 2]], "value": i + 1}
            for i in range(5)
        ],
    )
    figure = limitopt.check(model).plot()
    assert legend(figure) == {
        *("free edge", "simple support", "resting edge", "clamped", "partly clamped"),
        *("line of symmetry", "wall", "point column", "rigid column", "line loads"),
    }
    labels = {text.get_text() for text in figure.axes[0].texts}
    assert labels == {"e1", "e2", "e4", "e5", "w1", "c1", "c2"}


@pytest.mark.parametrize(
    "name",
    [
        *("flat-slab", "skew-deck", "ribbed-floor", "balcony", "cover-plate"),
        *("tank-wall", "pad-footing", "bolted-end-plate", "masonry-panel"),
    ],
)
def test_the_gallerys_examples_are_valid_and_draw(name):
    checked = limitopt.check(limitopt.load(examples.path(name)))
    assert checked.warnings == ()
    assert words(checked.plot()) == examples.title(name)


def test_names_are_kept_and_stay_off_each_other_and_skew_bars_are_shown():
    columns = [{"name": f"Pile {i}", "at": [4 + 0.15 * i, 3]} for i in range(4)]
    slab = {
        "outline": [[0, 0], [9, 0], [9, 6], [0, 6]],
        "edges": ["clamped", "free", "free", "free"],
        "capacity": {"m": 1, "angle": 30},
    }
    model = limitopt.Model(slab=slab, columns=columns, loads=[{"kind": "area", "value": 1}])
    figure = limitopt.check(model).plot()
    figure.draw_without_rendering()
    (axes,) = figure.axes
    assert {text.get_text() for text in axes.texts} == {"e1", *(c["name"] for c in columns)}
    boxes = [text.get_window_extent() for text in axes.texts]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert "bars at 30°, 120°" in legend(figure)
    x, y = np.vstack([line for each in axes.collections for line in each.get_segments()]).T
    assert x.min() >= -1e-9 and x.max() <= 9 + 1e-9 and y.max() <= 1e-9
