"""Each way to install gives tools that run the main job outside the checkout, and find their models there."""

import re
import shutil

import pytest


@pytest.fixture(scope="module")
def build_dir(bin_dir):
    return bin_dir.parent


@pytest.fixture
def runs_the_main_job(run, small_run, tmp_path):
    def check(prefix):
        files = ["-in", small_run / "run.osw", "-spectra", small_run / "run.mzML", "-out", "out.osw"]
        run(prefix / "bin/NeuroRescore", *files, cwd=tmp_path, env={})
        assert b"VAR_NT_" in (tmp_path / "out.osw").read_bytes()
        # The models must be the installation's own, so it must fail without them.
        shutil.rmtree(prefix / "share/neurotopp/models")
        assert "installation lacks" in run(prefix / "bin/NeuroRescore", *files, cwd=tmp_path, env={}, expect=1)

    return check


def test_a_moved_installation_serves_programs_and_tools(run, root, build_dir, runs_the_main_job, tmp_path):
    run("cmake", "--install", build_dir, "--prefix", tmp_path / "first")
    prefix = (tmp_path / "first").rename(tmp_path / "moved here")

    example = tmp_path / "example"
    run("cmake", "-S", root / "examples/predict", "-B", example, "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", example)
    assert re.search(r"^y5\^1\t632\.336", run(example / "predict", "LGGNEQVTR", 2), re.MULTILINE)

    headers = sorted(path for path in (prefix / "include").rglob("*.h") if path.parent.name != "openms")
    (tmp_path / "all.cpp").write_text("".join(f'#include "{header}"\n' for header in headers))
    run("g++", "-std=c++17", "-fsyntax-only", "-I", prefix / "include", tmp_path / "all.cpp")

    runs_the_main_job(prefix)


def test_the_debian_package(run, build_dir, runs_the_main_job, tmp_path):
    if "NEUROTOPP_TORCH_ROOT:PATH=\n" not in (build_dir / "CMakeCache.txt").read_text():
        pytest.skip("the package is for Debian's LibTorch")
    run("cpack", "--config", build_dir / "CPackConfig.cmake", "-B", tmp_path)
    (package,) = tmp_path.glob("neurotopp_*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ("libopenms", "libtorch", "libopenblas0-openmp"))
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    runs_the_main_job(tmp_path / "root/usr")


def test_a_build_from_a_git_url(run, root, build_dir, runs_the_main_job, tmp_path):
    """Builds the last commit. With the options of the main build, the compiler cache supplies nearly all of it."""
    if not (root / ".git").exists():
        pytest.skip("needs a git checkout")
    clone = tmp_path / "clone"
    run("git", "clone", "--quiet", "--depth", 1, root.as_uri(), clone)
    options = re.findall(r"^(?:NEUROTOPP_|CMAKE_BUILD_TYPE).*=.*$", (build_dir / "CMakeCache.txt").read_text(), re.M)
    options = [f"-D{option}" for option in options] + ["-DNEUROTOPP_TESTS=OFF"]
    run("cmake", "-S", clone, "-B", clone / "build", "-G", "Ninja", *options)
    run("cmake", "--build", clone / "build", "--parallel", 2, timeout=3600)
    run("cmake", "--install", clone / "build", "--prefix", tmp_path / "prefix")
    shutil.rmtree(clone)
    runs_the_main_job(tmp_path / "prefix")
