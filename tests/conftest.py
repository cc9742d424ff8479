import gc
import json
import subprocess
import sys
from typing import NamedTuple

import pytest

import limitopt
from limitopt import examples
from limitopt.cli import run

BAY = """\
title = "Bay"
units = { length = "m", force = "kN" }

[slab]
outline = [[0, 0], [6, 0], [6, 4], [0, 4]]
edges = ["simple", "clamped", "free", "simple"]
capacity = { mx = 30.5, my = 20, m_top = 15 }

[[columns]]
at = [4.5, 3]

[[loads]]
kind = "area"
value = 6.25
scaled = true
"""

FULL_SEARCH = ("test_yield_lines.py", "test_known_loads.py", "test_validation.py")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def pytest_collection_finish():
    """The libraries' objects live as long as the run, so the collector need not visit them."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session", autouse=True)
def small_report_pictures():
    """They are still drawn, with a sixteenth of the pixels."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("limitopt.output.report.page._DPI", 40)
        yield


@pytest.fixture(scope="module", autouse=True)
def short_search_for_yield_lines(request):
    """Outside the tests of how low a bound is, any verified yield lines will do."""
    with pytest.MonkeyPatch.context() as patch:
        if request.path.name not in FULL_SEARCH:
            patch.setattr("limitopt.adaptive.rigid._MOST_CYCLES", 1)
        yield


@pytest.fixture
def cli(capsys):
    """Run the command in this process: cli("solve", path, "--json")."""

    def call(*arguments):
        capsys.readouterr()
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return call


@pytest.fixture(scope="session")
def bay():
    return BAY


@pytest.fixture
def write(tmp_path):
    """Write text, bytes, or keys as JSON, and return the path."""

    def call(content, name="model.toml"):
        text = json.dumps(content) if isinstance(content, dict) else content
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return tmp_path / name

    return call


@pytest.fixture
def command(cli, tmp_path):
    """Run a command on a file, with the options that it cannot do without."""
    needs = {
        "design": ["--out", tmp_path / "designed.toml"],
        "sweep": ["--vary", "loads.1.value=1,2", "--workers", 1, "--out", tmp_path / "rows.csv"],
    }
    return lambda name, path, *options: cli(name, path, *needs.get(name, []), *options)


@pytest.fixture
def sample():
    """The text of a valid file for a command."""
    others = {"buckle": "sandwich-plate", "grid": "space-grid"}

    def text(name):
        if name in others:
            return examples.text(others[name])
        return BAY.replace("my = 20", 'my = "design"') if name == "design" else BAY

    return text


@pytest.fixture(scope="session")
def python():
    """Run statements in a fresh interpreter."""

    def call(code, *arguments, **options):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        line = [sys.executable, "-c", code, *map(str, arguments)]
        return subprocess.run(line, encoding="utf-8", check=False, **streams)

    return call


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """A small result, and the file that holds it."""
    model = limitopt.Model(
        slab={
            "outline": [[0, 0], [6, 0], [6, 4], [0, 4]],
            "edges": "simple",
            "capacity": {"m": 30, "m_top": 20},
        },
        ribs=[{"line": [[0, 2], [6, 2]], "sagging": 20}],
        loads=[{"kind": "area", "value": 2, "scaled": False}, {"kind": "area", "value": 1}],
    )
    result = limitopt.solve(model, 0.2, start_elements=10, max_elements=60)
    path = tmp_path_factory.mktemp("saved") / "result.npz"
    result.save(path)
    return result, path


@pytest.fixture
def without_symmetry(monkeypatch):
    """Symmetric slabs are solved whole, like any others."""
    monkeypatch.setattr("limitopt.adaptive.symmetric._MOST_MIRRORS", 0)
