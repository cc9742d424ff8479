"""`limitopt study`."""

import csv

import pytest


def test_json_csv_and_picture_hold_the_same_study(cli, simple_file, tmp_path):
    table, picture = tmp_path / "rows.csv", tmp_path / "rows.svg"
    options = ["--meshes", "diagonal", "--degrees", "1,2/2", "--levels", 2, "--exact", 24]
    outcome = cli("study", simple_file, *options, "--json", "--csv", table, "--plot", picture)
    assert outcome.status == 0 and outcome.err.count("triangles") == 4
    rows = [row for series in outcome.json["series"] for row in series["rows"]]
    lines = list(csv.DictReader(table.read_text().splitlines()))
    assert [float(line["upper"]) for line in lines] == [row["upper"] for row in rows]
    assert [line["lower_degree"] for line in lines] == ["", "", "2", "2"]
    assert outcome.json["lower"] <= 24 <= outcome.json["upper"] == min(r["upper"] for r in rows)
    assert "Distance from 24" in picture.read_text(encoding="utf-8")


def test_the_summary_marks_the_estimate_and_a_limit_sets_the_status(cli, simple_file):
    outcome = cli("study", simple_file, "--meshes", "crossed", "--max-elements", 20, "-q")
    assert (outcome.status, outcome.err) == (3, "")
    assert "element limit" in outcome.out
    assert "Extrapolated estimate, not a bound: 24.000" in outcome.out
    lower, upper = outcome.out.split("verified: ")[1].splitlines()[0].split(" to ")
    assert 23.99 < float(lower) <= 24 <= float(upper) < 24.01


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--meshes", "cross"], "did you mean 'crossed'"),
        (["--refinements", "move"], "did you mean 'moving'"),
        (["--degrees", "4-2"], "UPPER/LOWER"),
        (["--degrees", "3/1"], "the lower degree"),
        (["--degrees", "0"], "the upper degree"),
        (["--degrees", "1", "--gap", "1%"], "needs a lower bound"),
        (["--levels", "0"], "levels"),
        (["--exact", "nan"], "exact"),
        (["--combination", "A"], "the model has none"),
        (["--max-elements", "3"], "over the element limit"),
        (["--csv", "no-such-folder/rows.csv"], "does not exist"),
        (["--plot", "rows.doc"], "must end in"),
    ],
)
def test_bad_options_are_refused_before_any_solve(cli, simple_file, options, message):
    outcome = cli("study", simple_file, *options)
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.startswith("error: ") and message in outcome.err
