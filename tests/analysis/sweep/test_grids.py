"""Parameter grids, the table, and resuming."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest

import limitopt
from limitopt.analysis.sweep.numbers import Numbers

MX = "slab.capacity.mx"


def brackets(row, exact):
    return row.lower <= exact * (1 + 1e-6) and exact <= row.upper * (1 + 1e-6) and row.gap <= 0.2


def read(path):
    with open(path, encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_grid_gives_a_table_and_a_chart(sweep, strip, tmp_path):
    span, told = "slab.outline.2.x + slab.outline.3.x", []
    result = sweep(
        strip,
        {MX: np.array([2, 4]), span: [2, 4]},
        out=tmp_path / "a.csv",
        progress=lambda *counts: told.append(counts),
    )
    assert [tuple(row.values.values()) for row in result.rows] == [(2, 2), (2, 4), (4, 2), (4, 4)]
    assert all(brackets(row, 8 * row.values[MX] / row.values[span] ** 2) for row in result.rows)
    assert result.converged and result.worst is result.rows[1]
    assert told == [(done, 4) for done in range(5)]
    assert [float(row["lower"]) for row in read(tmp_path / "a.csv")] == [
        r.lower for r in result.rows
    ]
    drawn = [list(line.get_ydata()) for line in result.plot(tmp_path / "a.png").axes[0].lines]
    assert drawn[:2] == [
        [getattr(row, key) for row in result.rows[::2]] for key in ("upper", "lower")
    ]


def test_function_with_text_values_and_failures(sweep, strip, threads, tmp_path):
    def build(kind):
        if kind == "=1+1":
            raise KeyError("no\nsuch kind")
        return strip.replace(slab=strip.slab.replace(edges=kind.strip("$^")))

    grid = {"kind": ["=1+1", "free", "$^simple$"]}
    result = sweep(build, grid, out=tmp_path / "a.csv")
    assert [row.status for row in result.rows] == ["failed", "failed", "converged"]
    assert "KeyError" in result.rows[0].note and "nothing supports" in result.rows[1].note
    assert not result.converged and "2 failed" in result.summary()
    assert read(tmp_path / "a.csv")[0]["kind"] == "'=1+1"
    result.plot(tmp_path / "a.svg")
    assert sweep(build, grid, out=tmp_path / "a.csv").rows == result.rows
    assert threads.submitted == 2
    assert sweep(build, grid, out=tmp_path / "a.csv", retry_failed=True).resumed == 1


def test_rigid_method_has_only_upper_bounds(sweep, strip):
    result = sweep(strip, {MX: [4, 2]}, method="rigid", max_elements=30)
    assert result.worst.lower is None and 1 - 1e-6 <= result.worst.upper < 1.1
    assert "at most" in result.summary() and result.plot().axes


def test_names_reach_defaults_wildcards_and_sections(strip):
    bars = {"diameter": "12 mm", "spacing": 0.2, "depth": 0.2, "fy": "435 MPa", "fc": "20 MPa"}
    model = strip.replace(
        slab=strip.slab.replace(capacity={"m": bars}),
        ribs=[{"line": [[0, y], [4, y]], "sagging": 1} for y in (0, 1)],
    )
    values = {
        "ribs.*.hogging": 3,
        "Loads.Snow.value": 7,
        "slab.capacity.m_top": 5,
        "slab.capacity.m.diameter": 16,
    }
    assert Numbers(model, values).model(values) == model.replace(
        slab=model.slab.replace(capacity={"m": bars | {"diameter": "16 mm"}, "m_top": 5}),
        ribs=[rib.replace(hogging=3) for rib in model.ribs],
        loads=[model.loads[0].replace(value=7)],
    )


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({"slab.capasity.mx": [1]}, "did you mean 'capacity'"),
        ({"loads.2.value": [1]}, "choose 1 to 1, 'snow'"),
        ({"loads.0.value": [1]}, "choose 1 to 1"),
        ({"ribs.*.sagging": [1]}, "nothing there"),
        ({"slab.outline.2": [1]}, "more than one number"),
        ({"loads.1.scaled": [1]}, "not a number"),
        ({"loads.1.value": [1], "loads.snow.value": [2]}, "vary one number"),
        ({MX: [1, 1.0]}, "each given once"),
        ({MX: []}, "one value or more"),
        ({MX: 3}, "list of values"),
        ({MX: [float("nan")]}, "finite numbers"),
        ({MX: [-1, -2]}, "must not be negative"),
        ({MX: range(1000), "slab.capacity.my": range(1000)}, "over 100,000 cases"),
        ({"gap": [1]}, "is a column"),
        ({}, "nothing to sweep"),
    ],
)
def test_bad_grids(sweep, strip, vary, words):
    with pytest.raises(limitopt.InputError, match=words):
        sweep(strip, vary)


def test_resumes_from_any_cut_and_takes_more_values(sweep, strip, threads, tmp_path):
    out = tmp_path / "a.csv"
    first = sweep(strip, {MX: [1, 2]}, out=out)
    whole = out.read_bytes()
    # The last cut leaves a whole row that lacks only its line end.
    for cut, solved in [(60, 1), (2, 1), (1, 0)]:
        out.write_bytes(whole[:-cut])
        before = threads.submitted
        again = sweep(strip, {MX: [1, 2]}, out=out)
        assert threads.submitted - before == solved and again.rows[0] == first.rows[0]
        assert len(read(out)) == 2
    more = sweep(strip, {MX: [1.0, 1.5, 2.0]}, out=out)
    assert more.resumed == 2 and [row[MX] for row in read(out)] == ["1.0", "1.5", "2.0"]


def test_refuses_what_is_not_its_own(sweep, strip, tmp_path):
    out, grid = tmp_path / "a.csv", {MX: [2]}
    sweep(strip, grid, out=out)
    saved = out.read_text()
    heavier = strip.replace(loads=[strip.loads[0].replace(value=2)])
    for text, model, vary, options, words in [
        (saved, heavier, grid, {}, "have changed"),
        (saved, strip, grid, {"gap": 0.1}, "have changed"),
        (saved, strip, {MX: [3]}, {}, "have changed"),
        (saved.replace("\n2,", "\n2,1"), strip, grid, {}, "line 2 has been edited"),
        ("my,own\n1,2\n", strip, grid, {}, "its columns"),
    ]:
        out.write_text(text)
        with pytest.raises(limitopt.InputError, match=words):
            sweep(model, vary, out=out, **options)
        assert out.read_text() == text
    assert brackets(sweep(heavier, grid, out=out, restart=True).worst, 0.5)


def test_a_changed_mesh_is_a_changed_model(sweep, tmp_path):
    for name in ("square.toml", "square.msh"):
        shutil.copy(Path(__file__).parents[3] / "meshes" / name, tmp_path)
    arguments = limitopt.load(tmp_path / "square.toml"), {"loads.1.value": [2]}
    assert brackets(sweep(*arguments, out=tmp_path / "a.csv").worst, 12)
    with open(tmp_path / "square.msh", "a") as file:
        file.write("\n")
    with pytest.raises(limitopt.InputError, match="have changed"):
        sweep(*arguments, out=tmp_path / "a.csv")


def test_ctrl_c_returns_the_rows_so_far(sweep, strip, tmp_path):
    def interrupt(done, _):
        if done:
            raise KeyboardInterrupt

    result = sweep(strip, {MX: [1, 2, 3]}, out=tmp_path / "a.csv", progress=interrupt)
    assert len(result.rows) == len(read(tmp_path / "a.csv")) == 1
    assert not result.converged and "2 not run" in result.summary()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--vary", MX], "NAME=VALUES"),
        (["--vary", f"{MX}=1:2"], "FIRST:LAST:STEP"),
        (["--vary", f"{MX}=1:2:0.3"], "miss 2"),
        (["--vary", f"{MX}=1,5:3:1"], "decimal comma"),
        (["--vary", f"{MX}=1", "--vary", f"{MX}=2"], "given twice"),
        (["--vary", f"{MX}=1", "--out", "a.txt"], "must end in .csv"),
        (["--vary", f"{MX}=1", "--plot", "missing/a.png"], "does not exist"),
        (["--vary", f"{MX}=1", "--workers", "0"], "number of workers"),
        (["--path", "0,0 1,1"], "need --move"),
        (["--move", "snow"], "needs 'path' or 'area'"),
        (["--move", "snow", "--path", "0,0 1,5,1"], "decimal commas"),
        (["--move", "snow", "--area", "slab"], "cannot move"),
        (["--move", "lorry", "--area", "slab"], "choose from 'snow'"),
    ],
)
def test_bad_commands(cli, strip, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    strip.save("a.toml")
    done = cli("sweep", "a.toml", *arguments)
    assert done.status == 2 and words in done.err
    assert [path.name for path in tmp_path.iterdir()] == ["a.toml"]
