"""Panels that are asked for by name, on a sheet or on the user's own axes."""

import pytest
from matplotlib.figure import Figure

from limitopt import InputError


def titles(figure):
    return [axes.get_title("left") for axes in figure.axes]


@pytest.mark.parametrize("name", ["square", "strip"])
def test_the_panels_come_as_asked_and_do_not_overlap(solved, name):
    result = solved(name)
    figure = result.plot(panels=["mesh", "moment mesh", "mechanism", "convergence"])
    counts = [len(each.mesh.triangles) for each in (result.mechanism, result.moments)]
    assert titles(figure) == [
        f"Mesh of the mechanism: {counts[0]} triangles",
        f"Mesh of the moments: {counts[1]} triangles",
        "Mechanism",
        "Bounds after each round",
    ]
    boxes = [axes.get_position() for axes in figure.axes]
    assert all(box.count_overlaps(boxes) == 1 and 0 < box.y0 < box.y1 < 1 for box in boxes)


def test_moments_on_own_axes_say_which_loads_they_carry(solved):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert solved("square").plot(panels="mx", ax=left, solve=False) is figure
    solved("square").plot(panels="mx", ax=right)
    assert [each.split("\n")[1] for each in titles(figure)] == [
        "at the lower bound",
        "under the applied loads",
    ]


@pytest.mark.parametrize(
    ("method", "options", "words"),
    [
        ("bracket", {"panels": "mechansim"}, "did you mean 'mechanism'"),
        ("bracket", {"panels": []}, "no panel is given"),
        ("bracket", {"panels": "ribs"}, "has no ribs"),
        ("bracket", {"panels": "reactions"}, "no state under the applied loads"),
        ("bracket", {"panels": "mesh,mx", "ax": Figure().subplots()}, "as many matplotlib axes"),
        ("rigid", {"panels": "mx"}, "needs a moment field"),
    ],
)
def test_a_panel_that_cannot_be_drawn_is_refused(solved, method, options, words):
    with pytest.raises(InputError, match=words):
        solved("square", method).plot(solve=False, **options)


def test_the_command_takes_panels(cli, saved, tmp_path):
    assert cli("verify", saved[1], "--plot", tmp_path / "a.svg", "--panels", "mesh").status == 0
    assert "Mesh of the mechanism" in (tmp_path / "a.svg").read_text("utf-8")
    assert "give --plot FILE too" in cli("verify", saved[1], "--panels", "mesh").err


def test_own_axes_name_the_combination(solved):
    ax = Figure().subplots()
    solved("markup").combinations["light"].plot(ax=ax)
    assert ax.get_title("left") == "Mechanism\nin light"


def test_a_method_without_moments_refuses_their_panels_before_it_solves(cli, tmp_path):
    options = "--method", "rigid", "--plot", tmp_path / "a.png", "--panels", "mx"
    assert "this method has no moments" in cli("solve", "absent.toml", *options).err
