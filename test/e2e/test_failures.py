"""Whatever goes wrong, the inputs stay as they were, and the output's name holds a whole file or none."""

import gzip
import resource
import shutil
import signal
import subprocess
import time

import pytest

NOT_FOUND, CORRUPT, EMPTY, CANNOT_WRITE, ILLEGAL, INCOMPATIBLE = 1, 3, 4, 5, 6, 11


@pytest.fixture
def folder(root, tmp_path):
    shutil.copytree(root / "test/data/formats", tmp_path, dirs_exist_ok=True)
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def refused(tool, folder):
    """Runs a tool that must fail with `code` and change nothing in the folder, and returns its message."""

    def attempt(code, source="tiny.pin", spectra="tiny.mzML", out="out.dat", **options):
        before = contents(folder)
        arguments = ["-in", source, "-spectra", spectra, "-out", out]
        output = tool("FragPresencePredictor", *arguments, expect=code, cwd=folder, **options)
        assert contents(folder) == before
        return output[output.index("Error") :]

    return attempt


@pytest.mark.parametrize(
    ("option", "name", "damage", "code", "message"),
    [
        ("source", "tiny.pin", lambda data: data[:-22], CORRUPT, "line 6"),
        ("source", "tiny.pin", lambda data: gzip.compress(data)[:-20], CORRUPT, "cut-off gzip"),
        ("source", "tiny.pin", lambda data: data.splitlines(keepends=True)[0], EMPTY, "no PSM"),
        ("source", "tiny.idXML", lambda data: data[:-100], CORRUPT, "cut off"),
        ("spectra", "tiny.mzML", lambda data: b"", EMPTY, "empty"),
        ("spectra", "tiny.mzML", lambda data: data[:3000] + bytes(512) + data[3512:], CORRUPT, "damaged"),
        ("spectra", "tiny.mgf", lambda data: data.replace(b"PEPMASS=", b"PEPMASS=1"), INCOMPATIBLE, "0 of 4 PSMs"),
    ],
)
def test_a_bad_input_is_named_and_an_old_output_is_kept(refused, folder, option, name, damage, code, message):
    (folder / name).write_bytes(damage((folder / name).read_bytes()))
    (folder / "out.dat").write_text("an earlier result")
    error = refused(code, **{option: name})
    assert name in error
    assert message in error


def test_wrong_paths(refused):
    assert "absent.mzML" in refused(NOT_FOUND, spectra="absent.mzML")
    assert "absent/out.pin" in refused(CANNOT_WRITE, out="absent/out.pin")
    assert "pin only" in refused(ILLEGAL, out="out.osw")


def file_size_limit(size):
    """A write past the limit fails as one to a full disk does."""
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.parametrize(("source", "out"), [("tiny.pin", "tiny.pin"), ("tiny.pep.xml", "out.idXML")])
def test_a_full_disk(refused, source, out):
    assert out in refused(CANNOT_WRITE, source=source, out=out, preexec_fn=file_size_limit(200))


def test_a_full_disk_under_an_osw_written_in_place(tool, data, tmp_path):
    source = data / "formats/osw/metabolites/merged.osw"
    osw = shutil.copyfile(source, tmp_path / "run.osw")
    arguments = ["-in", osw, "-chrom", *source.parent.glob("*.sqMass"), "-out", osw]
    output = tool("XICCoelutionScorer", *arguments, expect=CANNOT_WRITE, preexec_fn=file_size_limit(100_000))
    assert f"Cannot write '{osw}'" in output
    assert contents(tmp_path) == {"run.osw": source.read_bytes()}


@pytest.mark.parametrize("kill", [signal.SIGTERM, signal.SIGKILL])
def test_a_kill_while_writing_in_place(bin_dir, folder, kill):
    pin = folder / "tiny.pin"
    # Long protein lists make the writing last, and cost the scoring nothing.
    header, _, *rows = pin.read_text().splitlines()
    content = header + "\n" + "".join(row + "\t" + "P" * 400_000 + "\n" for row in rows * 50)
    pin.write_text(content)
    command = [bin_dir / "FragPresencePredictor", "-in", pin, "-spectra", folder / "tiny.mgf", "-out", pin]

    def writing():
        try:
            return any(path.stat().st_size > 0 for path in folder.glob(".partial-*"))
        except FileNotFoundError:
            return False

    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not writing():
            time.sleep(0.001)
        process.send_signal(kill)
    # If the tool was quicker than the signal, its output must be whole.
    after = pin.read_text()
    assert after == content or (after.count("\n") == 201 and "\tnt_" in after[:200] and len(after) > len(content))
    if kill == signal.SIGTERM:
        assert not list(folder.glob(".partial-*"))
