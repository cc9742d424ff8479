"""Files of every released format keep opening. The fixtures are never rewritten."""

from pathlib import Path

import pytest

import limitopt

FIXTURES = Path(__file__).parent / "fixtures"


def test_a_result_of_format_1_verifies_and_holds_its_model():
    result = limitopt.verify(FIXTURES / "result-format-1.npz")
    assert (result.lower, result.upper) == pytest.approx((4.3198499573, 7.1088588498), rel=1e-9)
    assert result.combination == "ultimate"
    assert result.model == limitopt.load(FIXTURES / "model-format-1.toml")


def test_a_result_of_format_2_verifies_with_every_load_and_support():
    result = limitopt.verify(FIXTURES / "result-format-2.npz")
    assert (result.lower, result.upper) == pytest.approx((1.2478302305, 1.4673044957), rel=1e-9)
    assert result.model.soil and result.model.zones[0].rigid


def test_a_model_of_format_1_means_what_it_did():
    checked = limitopt.check(limitopt.load(FIXTURES / "model-format-1.toml")).to_dict()
    assert checked["area"] == pytest.approx(23)
    assert checked["supports"] == ["edge 1", "edge 2", "edge 4", "wall 1", "column 1"]


def test_a_true_bound_of_format_2_that_capped_a_huge_rib_keeps_its_value():
    result = limitopt.verify(FIXTURES / "huge-rib-format-2.npz")
    assert (result.lower, result.upper) == pytest.approx((6.8705548311, 7.0999938432), rel=1e-9)


def test_a_false_bound_of_format_2_is_rejected():
    """The slab tips over at a factor of 1.5, and the file states an upper bound of 0."""
    with pytest.raises(limitopt.VerificationError, match="leaves out some of the slab's resist"):
        limitopt.verify(FIXTURES / "false-zero-format-2.npz")


def test_a_result_of_format_3_verifies_with_its_proof_for_every_arrangement():
    result = limitopt.verify(FIXTURES / "result-format-3.npz")
    bounds = result.lower_every_arrangement, result.lower, result.upper
    assert bounds == pytest.approx((0.7871332334, 2.4666602009, 2.7142323656), rel=1e-9)


def test_patterned_loads_of_format_2_verify_for_what_they_cover(tmp_path):
    result = limitopt.verify(FIXTURES / "patterned-format-2.npz")
    assert (result.lower, result.upper) == pytest.approx((2.6695527706, 2.7142323656), rel=1e-9)
    assert "Adequate in bending only for the 7 arrangements" in result.summary()
    assert any("solve the model again" in each for each in result.warnings)
    result.save(tmp_path / "again.npz")
    assert limitopt.verify(tmp_path / "again.npz").lower == result.lower


def test_a_verdict_of_format_2_that_its_own_mechanisms_overturn_is_rejected():
    with pytest.raises(limitopt.VerificationError, match=r"at most 0\.85.* bays 1 to 4, 6 to 9"):
        limitopt.verify(FIXTURES / "outer-bays-format-2.npz")
