"""Programs built against an installation: those on OpenMS's objects, and one written for the first release."""

import re
import subprocess
import xml.etree.ElementTree as ET

import pytest

RELEASE = "8b10b4f"
RELEASED_COLUMNS = """
    frag_score frag_score_b frag_score_y frag_likelihood frag_seen frag_missing frag_unexpected spec_angle
    spec_angle_b spec_angle_y spec_correlation spec_entropy spec_explained rt_distance match_likelihood coel_net
    coel_net_odds coel_ions coel_unlisted coel_isotopes coel_similarity coel_accuracy coel_ms1 coel_ms1_isotopes
    coel_unique coel_explained xic_alpha xic_pss"""


@pytest.fixture(scope="module")
def prefix(run, bin_dir, tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    run("cmake", "--install", bin_dir.parent, "--prefix", folder)
    return folder


@pytest.fixture(scope="module")
def examples(run, root, bin_dir, prefix, tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    openms = re.findall(r"^OPEN(?:MS|SWATHALGO)_\w+:\w+=.*$", (bin_dir.parent / "CMakeCache.txt").read_text(), re.M)
    options = [f"-DCMAKE_PREFIX_PATH={prefix}", *(f"-D{option}" for option in openms)]
    run("cmake", "-S", root / "examples/openms", "-B", folder, "-G", "Ninja", *options)
    run("cmake", "--build", folder, "--parallel", 1)
    return folder


def our_values(path, element):
    """The values of each hit or feature, in the file's order."""
    return [
        {
            p.get("name"): float(p.get("value"))
            for p in own.findall("UserParam")
            if re.match("(var_)?nt_", p.get("name"))
        }
        for own in ET.parse(path).findall(element)
    ]


def assert_same_values(by_api, by_tool, element, rows):
    ours, theirs = our_values(by_api, element), our_values(by_tool, element)
    assert len(ours) == len(theirs) >= rows
    assert len(ours[0]) > 10 and len({tuple(row.values()) for row in ours}) > rows / 2
    assert ours == [pytest.approx(row, abs=1e-5) for row in theirs]


def test_psms_get_the_tools_values(run, tool, data, examples, tmp_path):
    source = data / "dda/shewanella/QC_Shew_18_02_Excerpt"
    ids, spectra = source.with_suffix(".idXML"), source.with_suffix(".mzML")
    run(examples / "rescore_psms", ids, spectra, tmp_path / "api.idXML")
    tool("NeuroRescore", "-in", ids, "-spectra", spectra, "-out", tmp_path / "tool.idXML")
    assert_same_values(tmp_path / "api.idXML", tmp_path / "tool.idXML", ".//PeptideHit", 800)
    assert (
        "nt_match_likelihood" in re.search('"extra_features" value="([^"]*)', (tmp_path / "api.idXML").read_text())[1]
    )
    other = data / "formats/spectra/demo.mzML"
    assert "precursor" in run(examples / "rescore_psms", ids, other, tmp_path / "wrong.idXML", expect=1)
    assert not (tmp_path / "wrong.idXML").exists()


def test_peak_groups_get_the_tools_values(run, tool, small_run, examples, tmp_path):
    library, features, spectra = tmp_path / "library.TraML", tmp_path / "in.featureXML", small_run / "run.mzML"
    tool("SpectrumPredictor", "-in", small_run / "proteins.fasta", "-out", library)
    run(
        "OpenSwathWorkflow",
        "-in",
        spectra,
        "-tr",
        library,
        "-out_features",
        features,
        "-rt_extraction_window",
        -1,
        "-force",
    )
    run(examples / "rescore_features", features, library, spectra, tmp_path / "api.featureXML")
    tool("NeuroRescore", "-in", features, "-tr", library, "-spectra", spectra, "-out", tmp_path / "tool.featureXML")
    assert_same_values(tmp_path / "api.featureXML", tmp_path / "tool.featureXML", "featureList/feature", 15)


@pytest.fixture(scope="module")
def released(run, root, tmp_path_factory):
    """The headers and models of the first release."""
    if subprocess.run(["git", "-C", root, "cat-file", "-e", RELEASE], capture_output=True, check=False).returncode != 0:
        pytest.skip("needs the project's history")
    folder = tmp_path_factory.mktemp("released")
    run("git", "-C", root, "archive", "--output", folder / "files.tar", RELEASE, "include", "share/neurotopp/models")
    run("tar", "-xf", "files.tar", cwd=folder)
    return folder


def test_a_program_of_the_first_release_runs_with_its_models(run, root, prefix, released, small_run, tmp_path):
    source = root / "test/released/0.1.0/Program.cpp"
    run("g++", "-std=c++17", "-fsyntax-only", "-I", released / "include", source)
    (library,) = prefix.glob("lib*/**/libneurotopp.so")
    run(
        "g++",
        "-std=c++17",
        "-I",
        prefix / "include",
        source,
        library,
        f"-Wl,-rpath,{library.parent}",
        "-o",
        tmp_path / "program",
    )
    models = [released / f"share/neurotopp/models/{name}.safetensors" for name in ("peptide", "coelution")]
    output = run(tmp_path / "program", small_run / "run.osw", small_run / "run.mzML", *models, tmp_path)
    values = {name: float(value) for name, value in (line.split("\t") for line in output.splitlines())}
    # As that release gave them.
    assert (values["irt"], values["y5"]) == pytest.approx((-8.681, 0.18232), abs=1e-3)
    assert (values["problem"], values["unlisted"], values["unscored"], values["targets"]) == (0, 0, 0, 2)
    assert values["own_angle"] > 0.98 and values["profiles"] > 5
    assert set(RELEASED_COLUMNS.split()) <= set(values)
    assert min(values[name] for name in ("frag_score", "spec_angle", "coel_net", "xic_pss")) > 0.1


def parameters_of(ini):
    def walk(node, path):
        for item in node:
            name = f"{path}:{item.get('name')}"
            if item.tag == "NODE":
                yield from walk(item, name)
            else:
                yield name, item.get("value", [entry.get("value") for entry in item])

    return {name: value for name, value in walk(ET.parse(ini).getroot(), "") if not name.endswith(":version")}


def test_the_ini_files_of_the_first_release_open_whole(tool, root, small_run, tmp_path):
    inis = sorted((root / "test/released/0.1.0").glob("*.ini"))
    assert len(inis) == 5
    for ini in inis:
        edited = tmp_path / ini.name
        edited.write_text(ini.read_text().replace('name="seed" value="1"', 'name="seed" value="77"'))
        tool(ini.stem, "-ini", edited, "-write_ini", tmp_path / "now.ini")
        before, now = parameters_of(edited), parameters_of(tmp_path / "now.ini")
        assert "77" in before.values()
        assert {name: now.get(name) for name in before} == before
    files = ("-in", small_run / "run.osw", "-spectra", small_run / "run.mzML", "-out", tmp_path / "out.osw")
    tool("NeuroRescore", "-ini", tmp_path / "NeuroRescore.ini", *files, "-out_report", tmp_path / "report.html")
    assert re.search(r"Seed</th>\s*<td>77<", (tmp_path / "report.html").read_text())
