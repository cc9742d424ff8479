from dataclasses import replace

import meshio
import numpy as np
import pytest

from limitopt.adaptive.candidates import upper_bound
from limitopt.adaptive.run import Run
from limitopt.base.arrays import cross
from limitopt.mesh.splitting import refine_uniformly
from limitopt.model.criteria import Johansen, VonMises
from limitopt.results.moments import utilisation


def areas(samples):
    a, b, c = samples.points[samples.triangles.T]
    return cross(b - a, c - a) / 2


def mean(samples, values):
    return np.average(values[samples.triangles].mean(axis=1), weights=areas(samples))


def test_samples_tile_the_slab_in_its_own_coordinates(solved):
    result = solved("span")
    outline = np.array(result.model.slab.outline)
    for samples in (result.mechanism, result.moments):
        assert areas(samples).min() > 0
        assert areas(samples).sum() == pytest.approx(8)
        assert samples.points.min(axis=0) == pytest.approx(outline[0], abs=1e-6)
        with pytest.raises(ValueError, match="read-only"):
            samples.points[0] = 0


def test_moments_of_a_span_are_the_beams(solved):
    result = solved("span")
    moments = result.moments
    assert mean(moments, moments.mx) == pytest.approx(result.lower * 4**2 / 12, rel=2e-3)
    assert moments.utilisation.max() == pytest.approx(1, abs=1e-3)
    assert (moments.utilisation >= moments.mx / 30 - 1e-5).all()
    # With no top steel, noise must not count as yielding.
    assert moments.utilisation.min() < 0.5


def test_twisting_moments_have_the_documented_sign(solved):
    # A held-down corner hogs along its diagonal, which at the origin lies at 45°.
    moments = solved("square").moments
    assert moments.mxy[moments.points.sum(axis=1) < 0.1].max() < -0.5


def test_utilisation_is_the_share_of_the_capacity():
    slab = Johansen([(0, 10), (90, 20)], [(0, 4), (90, 4)])
    moments = np.array([[5.0, 5, 0], [0, -3, 0], [0, 0, 1], [10, 20, 0], [0, 0, 0]])
    assert utilisation(slab, moments, 0) == pytest.approx([0.5, 0.75, 0.25, 1, 0], abs=1e-5)
    assert utilisation(VonMises(2), np.array([[0, 0, 1.0]]), 0) == pytest.approx(3**0.5 / 2, 1e-5)


def test_rib_moments_run_from_hogging_through_sagging_to_zero(solved):
    (rib,) = solved("ribbed").moments.ribs
    assert rib.rib == "rib 1"
    assert (np.diff(rib.points[:, 0]) > -1e-12).all()
    assert [rib.moment[0], rib.moment.max(), rib.moment[-1]] == pytest.approx([-60, 60, 0], abs=2)


def test_vtu_holds_both_bounds_even_from_different_meshes(solved, tmp_path):
    result = solved("square")
    case = result._case
    finer = upper_bound(
        refine_uniformly(solved("square", "rigid")._upper_bound.mechanism.slab), 1, Run()
    )
    result = replace(result, _cases=(replace(case, main=replace(case.main, upper_bound=finer)),))
    result.vtu(tmp_path / "square.vtu")
    grid = meshio.vtu.read(tmp_path / "square.vtu")
    pyramid = 1 - 2 * np.abs(grid.points[:, :2] - 0.5).max(axis=1)
    assert grid.point_data["deflection"] == pytest.approx(pyramid, abs=0.03)
    assert (grid.point_data["displacement"][:, 2] == -grid.point_data["deflection"]).all()
    for name in ("mx", "my", "mxy", "utilisation"):
        assert (grid.point_data[name] == getattr(result.moments, name)).all()


def test_vtu_keeps_survey_coordinates(solved, tmp_path):
    result = solved("span")
    result.vtu(tmp_path / "span.vtu")
    grid = meshio.vtu.read(tmp_path / "span.vtu")
    assert (grid.points[:, :2] == result.moments.points).all()
    from_middle = np.abs(grid.points[:, 0] - grid.points[:, 0].min() - 2)
    assert grid.point_data["deflection"][from_middle > 2 - 1e-8] == pytest.approx(0, abs=1e-6)
    assert grid.point_data["deflection"][from_middle < 0.2].min() > 0.8


@pytest.mark.parametrize("which", [("no strength",), ("square", "rigid")])
def test_without_moments_the_vtu_has_the_mechanism(solved, which, tmp_path):
    result = solved(*which)
    assert result.moments is None
    result.vtu(tmp_path / "a.vtu")
    fields = meshio.vtu.read(tmp_path / "a.vtu").point_data
    assert set(fields) == {"deflection", "displacement"}
    assert fields["deflection"].max() == 1
