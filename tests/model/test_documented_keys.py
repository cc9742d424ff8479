"""The manual's pages on input say what the code does."""

import re
from pathlib import Path

import numpy as np
import pytest

import limitopt
from limitopt import model

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)


def test_the_models_shown_are_valid(write):
    areas = [limitopt.check(limitopt.load(write(b))).area for b in blocks("model-file.md", "toml")]
    assert areas == pytest.approx([38, 9 * np.pi], rel=1e-3)


def test_every_key_is_described():
    pages = ["model-file.md", "short-form.md", "design.md"]
    words = set(re.findall(r"\w+", "".join((DOCS / page).read_text("utf-8") for page in pages)))
    kinds = "Model Slab Edge Circle Capacity Bars Section Opening Zone Wall Column Rib Load"
    kinds += " Soil YieldLine Concrete Gridlines"
    keys = {key for kind in kinds.split() for key in getattr(model, kind).model_fields}
    assert keys - words == set()


def test_a_saved_result_reads_as_shown(saved, monkeypatch):
    monkeypatch.chdir(saved[1].parent)
    found = {}
    exec(blocks("saved-results.md", "python")[0], found)
    assert found["points"].min(axis=0) == pytest.approx([0, 0])
    assert found["points"].max(axis=0) == pytest.approx([6, 4])
