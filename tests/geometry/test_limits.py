"""Input past the limits is refused within 2 GB of address space."""

import io
import zipfile

import numpy as np
import pytest

pytest.importorskip("resource")

CAPPED = """
import os, resource
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # each thread reserves address space
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
from limitopt.cli import main
main()
"""


def crossing_walls(bay):
    steps = np.linspace(0.1, 3.9, 500)
    lines = [[[0, s], [6, s]] for s in steps.tolist()] + [[[s, 0], [s, 4]] for s in steps.tolist()]
    return bay + "".join(f"[[walls]]\nline = {line}\n" for line in lines)


def fine_circles(bay):
    return bay + "[[openings]]\ncircle = { radius = 1, sides = 1024 }\n" * 5_000


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda _: "a = [" + "[1,2]," * 1_600_000 + "]", "limit of 20,000 points"),
        (lambda _: '{"a":' * 100_000, "limit of 32 levels"),
        (lambda _: "a." * 1_000_000 + "a = 1", "limit of 32 levels"),
        (crossing_walls, "limit of 200,000 triangles"),
        (fine_circles, "limit of 200,000 triangles"),
    ],
)
def test_huge_models(python, write, bay, make, words):
    done = python(CAPPED, "check", write(make(bay)))
    assert done.returncode == 2
    assert words in done.stderr


def test_many_fine_openings_close_together_are_meshed(python, write, bay):
    circles = (
        f"[[openings]]\ncircle = {{ centre = [{3 + i / 50}, {2 + j / 50}], radius = 0.005, "
        "sides = 256 }\n"
        for i in range(6)
        for j in range(6)
    )
    done = python(CAPPED, "check", write(bay + "".join(circles)))
    assert done.returncode == 0, done.stderr


def test_an_endless_file(python):
    done = python(CAPPED, "check", "/dev/zero")
    assert done.returncode == 2
    assert "limit of 10 MB" in done.stderr


def test_an_archive_that_inflates_hugely(python, tmp_path):
    path = tmp_path / "huge.npz"
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("header.npy", "w") as member,
    ):
        for _ in range(301):
            member.write(bytes(1_000_000))
    done = python(CAPPED, "verify", path)
    assert done.returncode == 2
    assert "unpacks to more than the limit of 300 MB" in done.stderr


def test_an_array_that_would_grow_when_used(cli, tmp_path):
    np.savez_compressed(tmp_path / "narrow.npz", guides=np.zeros((10**7, 2, 2), np.int8))
    assert "limit of 300 MB" in cli("verify", tmp_path / "narrow.npz").err


def test_an_array_that_claims_to_be_huge(python, tmp_path):
    header, path = io.BytesIO(), tmp_path / "huge.npz"
    claim = {"descr": "<f8", "fortran_order": False, "shape": (10**10,)}
    np.lib.format.write_array_header_1_0(header, claim)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("header.npy", header.getvalue())
    done = python(CAPPED, "verify", path)
    assert done.returncode == 2
    assert "not of its stated size" in done.stderr
