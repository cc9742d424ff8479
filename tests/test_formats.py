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
