"""The quick subset of the validation suite, its failure rules and its runner."""

import csv
import re
import shutil
from dataclasses import replace

import pytest
from pytest import approx

from benchmarks.plate_theories import Row
from benchmarks.validation import command, recorded, report, solving, suite, tables
from benchmarks.validation.judging import Outcome
from benchmarks.validation.solving import Answer, Job
from limitopt import reference

DOCS = command.ROOT / "docs"
ENTRIES = {entry.name: entry for entry in suite.all_entries()}
EXACT = ENTRIES["exact/simple-square"]  # 24
FORMULA = ENTRIES["kwiecinski-grid/2x2-II"]  # at most 28


@pytest.mark.parametrize("name", [name for name, entry in ENTRIES.items() if entry.quick])
def test_quick_case(name):
    entry = ENTRIES[name]
    answers = [solving.solve(Job.of(entry, method), time_limit=300) for method in entry.methods]
    assert Outcome(entry, *answers).failures == []


def outcome(entry, lower, upper, rigid=100.0):
    return Outcome(entry, Answer(lower, upper), Answer(None, rigid))


@pytest.mark.parametrize(
    ("judged", "faults"),
    [
        (outcome(FORMULA, 28.001, 28.1), ["the lower bound"]),
        (outcome(FORMULA, 27.99, 28.3), ["by over the gap", "1.10% wide"]),
        (outcome(FORMULA, 27.0, 27.28), ["1.03% wide"]),
        (outcome(EXACT, 23.9, 23.999), ["misses the known load"]),
        (outcome(EXACT, 24.001, 24.1), ["the lower bound"]),
        (outcome(EXACT, 23.9, 24.1, rigid=23.99), ["the rigid bound"]),
        (outcome(FORMULA, 27.4, 27.5, rigid=27.3), ["the rigid bound"]),
        (Outcome(EXACT, Answer(error="it broke"), None), ["it broke", "not solved"]),
    ],
)
def test_each_rule_can_fail(judged, faults):
    assert len(judged.failures) == len(faults)
    assert all(fault in failure for fault, failure in zip(faults, judged.failures, strict=True))
    assert judged.verdict.startswith("FAILED")


@pytest.mark.parametrize(
    ("judged", "verdict"),
    [
        (outcome(EXACT, 23.9, 24.1), "exact"),
        (outcome(FORMULA, 27.9, 28.1), "exact within the gap"),
        (outcome(FORMULA, 27.3, 27.5), "too high by at least 1.8%"),
        (outcome(FORMULA, 27.3, 27.5, rigid=27.4), "too high by at least 2.1%"),
        (outcome(ENTRIES["range/three-edges"], 12.4, 12.5), "overlaps the range"),
        # A polygon is stronger than its circle's 6, and Rosman's rule of 2.883 is no bound.
        (outcome(ENTRIES["exact/circle-simple"], 6.003, 6.02), "exact"),
        (outcome(ENTRIES["rosman/combined-middle"], 3.0, 3.02), "too low by at least 3.8%"),
    ],
)
def test_verdicts(judged, verdict):
    assert judged.verdict == verdict


def test_a_better_mechanism_than_the_formula_also_limits_the_lower_bound():
    entry = ENTRIES["sawczuk-two-columns/corner-no-top"]
    between = (entry.reference.interval[1] + entry.reference.load) / 2
    assert "the lower bound" in outcome(entry, between, 1.001 * between).failures[0]


def test_the_ratio_k_of_a_bracket_is_rounded_outwards():
    slabs = [entry for entry in ENTRIES.values() if entry.family == "four-edges"]
    solved = [
        Outcome(each, Answer(each.measured / 1.5004, each.measured / 1.4996)) for each in slabs
    ]
    assert "| four-edges | 7 | 1.338 | 1.333 | 1.499 to 1.501 | 0 | 0 |" in tables.tested(solved)


def test_the_page_agrees_with_its_csv_files():
    page = (DOCS / report.PAGE).read_text("utf-8")
    assert report.retabulated(page, *recorded.read(DOCS)) == page


def test_the_readme_counts_the_published_formulas_as_the_csv_file_does():
    rows = list(csv.DictReader((DOCS / report.SLABS_CSV).read_text("utf-8").splitlines()))
    rows = [row for row in rows if not row["name"].startswith(("tested/", "map/"))]
    exact = [row for row in rows if row["kind"] == "exact"]
    cases = [row for row in rows if row["kind"] in ("upper bound", "estimate")]
    families = {row["name"].partition("/")[0] for row in cases}
    excesses = [
        float(row["formula"]) / min(float(row["upper"]), float(row["rigid"])) - 1 for row in cases
    ]
    over_1, over_10 = (sum(excess > share for excess in excesses) for share in (0.01, 0.1))
    readme = re.sub(r"\s+", " ", (command.ROOT / "README.md").read_text("utf-8"))
    assert all(row["verdict"] == "exact" for row in exact)
    assert f"all {len(exact)} cases with an exact solution" in readme
    assert f"{len(cases)} cases of {len(families)} families of published" in readme
    assert f"by more than 1% in {over_1} cases, and by more than 10% in {over_10} of" in readme


