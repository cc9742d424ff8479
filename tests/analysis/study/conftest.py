import pytest

from limitopt import reference


@pytest.fixture
def clamped():
    """Collapses at 42.851."""
    return reference.exact_square(edges="clamped").model


@pytest.fixture
def simple():
    """Collapses at 24."""
    return reference.exact_square().model


@pytest.fixture
def simple_file(simple, tmp_path):
    simple.save(path := tmp_path / "square.toml")
    return path
