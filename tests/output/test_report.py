import html
import os
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import limitopt
from limitopt import examples
from limitopt.adaptive.proof import Proof
from limitopt.base.text import bounds_text, printable
from limitopt.output.applied_summary import reaction_tables
from limitopt.output.report.collapse import report_page
from limitopt.output.report.given import worked_section
from limitopt.output.report.tables import input_tables, steel_tables
from limitopt.output.summary import reaction_rows


def text_of(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page.partition("<body>")[2])).split())


@pytest.fixture(scope="module")
def marked_up(solved, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    solved("markup").report(path)
    return path


@pytest.fixture
def chromium(tmp_path):
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        if os.environ.get("CI") == "true":
            pytest.fail("chromium must be installed in CI")
        pytest.skip("chromium is not on PATH")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags.append(f"--user-data-dir={tmp_path / 'profile'}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")

    def run(*arguments):
        command = [program, *flags, *arguments]
        return subprocess.run(
            command, capture_output=True, encoding="utf-8", timeout=180, check=True
        )

    return run


def test_the_verdict_comes_first_and_the_rest_follows(solved, marked_up):
    result, page = solved("markup"), marked_up.read_text(encoding="utf-8")
    assert re.findall(r'<section id="(.*?)"', page) == [
        *("verdict", "mechanism", "reactions", "combinations", "input", "steel", "moments"),
        *("work", "convergence", "verification", "not-checked"),
    ]
    assert bounds_text(result.lower, result.upper) in text_of(page).partition("Input")[0]
    for row in reaction_tables(result._for_pictures.applied)[0][1]:
        assert " ".join(printable(" ".join(row)).split()) in text_of(page)
    assert {address[:15] for address in re.findall(r'(?:src|href)="(.*?)"', page)} == {
        "data:image/png;"
    }


def test_in_a_browser_users_text_stays_text_and_the_page_prints(chromium, marked_up, tmp_path):
    pdf = tmp_path / "report.pdf"
    page = chromium("--dump-dom", marked_up.as_uri()).stdout
    assert "<script" not in page
    assert "<i>" not in page
    assert "\x1b" not in page
    assert re.search(r"<title>&lt;script&gt;.*\{\{ 7 \* 7 \}\}", page)
    chromium(f"--print-to-pdf={pdf}", marked_up.as_uri())
    printed = pdf.read_bytes()
    assert 3 <= len(re.findall(rb"/Type /Page\b", printed)) <= 8
    assert printed.count(b"/Subtype /Image") >= page.count("<img") >= 4


def test_the_rigid_method_reports_its_work_equation_and_no_lower_bound(solved):
    text = text_of(report_page(solved("square", "rigid")))
    assert "Collapse factor: at most 24." in text
    assert "Work equation" in text
    assert "Reactions" not in text


def test_a_slab_with_no_strength_still_gets_a_report(solved):
    assert "No moment field" in text_of(report_page(solved("no strength")))


def test_a_field_is_no_lower_bound_until_the_unscaled_loads_are_carried(solved):
    result = solved("tipping")
    undecided = replace(result, _cases=(replace(result._case, unscaled=Proof()),))
    text = text_of(report_page(undecided))
    assert "which is not a lower bound" in text
    assert not re.search(r"\d to \d", text.partition("Convergence")[2])


def test_the_tables_hold_the_input_in_full(solved):
    def rows(model):
        tables = input_tables(limitopt.check(model).plan) + steel_tables(model)
        return [" ".join(" ".join(row).split()) for table in tables for row in table.rows]

    assert "edge 2 (512349, 5412345) to (512349, 5412347) simple" in rows(solved("span").model)
    floor = rows(limitopt.load(examples.path("flat-slab")))
    assert "column 6 (B2) (6, 6) 0.4 × 0.4, pinned" in floor
    assert "load 2 (stair flight) (12, 5), (15, 5) scaled 22 kN/m 66.00 kN" in floor
    assert any("12 mm at 175 mm, depth 219 mm" in row and row.endswith("59.59") for row in floor)


def test_a_result_without_additions_reports_its_state_at_collapse(solved):
    text = text_of(report_page(solved("span")))
    assert "Reactions at collapse" in text and "holds no straight yield lines" in text
    for row in reaction_rows(solved("span").statics):
        assert " ".join(row) in text


def test_equal_zones_are_listed_once_and_one_section_is_worked():
    floor = limitopt.load(examples.path("flat-slab"))
    squares = [[[x, 1], [x + 1, 1], [x + 1, 2], [x, 2]] for x in (1, 3, 5)]
    zones = [floor.zones[0].replace(name=f"Z{i}", outline=each) for i, each in enumerate(squares)]
    capacities, places = steel_tables(floor.replace(zones=zones))
    assert [row[0] for row in capacities.rows if row[0]] == ["slab", "zone 1 (Z0) and 2 like it"]
    ((_, where),) = places.rows
    assert "zone 3 (Z2) at (5.5, 1.5)" in " ".join(where.split())
    (worked,) = worked_section(floor)
    assert [row[2].split()[0] for row in worked.rows] == [
        *("646.3", "281.1", "14.06", "0.080", "59.59", "59.59")
    ]


def test_models_and_results_show_themselves_in_a_notebook(solved):
    result = solved("markup")
    for shown in (result._repr_html_(), result.model._repr_html_()):
        assert shown.startswith('<img src="data:image/png;base64,')
        assert "&lt;script&gt;" in shown
        assert "<script" not in shown
    unsupported = result.model.replace(slab=result.model.slab.replace(edges="free"))
    assert "cannot be solved as it is" in unsupported._repr_html_()


def test_both_commands_write_a_report_and_a_vtu(cli, solved, tmp_path):
    solved("no strength").model.save(tmp_path / "a.toml")
    for stem, command in [
        ("solved", ["solve", tmp_path / "a.toml", "--save", tmp_path / "a.npz"]),
        ("verified", ["verify", tmp_path / "a.npz"]),
    ]:
        report, vtu = tmp_path / f"{stem}.html", tmp_path / f"{stem}.vtu"
        assert cli(*command, "--report", report, "--vtu", vtu).status == 0
        assert "Collapse factor: 0" in report.read_text(encoding="utf-8")
        assert b"deflection" in vtu.read_bytes()


@pytest.mark.parametrize(
    ("option", "name", "cause"),
    [("--report", "a.pdf", "must end in .html"), ("--vtu", "no/a.vtu", "does not exist")],
)
def test_a_bad_path_is_refused_before_the_solve(cli, tmp_path, option, name, cause):
    outcome = cli("solve", examples.path("balcony"), option, tmp_path / name)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err


def test_the_job_and_the_notes_are_saved_and_run_in_the_header(solved, tmp_path):
    model = solved("span").model.replace(job="24-017", notes='Level 2"</style>\nrev. B')
    model.save(tmp_path / "a.toml")
    assert limitopt.load(tmp_path / "a.toml") == model
    result = limitopt.solve(model, 0.3, applied=True)
    result.report(tmp_path / "a.html", solve=False, model_file="a.toml")
    style, body = (tmp_path / "a.html").read_text(encoding="utf-8").split("</style>")
    assert all(text in style for text in ("Job 24-017", "Level 2", "rev. B", "a.toml"))
    assert "Reactions under the applied loads" in body


def test_studies_and_sweeps_show_themselves_in_a_notebook(solved):
    model = solved("span").model
    with ThreadPoolExecutor(1) as threads:
        sweep = limitopt.sweep(model, {"slab.capacity.m": [20, 30]}, gap=0.3, executor=threads)
    for each in (limitopt.study(model, levels=2), sweep):
        image, _, text = each._repr_html_().partition("<pre>")
        assert image.startswith("<img") and html.unescape(text).startswith(each.summary())
