"""Files as people save and type them give the clean file's model."""

import codecs
import json
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import limitopt
from limitopt import buckling, spacegrid

SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-le"),
    "code page": lambda text: f"# kN/m², größer\n{text}".encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "capitals": lambda text: text.upper(),
    "JSON": lambda text: json.dumps(tomllib.loads(text)),
    "numbers in quotes": lambda text: json.loads(
        json.dumps(tomllib.loads(text)), parse_int=str, parse_float=str
    ),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("way", SAVED_AS)
@pytest.mark.parametrize(
    ("name", "load"),
    [("solve", limitopt.load), ("buckle", buckling.load), ("grid", spacegrid.load)],
)
def test_every_kind_of_file_reads_however_it_was_saved(write, sample, name, load, way):
    text = sample(name).partition("\n")[2]  # without the title
    assert load(write(SAVED_AS[way](text), "other")) == load(write(text))


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        *[('"simple"', f'"{word}"') for word in ("pinned", "Hinged", "simply supported")],
        ('"simple"', '"simply–supported"'),
        ('"clamped"', '"fixed"'),
        ('"clamped"', '"ｃｌａｍｐｅｄ"'),
        ("6.25", '" 6.25"'),
        ("6.25", '"６．２５"'),
        ("6.25", ".625e1"),
        ("20,", "20.,"),
        ("m_top", "M-Top"),
    ],
)
def test_other_spellings(write, bay, clean, typed):
    assert limitopt.load(write(bay.replace(clean, typed), "other")) == limitopt.load(write(bay))


@pytest.mark.parametrize(
    ("encoding", "title", "read_as"), [("cp1252", "Décke", "Décke"), ("cp1250", "Płyta", "P³yta")]
)
def test_a_guessed_code_page_is_announced(cli, write, bay, encoding, title, read_as):
    clean = cli("check", write(bay), "--json")
    outcome = cli("check", write(bay.replace("Bay", title).encode(encoding)), "--json")
    assert outcome.json == clean.json | {"title": read_as}
    assert outcome.err.startswith("warning: ")
    assert f'if "{read_as}" is garbled, save the file as UTF-8' in outcome.err


def test_a_code_page_that_breaks_the_syntax_is_named(cli, write, bay):
    outcome = cli("check", write(bay.replace("Bay", "床版の表").encode("cp932")))
    assert outcome.status == 2
    assert "save it as UTF-8" in outcome.err
    assert "paths" not in outcome.err
    assert "curly" not in outcome.err


@pytest.mark.parametrize("name", ["check", "buckle", "grid"])
def test_text_cannot_steer_the_terminal(cli, write, sample, name):
    text = 'title = "[red]A\\u001b[2J\\u009b\\rB"\n' + sample(name).partition("\n")[2]
    assert "[red]A\ufffd[2J\ufffd\ufffdB" in cli(name, write(text)).out


def test_names_in_errors_cannot_steer_the_terminal(cli, write, bay):
    outcome = cli("check", write(bay.replace("at = [4.5, 3]", 'name = "\\u001b[2J"\nat = [9, 9]')))
    assert "column 1 (\ufffd[2J) is off the slab" in outcome.err


TEXT = st.text(max_size=12) | st.text("\"'\\#\n\r .5,=[{Trueé−\u00a0", max_size=12)
SIZE = st.floats(1e-3, 1e6)
POINT = st.tuples(SIZE, SIZE.map(lambda size: -size))
STRENGTH = SIZE | st.just("design") | st.fixed_dictionaries({"design": TEXT, "ratio": SIZE})
CAPACITY = st.one_of(
    st.fixed_dictionaries({"mx": STRENGTH, "my": STRENGTH}, optional={"m_top": SIZE}),
    st.fixed_dictionaries({"criterion": st.just("tresca"), "m": SIZE}),
    st.builds(lambda angle, m: {"bars": [{"angle": angle, "m": m}]}, SIZE, STRENGTH),
    st.just({"m": {"diameter": "12 mm", "spacing": 0.2, "depth": 0.2, "fy": 435e3, "fc": 2e4}}),
)
EDGE = st.sampled_from(["free", "simple", "resting"]) | st.builds(
    limitopt.Edge, kind=st.just("clamped"), hogging=SIZE
)


@st.composite
def models(draw):
    x, case = draw(SIZE), draw(TEXT)
    circle = st.fixed_dictionaries({"centre": POINT, "radius": SIZE})
    line = st.lists(POINT, min_size=2, max_size=5, unique=True)

    def some(**keys):
        return draw(st.lists(st.fixed_dictionaries({"name": TEXT, **keys}), max_size=2))

    return limitopt.Model(
        title=draw(TEXT),
        slab={
            "outline": [[0, 0], [x, 0], [0, x]],
            "edges": draw(EDGE | st.lists(EDGE, min_size=3, max_size=3)),
            "capacity": draw(CAPACITY),
        },
        openings=some(circle=circle, edges=EDGE),
        zones=some(circle=circle, capacity=CAPACITY),
        walls=some(line=line, resting=st.booleans()),
        columns=some(at=POINT, diameter=SIZE),
        ribs=some(line=line, sagging=STRENGTH),
        loads=[{"kind": "point", "at": draw(POINT), "value": draw(SIZE), "case": case}],
        combinations=[{"name": draw(TEXT), "factors": {case: draw(SIZE)}}],
    )


@settings(derandomize=True, max_examples=40, deadline=None, database=None)
@given(model=models())
def test_a_model_survives_being_written_and_read(tmp_path_factory, model):
    for name in ("round-trip.toml", "round-trip.json"):
        path = tmp_path_factory.getbasetemp() / name
        model.save(path)
        assert limitopt.load(path) == model
