import re
import sys

import pytest
from ezdxf.addons import r12writer

import limitopt
from limitopt import InputError
from limitopt.model import Designed


def test_the_command_writes_a_model_that_reads_back(sheet, cli, tmp_path):
    sheet.box("S-EDGE")
    sheet.lines("RIBS", (0, 2), (6, 2))
    sheet.add("text", "RIBS", "B1")
    sheet.add("solid", "OPENINGS", [(1, 1), (2, 2), (3, 1)])
    sheet.lines("GRID", (0, 0), (1, 1), (2, 0))
    arguments = ("import", sheet.save(), "--layer", "s-edge=outline")
    out = tmp_path / "plan.toml"

    printed, written = cli(*arguments), cli(*arguments, "--out", out, "--json")
    assert (printed.status, written.status) == (0, 0)
    assert printed.out == out.read_text(encoding="utf-8")
    assert "2 LINE" in printed.err
    assert "warning: SOLID on layer 'OPENINGS' is left out" in printed.err
    result = limitopt.import_drawing(sheet.path, layers={"S-EDGE": "outline"})
    assert limitopt.load(out) == result.model
    assert written.json == result.to_dict()
    assert result.read == (("RIBS", "LINE", "ribs", 1), ("S-EDGE", "LWPOLYLINE", "outline", 1))
    assert result.skipped == (
        ("GRID", "LINE", "the layer has no role", 2),
        ("OPENINGS", "SOLID", "this type is not read", 1),
        ("RIBS", "TEXT", "annotation", 1),
    )


def test_no_capacity_is_a_number_and_the_load_says_what_it_is(sheet):
    sheet.box("OUTLINE")
    sheet.lines("RIBS", (0, 2), (6, 2))
    model = sheet.read().model
    strengths = [layer.strength for layer in model.slab.capacity.layers()]
    strengths += [model.ribs[0].sagging, model.ribs[0].hogging]
    assert strengths == [Designed(design=True)] * 6
    assert [load.name.split(":")[0] for load in model.loads] == ["PLACEHOLDER"]


@pytest.mark.parametrize(
    ("code", "drawn", "unit", "length"),
    [(4, 6100, "m", 6.1), (5, 610, "m", 6.1), (1, 246, "ft", 20.5), (2, 20, "ft", 20)],
)
def test_units_are_honoured(sheet, code, drawn, unit, length):
    sheet.document.units = code
    sheet.box("OUTLINE", 0, 0, drawn, drawn)
    model = sheet.read().model
    assert (model.units.length, model.slab.outline[2]) == (unit, (length, length))


def test_a_drawing_without_units_needs_them_given(sheet):
    sheet.document.units = 0
    sheet.box("OUTLINE", 0, 0, 6000, 4000)
    with pytest.raises(InputError, match=r"plan\.dxf: states no units: give them with --units"):
        sheet.read()
    assert sheet.read(units="MM").model.slab.outline[2] == (6, 4)


def test_a_drawing_without_a_header_is_not_taken_for_metres(tmp_path):
    with r12writer(tmp_path / "old.dxf") as writer:
        writer.add_polyline_2d([(0, 0), (6, 0), (6, 4)], closed=True, layer="OUTLINE")
    with pytest.raises(InputError, match="states no units"):
        limitopt.import_drawing(tmp_path / "old.dxf")


def test_doubtful_units_get_a_warning(sheet):
    sheet.box("OUTLINE", 0, 0, 6000, 4000)
    assert "6000 m across" in sheet.read().warnings[0]
    assert "says that it is in m, but was read in mm" in sheet.read(units="mm").warnings[0]


def test_binary_drawings_are_read(sheet):
    sheet.box("OUTLINE")
    assert limitopt.import_drawing(sheet.save(fmt="bin")).model.slab.outline[2] == (6, 4)


def test_what_cannot_be_seen_in_plan_is_listed(sheet):
    sheet.box("OUTLINE")
    sheet.add("point", "COLUMNS", (1, 1), dxfattribs={"invisible": 1})
    sheet.add("circle", "COLUMNS", (1, 1), 0.2, dxfattribs={"extrusion": (1, 0, 0)})
    sheet.add("blockref", "COLUMNS", "elsewhere", (0, 0))
    sheet.document.paperspace().add_line((0, 0), (1, 1))
    result = sheet.read()
    assert not result.model.columns
    assert {entry.reason for entry in result.skipped} == {
        "invisible",
        "not drawn in plan",
        "its block is not in this file",
        "in paper space",
    }


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "has no outline: .* Layers found: 'EDGE'"),
        (["--layer", "EGDE=outline"], "nothing on layer 'egde'. Layers found: 'EDGE'"),
        (["--layer", "EDGE=outlien"], "did you mean 'outline'"),
        (["--layer", "EDGE"], "NAME=ROLE"),
        (["--layer", "EDGE=outline", "--layer", "edge=ribs"], "two roles"),
        (["--units", "furlong"], "--units has the unknown word"),
        (["--tolerance", "nan"], "greater than zero"),
        (["--layer", "EDGE=outline", "--tolerance", "5"], "over 1% of the slab's size"),
        (["--out", "plan.dxf"], "must end in .toml"),
    ],
)
def test_bad_options_are_explained(sheet, cli, options, message):
    sheet.box("EDGE")
    outcome = cli("import", sheet.save(), *options)
    assert (outcome.status, outcome.out) == (2, "")
    assert re.search(message, outcome.err)


def test_blocks_that_multiply_hugely_are_refused(sheet):
    sheet.document.blocks.new("0th").add_point((0, 0))
    for level in range(1, 20):
        block = sheet.document.blocks.new(f"{level}th")
        for _ in range(10):
            block.add_blockref(f"{level - 1}th", (0, 0))
    sheet.add("blockref", "0", "19th", (0, 0))
    with pytest.raises(InputError, match="limit of 200,000 entities"):
        sheet.read()


def test_a_huge_array_of_an_empty_block_is_refused(sheet):
    sheet.document.blocks.new("empty")
    sheet.add("blockref", "0", "empty", (0, 0)).grid(size=(30_000, 30_000), spacing=(1, 1))
    with pytest.raises(InputError, match="limit of 200,000 entities"):
        sheet.read()


def test_a_block_that_inserts_itself_is_refused(sheet):
    sheet.document.blocks.new("loop").add_blockref("loop", (1, 0))
    sheet.add("blockref", "0", "loop", (0, 0))
    with pytest.raises(InputError, match="'loop' inserts itself"):
        sheet.read()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda content: content[: len(content) // 2], "is damaged"),
        (lambda content: b"AC1032\0\0", "is a DWG file"),
        (lambda content: content.replace(b"\n 10\n", b"\n x\n"), "Invalid group code.*audit"),
        (lambda content: b"", "is not a DXF file"),
        (lambda content: content.replace(b"\n6.25\n", b"\nnan\n"), "not a usable number"),
    ],
)
def test_damaged_files_are_explained(sheet, capsys, damage, message):
    sheet.box("OUTLINE", x1=6.25)
    sheet.path.write_bytes(damage(sheet.save().read_bytes().replace(b"\r", b"")))
    with pytest.raises(InputError, match=rf"plan\.dxf: .*{message}"):
        limitopt.import_drawing(sheet.path)
    assert capsys.readouterr() == ("", "")


def test_without_ezdxf_the_message_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "ezdxf", None)
    outcome = cli("import", "plan.dxf")
    assert outcome.status == 1
    assert "pip install ezdxf" in outcome.err
