"""A mistake gets status 2 and one line that names the file, the item and the cause."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import limitopt
from limitopt import spacegrid

SLAB_COMMANDS = ["solve", "check", "study", "design", "sweep"]
TEXT_COMMANDS = [*SLAB_COMMANDS, "buckle", "grid"]
EDGES = '["simple", "clamped", "free", "simple"]'
COLUMN = "[[columns]]\nat = [4.5, 3]"

MISTAKES = [
    ("6.25", "6,25", "not a decimal comma"),
    ("6.25", '"6,25"', "load 1 value is '6,25': write a decimal point"),
    ("30.5", "30,5", "not a decimal comma"),
    ("[4.5, 3]", "[4,5, 3]", "column 1 at has 3 numbers, not 2: write a decimal point"),
    ("[6, 4]", '[6, "four"]', "slab outline point 3 y must be a number, not 'four'"),
    ("[4.5, 3]", "[nan, 3]", "column 1 at x must be a finite number"),
    ("[[columns]]", "[[colums]]", "unknown key 'colums': did you mean 'columns'?"),
    ("scaled", "scale", "load 1 has the unknown key 'scale': did you mean 'scaled'?"),
    ('"clamped"', '"clampd"', "entry 2 has the unknown word 'clampd': did you mean 'clamped'?"),
    ('"clamped"', '"ｃｌａｍｐ"', "did you mean 'clamped'?"),
    ('"kN"', '"kNN"', "did you mean 'kN'?"),
    ("[6, 4], [0, 4]", "[0, 4], [6, 4]", "slab crosses itself near (3.00, 2.00)"),
    ('"free", ', "", "slab has 4 sides but 3 edges"),
    ("30.5", "-30.5", "slab capacity mx must not be negative"),
    ("30.5", "inf", "slab capacity mx must be a finite number"),
    ("true", "false", "has no scaled load"),
]
# These show only once the model is laid out.
MISPLACED = [
    ("[4.5, 3]", "[7, 3]", "column 1 is off the slab"),
    (COLUMN, "[[walls]]\nline = [[7, 0], [7, 4]]", "wall 1 is off the slab"),
    ('"area"', '"point"\nat = [3, 5]', "load 1 is off the slab"),
    ('"area"', '"line"\nline = [[3, 1], [3, 5]]', "load 1 is off the slab"),
    (EDGES, '"free"', "so it can turn as a rigid body"),
    ('"area"', '"point"\nat = [4.5, 3]', "the scaled loads stand wholly on supports"),
]


def assert_refused(outcome, path, words):
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.startswith(f"error: {path}: ")
    assert outcome.err.count("\n") == 1
    assert words in outcome.err


@pytest.mark.parametrize("name", SLAB_COMMANDS)
@pytest.mark.parametrize(("clean", "typed", "words"), MISTAKES)
def test_mistakes_in_a_model(command, write, sample, name, clean, typed, words):
    path = write(sample(name).replace(clean, typed))
    assert_refused(command(name, path), path, words)


@pytest.mark.parametrize("name", SLAB_COMMANDS)
@pytest.mark.parametrize(("clean", "typed", "words"), MISPLACED)
def test_misplaced_items(command, write, sample, name, clean, typed, words):
    path = write(sample(name).replace(clean, typed))
    assert_refused(command(name, path), path, words)


def test_a_sweep_with_one_valid_case_notes_misplaced_items_in_its_rows(write, bay):
    vary = {"columns.1.at.x": [7, 4, 8]}
    with ThreadPoolExecutor(1) as executor:
        rows = limitopt.sweep(limitopt.load(write(bay)), vary, gap=0.5, executor=executor).rows
    assert [row.status for row in rows] == ["failed", "converged", "failed"]
    assert "column 1 is off the slab" in rows[0].note


@pytest.mark.parametrize(
    ("name", "clean", "typed", "words"),
    [
        ("buckle", "0.33", "0,33", "not a decimal comma"),
        ("buckle", "radius", "radios", "did you mean 'radius'?"),
        ("buckle", '"flow"', '"flwo"', "did you mean 'flow'?"),
        ("buckle", "= 280", "= -280", "yield_stress must be greater than zero"),
        ("buckle", "= 280", "= nan", "yield_stress must be a finite number"),
        ("grid", "1.5", "1,5", "not a decimal comma"),
        ("grid", "depth", "dept", "did you mean 'depth'?"),
        ("grid", '"diaphragm"', '"diafragm"', "did you mean 'diaphragm'?"),
        ("grid", "= 24,", "= -24,", "tension must be greater than zero"),
    ],
)
def test_mistakes_in_plates_and_roofs(cli, write, sample, name, clean, typed, words):
    path = write(sample(name).replace(clean, typed))
    assert_refused(cli(name, path), path, words)


@pytest.mark.parametrize("name", [*TEXT_COMMANDS, "verify", "import"])
def test_files_that_cannot_be_read(command, write, tmp_path, name):
    assert_refused(command(name, tmp_path / "absent"), tmp_path / "absent", "no such file")
    assert_refused(command(name, tmp_path), tmp_path, "cannot be read")
    kind = {"verify": "is not a saved result", "import": "is not a DXF file"}
    empty, picture = write(b"", "empty"), write(b"\x89PNG\r\n\x1a\n\0\0\0\r", "picture")
    assert_refused(command(name, empty), empty, kind.get(name, "is empty"))
    assert_refused(command(name, picture), picture, kind.get(name, "is not a text file"))


@pytest.mark.parametrize("name", TEXT_COMMANDS)
def test_every_command_applies_the_limits(command, write, name):
    for text, words in [
        ("#" * 10_000_001, "limit of 10 MB"),
        ("a = [" + "[1, 2], " * 20_001 + "]", "limit of 20,000 points"),
        ("a = " + "[" * 33 + "]" * 33, "limit of 32 levels"),
    ]:
        path = write(text)
        assert_refused(command(name, path), path, words)


def test_items_of_lists_are_named_in_words():
    with pytest.raises(limitopt.InputError, match=r"^hole 1 point 2 y must be a number"):
        limitopt.Load(kind="area", value=1, holes=[[[0, 0], [1, "a"], [0, 1]]])


def test_a_patch_is_named_in_the_singular(write, sample):
    with pytest.raises(limitopt.InputError, match=": patch 1 has the unknown key"):
        spacegrid.load(write(sample("grid") + "[[patches]]\nwrong = 1"))