def test_equal_models_are_solved_once():
    renamed = replace(EXACT.reference, model=reference.exact_square().model.replace(title="Twin"))
    twins = [ENTRIES[f"tested/four-edges-slab-{number}"] for number in (11, 14)]
    jobs = solving.jobs_of([EXACT, replace(EXACT, reference=renamed), *twins])
    assert len({job.key for job in jobs}) == len(jobs) == 3


class Sandbox:
    """The runner in a scratch folder, on a few slabs, with a stand-in for the solver."""

    def __init__(self, root, monkeypatch):
        self.root, self.page = root, root / "docs" / report.PAGE
        self.solved, self.instead = [], {}
        self.entries = [EXACT, ENTRIES["tested/four-edges-slab-11"], ENTRIES["map/phi=2-alpha=1"]]
        self.plate = Row("A plate", "a quantity", None, 2.0, 2.0, 1e-5, "")
        self.page.parent.mkdir()
        shutil.copy(command.ROOT / "docs" / report.PAGE, self.page)
        monkeypatch.setattr(suite, "all_entries", lambda: self.entries)
        monkeypatch.setattr(solving, "solve", self._solve)
        for name in suite.PLATE_THEORIES:
            monkeypatch.setitem(suite.PLATE_THEORIES, name, lambda: [self.plate])

    def _solve(self, job, time_limit):
        self.solved.append(job)
        load = next(e.reference.load for e in self.entries if Job.of(e, job.method) == job)
        lower = 0.999 * load if job.method == "bracket" else None
        return self.instead.get(len(self.solved), Answer(lower, 1.001 * load, converged=True))

    def run(self, *arguments):
        return command.main([*arguments, "--workers", "1"], self.root)


@pytest.fixture
def sandbox(tmp_path, monkeypatch):
    return Sandbox(tmp_path, monkeypatch)


def test_an_interrupted_run_resumes_and_then_rewrites_the_page(sandbox):
    before = sandbox.page.read_text(encoding="utf-8")
    sandbox.instead[3] = Answer(1.0, 9000.0, stopped_by="interrupted")
    assert sandbox.run() == 3
    assert sandbox.page.read_text(encoding="utf-8") == before
    assert sandbox.run("--resume") == 0
    assert len(sandbox.solved) == 3 + 2
    after = sandbox.page.read_text(encoding="utf-8")
    assert "| exact | 1 | 1 | 0 | 0 |" in after and "The 4 solves" in after
    assert report.filled(after, {}) == report.filled(before, {})
    for part in ("formula", "tested", "map"):
        assert f"(images/validation-{part}.png)" in after
        assert (sandbox.page.parent / f"images/validation-{part}.png").stat().st_size > 5000
    table = (sandbox.page.parent / "validation-slabs.csv").read_text(encoding="utf-8")
    assert float(next(csv.DictReader(table.splitlines()))["lower"]) == approx(23.976)


def test_the_page_is_written_again_from_its_csv_files_without_a_solve(sandbox, capsys):
    assert sandbox.run() == 0
    shutil.rmtree(sandbox.root / "build")
    page, solves = sandbox.page.read_text("utf-8"), len(sandbox.solved)
    sandbox.page.write_text(page.replace("| exact | 1 |", "| exact | 7 |"), "utf-8")
    assert sandbox.run("--from-csv") == 0
    assert (sandbox.page.read_text("utf-8"), len(sandbox.solved)) == (page, solves)
    sandbox.entries.append(FORMULA)
    with pytest.raises(SystemExit):
        sandbox.run("--from-csv")
    assert f"differ in '{FORMULA.name}'" in capsys.readouterr().err


def test_partial_runs_leave_the_docs_alone(sandbox):
    before = sandbox.page.read_bytes()
    sandbox.instead[1] = Answer(20.0, 25.0, stopped_by="time limit")
    assert sandbox.run("SIMPLE") == 1
    assert sandbox.run("--redraw") == 1
    assert len(sandbox.solved) == 2
    assert "FAILED" in (sandbox.root / "build/validation/partial" / report.PAGE).read_text("utf-8")
    assert list(sandbox.page.parent.iterdir()) == [sandbox.page]
    assert sandbox.page.read_bytes() == before


def test_a_plate_theory_can_fail(sandbox):
    assert sandbox.run("space-grids") == 0
    sandbox.plate = replace(sandbox.plate, computed=2.001)
    assert sandbox.run("space-grids") == 1


def test_mistakes_are_refused_before_any_solve(sandbox, capsys):
    with pytest.raises(SystemExit):
        sandbox.run("simple", "no-such-case")
    assert "no case has 'no-such-case'" in capsys.readouterr().err
    sandbox.page.write_text("# A page without markers")
    with pytest.raises(SystemExit):
        sandbox.run()
    assert "needs exactly one" in capsys.readouterr().err and not sandbox.solved
