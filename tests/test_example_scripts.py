"""The scripts of examples/ run as they stand, and find what theory says."""

import runpy
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[1] / "examples"


@pytest.fixture
def script(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    return lambda name: runpy.run_path(str(FOLDER / f"{name}.py"))


def test_the_higher_degrees_converge_more_closely(script):
    low, high = (each.rows[-1] for each in script("two_degrees")["study"].series)
    assert low.elements == high.elements == 256
    assert low.lower < high.lower <= 42.851 <= high.upper < low.upper
    assert Path("two_degrees_meshes.png").exists()


def test_the_strips_together_carry_the_free_moment(script):
    names = script("column_strips")
    hogging, sagging = names["totals"]
    assert sagging - hogging == pytest.approx(12 * 6 * 5.6**2 / 8, rel=1e-5)
    assert 0.5 < names["share"] < 0.7


def test_the_figure_has_its_own_axes_and_no_others(script):
    names = script("paper_figure")
    assert names["figure"].axes == [names["left"], names["right"]]
    assert Path("paper_figure.pdf").read_bytes().startswith(b"%PDF")
