"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import ezdxf
import pytest

import limitopt
from limitopt.adaptive.moving import Moves

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These pages' blocks are models or fragments, which are read in tests/input and below.
NOT_PROGRAMS = ["model-file.md", "saved-results.md", "meshes.md"]
RUNNABLE = [
    page
    for page in PAGES
    if re.search("```(sh|python)", page.read_text("utf-8")) and page.name not in NOT_PROGRAMS
]
# The long examples run with these options added, to keep the tests short.
HASTE = {
    "design.md": {"design": {"gap": 0.3, "confirm": False}, "solve": {"gap": 0.3}},
    "gallery.md": {"solve": {"gap": 0.3}},
    "studies.md": {"study": {"up_to": 40}},
    "sweeps.md": {
        "sweep": {
            "gap": 0.9,
            "max_elements": 40,
            "refine": False,
            "executor": ThreadPoolExecutor(1),
        }
    },
}


def hasty(function, added):
    return lambda *arguments, **options: function(*arguments, **options | added)


def draw_plan(path):
    drawing = ezdxf.new(units=ezdxf.units.MM)
    outline = [(0, 0), (6000, 0), (6000, 4000), (0, 4000)]
    for layer in ("A-FLOR", "simple"):
        drawing.modelspace().add_lwpolyline(outline, close=True, dxfattribs={"layer": layer})
    drawing.saveas(path)


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_examples_run(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Nothing here depends on how fine the additions to a result are.
    monkeypatch.setattr("limitopt.analysis.completion._GAP_OF_LINES", 0.5)
    monkeypatch.setattr("limitopt.adaptive.applied._MOST_TRIANGLES", 40)
    monkeypatch.setattr("limitopt.analysis.design.required._MORE_TRIANGLES", 40)
    if page.name == "sweeps.md":
        monkeypatch.setattr("limitopt.adaptive.steps._FIRST_MOVES", Moves(0, 0.0))
    for name, added in HASTE.get(page.name, {}).items():
        monkeypatch.setattr(limitopt, name, hasty(getattr(limitopt, name), added))
    draw_plan("plan.dxf")
    text, names, done = page.read_text("utf-8"), {"limitopt": limitopt}, 0
    for name, content in re.findall(r"as\s`([\w.]+)`:\n\n```toml\n(.*?)```", text, re.DOTALL):
        Path(name).write_text(content, "utf-8")
    for language, code in re.findall(r"```(sh|python)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(code, names)
            done += 1
            continue
        for line in re.findall(r"^limitopt (.*)", code.replace("\\\n", ""), re.MULTILINE):
            if "--scheduler" in line:  # tests/sweep starts a cluster of its own
                continue
            arguments, _, target = line.partition(" > ")
            outcome = cli(*shlex.split(arguments, comments=True))
            assert outcome.status == 0, outcome.err
            if target:
                Path(target).write_text(outcome.out, "utf-8")
            done += 1
    assert done


def test_the_model_with_its_own_mesh_is_valid(tmp_path):
    shown = re.findall(r"```toml\n(.*?)```", (ROOT / "docs" / "meshes.md").read_text("utf-8"), re.S)
    (tmp_path / "deck.toml").write_text(shown[0], "utf-8")
    shutil.copy(ROOT / "meshes" / "deck.msh", tmp_path)
    assert len(limitopt.check(limitopt.load(tmp_path / "deck.toml")).to_dict()["supports"]) == 3


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))
    for name, anchor in links:
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_every_page_is_listed_and_every_public_name_is_described():
    assert all(f"docs/{page.name}" in PAGES[0].read_text("utf-8") for page in PAGES[1:])
    words = {word for page in PAGES for word in re.findall(r"\w+", page.read_text("utf-8"))}
    assert set(limitopt.__all__) - words == set()
