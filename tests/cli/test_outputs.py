"""Files are written whole or not at all, and a run ends quietly however it is cut short."""

import os
import signal

import pytest

import limitopt

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")
MAIN = "from limitopt.cli import main; main()"
OUTPUTS = {
    "solve": ["--plot a.png", "--report a.html", "--vtu a.vtu", "--save a.npz"],
    "check": ["--plot a.png"],
    "verify": ["--plot a.png", "--report a.html", "--vtu a.vtu"],
    "study": ["--plot a.png", "--csv a.csv"],
    "design": ["--out a.toml", "--plot a.png", "--map a.csv"],
    "sweep": ["--out a.csv", "--plot a.png"],
    "import": ["--out a.toml"],
    "buckle": ["--plot a.png"],
    "grid": ["--plot a.png", "--csv a.csv"],
}


@pytest.mark.parametrize(
    ("name", "output"), [(name, each) for name in OUTPUTS for each in OUTPUTS[name]]
)
def test_an_unwritable_output_is_reported_first(command, write, sample, tmp_path, name, output):
    option, file = output.split()
    (tmp_path / file).mkdir()
    for target, words in [
        (tmp_path / "absent" / file, f"the folder {tmp_path / 'absent'} does not exist: create it"),
        (tmp_path / file, "is not a file that can be replaced: choose another name"),
    ]:
        # Any work before the error would have shown its progress or its result.
        outcome = command(name, write(sample(name)), option, target)
        assert outcome == (2, "", f"error: {target}: {words}\n")


def test_the_input_is_not_overwritten(cli, write, sample):
    path = write(sample("design"))
    assert "is the input file" in cli("design", path, "--out", path).err
    assert path.read_text() == sample("design")


@posix
def test_a_full_disk_keeps_every_earlier_file(saved, tmp_path):
    import resource

    result, before = saved[0], resource.getrlimit(resource.RLIMIT_FSIZE)
    writers = {"a.npz": result.save, "a.vtu": result.vtu, "a.toml": result.model.save}
    writers["a.png"] = limitopt.check(result.model).plot
    for name, writer in writers.items():
        path = tmp_path / name
        writer(path)
        earlier = path.read_bytes()
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, before[1]))
        try:
            with pytest.raises(limitopt.LimitoptError, match=f"{name}: was not written"):
                writer(path)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)
        assert path.read_bytes() == earlier
    assert sorted(os.listdir(tmp_path)) == sorted(writers)


@posix
def test_a_kill_while_writing_keeps_the_earlier_file(python, write, bay):
    code = """
import resource, signal, sys, limitopt
model = limitopt.load(sys.argv[1]).replace(title="Changed")
sys.dont_write_bytecode = True
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
signal.signal(signal.SIGXFSZ, signal.SIG_DFL)  # killed at the hundredth byte
resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
model.save(sys.argv[1])
"""
    path = write(bay)
    assert python(code, path).returncode == -signal.SIGXFSZ
    assert path.read_text() == bay


@posix
def test_a_closed_pipe_is_silent_and_files_are_still_written(python, saved, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    done = python(MAIN, "verify", saved[1], "--vtu", tmp_path / "a.vtu", stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, "")
    assert b"</VTKFile>" in (tmp_path / "a.vtu").read_bytes()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_standard_output_is_a_failure(python):
    with open("/dev/full", "w") as full:
        done = python(MAIN, "example", "corner-bay", stdout=full)
    assert done.returncode == 1
    assert done.stderr == "error: the output was not written: No space left on device\n"


@pytest.mark.parametrize("module", ["typer", "shapely"])
def test_ctrl_c_while_starting_shows_no_traceback(python, write, bay, module):
    code = f"""
import sys
def interrupt(event, details):
    if event == "import" and details[0] == {module!r}:
        raise KeyboardInterrupt
sys.addaudithook(interrupt)
{MAIN}
"""
    done = python(code, "solve", write(bay))
    assert (done.returncode, done.stdout, done.stderr.strip()) == (130, "", "")
