"""Files as OpenMS, OpenSWATH and PyProphet write them go through the tools, and on into the real consumers."""

import csv
import gzip
import re
import shutil
import sqlite3
from contextlib import closing

import pandas
import pytest
from osws import query

# An MGF has no scan ranges, which can tip the choice between two energies that fit alike.
QUICK = ["-calibration:fine_tune", "off", "-profile", "default", "-collision_energy", 30]


def our_osw_columns(osw):
    return [row[1] for row in query(osw, "PRAGMA table_info(FEATURE_MS2)") if row[1].startswith("VAR_NT_")]


def our_osw_values(osw):
    rows = query(osw, f"SELECT FEATURE_ID, {', '.join(our_osw_columns(osw))} FROM FEATURE_MS2")
    return {row[0]: row[1:] for row in rows}


def table(path):
    with open(path, newline="") as lines:
        return list(csv.DictReader(lines, delimiter="\t"))


def our_pin_values(path):
    return [[float(value) for name, value in row.items() if name and name.startswith("nt_")] for row in table(path)]


@pytest.fixture(scope="module")
def shewanella(data):
    return lambda extension: data / f"dda/shewanella/QC_Shew_18_02_Excerpt.{extension}"


@pytest.fixture(scope="module")
def score(tool):
    def add_columns(source, spectra, out):
        tool("FragPresencePredictor", "-in", source, "-spectra", spectra, "-out", out, *QUICK)
        return out

    return add_columns


@pytest.fixture(scope="module")
def plain(score, shewanella, tmp_path_factory):
    return score(shewanella("pin"), shewanella("mzML"), tmp_path_factory.mktemp("plain") / "out.pin")


@pytest.fixture(scope="module")
def adapter_pin(run):
    """adapter_pin(input option, file) is the table that the real PercolatorAdapter hands to Percolator."""

    def convert(option, path):
        pin = path.with_suffix(".adapter.pin")
        # A recorder takes Percolator's place, so this also runs where Percolator is not installed.
        recorder = path.with_suffix(".recorder")
        recorder.write_text(f'#!/bin/sh\nfor last; do :; done\ncp "$last" "{pin}"\nexit 1\n')
        recorder.chmod(0o755)
        out = path.with_suffix(".scored" + path.suffix)
        output = run("PercolatorAdapter", option, path, "-out", out, "-percolator_executable", recorder, expect=None)
        assert pin.exists(), output
        return table(pin)

    return convert


@pytest.mark.parametrize(
    ("name", "converter", "options", "lossless"),
    [
        ("unindexed.mzML", "FileConverter", ["-write_scan_index", "false"], True),
        ("numpress.mzML", "FileConverter", ["-lossy_compression", "-lossy_mass_accuracy", "0.00001"], False),
        ("run.mgf", "FileConverter", [], False),
        ("run.sqMass", "OpenSwathMzMLFileCacher", ["-lossy_compression", "false"], True),
    ],
)
def test_converted_spectra_give_the_same_values(
    run, score, shewanella, plain, tmp_path, name, converter, options, lossless
):
    converted = tmp_path / name
    run(converter, "-in", shewanella("mzML"), "-out", converted, *options)
    values = our_pin_values(score(shewanella("pin"), converted, tmp_path / "out.pin"))
    pairs = zip(values, our_pin_values(plain), strict=True)
    alike = sum(ours == pytest.approx(theirs, rel=0.02, abs=0.02) for ours, theirs in pairs)
    assert alike >= len(values) * (1 if lossless else 0.9)


def test_compressed_and_renamed_files_give_the_same_bytes(score, shewanella, plain, tmp_path):
    for number, extension in enumerate(["pin", "mzML"]):
        (tmp_path / f"dataset_{number}.dat").write_bytes(gzip.compress(shewanella(extension).read_bytes(), 1))
    out = score(tmp_path / "dataset_0.dat", tmp_path / "dataset_1.dat", tmp_path / "out.pin.gz")
    assert gzip.decompress(out.read_bytes()) == plain.read_bytes()


@pytest.mark.parametrize(
    ("source", "spectra", "rows", "engine_feature"),
    [
        (
            "dda/shewanella/QC_Shew_18_02_Excerpt.idXML",
            "dda/shewanella/QC_Shew_18_02_Excerpt.mzML",
            808,
            "COMET:lnExpect",
        ),
        (
            "dda/shewanella/QC_Shew_18_02_Excerpt.pep.xml",
            "dda/shewanella/QC_Shew_18_02_Excerpt.mzXML",
            825,
            "ln_expect",
        ),
    ],
)
def test_percolator_adapter_uses_our_values_beside_the_engines(
    score, adapter_pin, data, tmp_path, source, spectra, rows, engine_feature
):
    psms = adapter_pin("-in", score(data / source, data / spectra, tmp_path / "out.idXML"))
    assert len(psms) == rows
    for name in [engine_feature, "nt_frag_score"]:
        assert len({psm[name] for psm in psms}) > 10, name


@pytest.mark.parametrize(("name", "engine_feature"), [("tiny.idXML", "score"), ("tiny.mzid", "ln_MS-GF:SpecEValue")])
def test_the_engines_score_stays_a_feature_where_we_start_the_list(
    score, adapter_pin, root, tmp_path, name, engine_feature
):
    samples = root / "test/data/formats"
    psms = adapter_pin("-in", score(samples / name, samples / "tiny.mgf", tmp_path / "out.idXML"))
    assert [psm["Label"] for psm in psms] == ["1", "1", "1", "-1"]
    assert len({psm[engine_feature] for psm in psms}) == 4
    assert any(column.startswith("nt_") for column in psms[0])


@pytest.mark.parametrize("extension", ["pep.xml", "idXML"])
def test_percolator_adapter_numbers_spectra_whose_ids_hold_no_scan(score, adapter_pin, root, tmp_path, extension):
    def sciex(match):
        return f"sample=1 period=1 cycle={match[1]} experiment=2"

    samples = root / "test/data/formats"
    (tmp_path / "tiny.mzML").write_text(re.sub(r"scan=(\d+)", sciex, (samples / "tiny.mzML").read_text()))
    text = re.sub(r"scan=(\d+)", sciex, (samples / f"tiny.{extension}").read_text())
    source = tmp_path / f"tiny.{extension}"
    source.write_text(re.sub(r'start_scan="(\d+)"', lambda match: f'spectrumNativeID="{sciex(match)}"', text))
    out = score(source, tmp_path / "tiny.mzML", tmp_path / "out.idXML")
    assert len({psm["ScanNr"] for psm in adapter_pin("-in", out)}) == 4
    assert out.read_text().count('name="native_id" value="sample=1') == 4


@pytest.mark.parametrize("engine", ["MaxQuant", "Sage"])
def test_an_engines_table_becomes_a_pin_that_mokapot_reads(score, shewanella, plain, mokapot, tmp_path, engine):
    rows = []
    for psm in table(shewanella("pin")):
        peptide, charge, decoy = psm["Peptide"][2:-2], psm["SpecId"].split("_")[-2], psm["Label"] == "-1"
        run, protein = "QC_Shew_18_02_Excerpt", psm["Proteins"]
        if engine == "MaxQuant":
            row = {"Raw file": run, "Scan number": psm["ScanNr"], "Score": psm["Xcorr"], "Reverse": "+" * decoy}
            row |= {
                "Modified sequence": f"_{peptide.replace('[15.9949]', '(ox)')}_",
                "Proteins": "" if decoy else protein,
            }
        else:
            row = {"filename": f"{run}.mzML", "scannr": f"scan={psm['ScanNr']}", "hyperscore": psm["Xcorr"]}
            row |= {
                "label": psm["Label"],
                "peptide": peptide.replace("[", "[+"),
                "proteins": protein,
                "spectrum_q": decoy * 1,
            }
        rows.append(row | {"Charge": charge})
    pandas.DataFrame(rows).to_csv(tmp_path / "table.txt", sep="\t", index=False)
    out = score(tmp_path / "table.txt", shewanella("mzML"), tmp_path / "out.pin")
    assert [(row["ScanNr"], row["Label"]) for row in table(out)] == [(r["ScanNr"], r["Label"]) for r in table(plain)]
    assert "spectrum_q" not in table(out)[0]
    assert mokapot(out)[1] > 300


@pytest.fixture(scope="module")
def openswath(run, data, tmp_path_factory):
    """The real OpenSwathWorkflow on a part of the HeLa library, with both kinds of output."""
    folder = tmp_path_factory.mktemp("openswath")
    library = folder / "library.pqp"
    library.write_bytes(gzip.decompress((data / "dia/hela/library.pqp.gz").read_bytes()))
    with closing(sqlite3.connect(library)) as database, database:
        database.execute("DELETE FROM PRECURSOR WHERE PRECURSOR_MZ NOT BETWEEN 600 AND 616")
    common = ["-in", data / "dia/hela/hela_44s.demux.mzML", "-tr", library, "-force", "-rt_extraction_window", -1]
    common += ["-mz_extraction_window", 20]
    run("OpenSwathWorkflow", *common, "-out_tsv", folder / "run.tsv", "-out_chrom", folder / "run.chrom.mzML")
    run("OpenSwathWorkflow", *common, "-out_osw", folder / "run.osw", "-out_chrom", folder / "run.sqMass")
    return folder


def test_features_with_their_traml_get_our_values_and_openms_loads_them(tool, run, data, openswath, tmp_path):
    spectra, library, features = (
        data / "dia/hela/hela_44s.demux.mzML",
        tmp_path / "l.TraML",
        tmp_path / "run.featureXML",
    )
    run("TargetedFileConverter", "-in", openswath / "library.pqp", "-out", library)
    options = ["-force", "-rt_extraction_window", -1, "-mz_extraction_window", 20]
    run("OpenSwathWorkflow", "-in", spectra, "-tr", library, "-out_features", features, *options)
    scoring = ["-spectra", spectra, *QUICK, "-calibration:tolerance", 10, "-calibration:offset", 0]
    assert "-tr" in tool("FragPresencePredictor", "-in", features, *scoring, "-out", tmp_path / "x.dat", expect=7)
    tool("FragPresencePredictor", "-in", features, "-tr", library, *scoring, "-out", tmp_path / "out.featureXML")
    run("FileFilter", "-in", tmp_path / "out.featureXML", "-out", tmp_path / "loaded.featureXML")
    values = re.findall(r'name="var_nt_frag_score" value="(.*?)"', (tmp_path / "loaded.featureXML").read_text())
    tool("FragPresencePredictor", "-in", openswath / "run.osw", *scoring, "-out", tmp_path / "out.osw")
    expected = [value for (value,) in query(tmp_path / "out.osw", "SELECT VAR_NT_FRAG_SCORE FROM FEATURE_MS2")]
    assert len(set(expected)) > 10
    assert sorted(map(float, values)) == pytest.approx(sorted(expected), abs=0.1)


def test_legacy_tsv_keeps_its_fields_and_pyprophet_uses_ours(tool, run, data, openswath, pyprophet3, tmp_path):
    out = tmp_path / "run.tsv"
    tool(
        "NeuroRescore",
        "-in",
        openswath / "run.tsv",
        "-spectra",
        data / "dia/hela/hela_44s.demux.mzML",
        "-out",
        out,
        *QUICK,
    )
    for before, after in zip(
        (openswath / "run.tsv").read_text().splitlines(), out.read_text().splitlines(), strict=True
    ):
        assert after.startswith(before + "\t")
    ours = {name for name in table(out)[0] if name.startswith("var_nt_")}
    # PyProphet 2.2.5's command fails on any TSV under pandas 2, so its choice of features is called directly.
    if pyprophet3:
        from pyprophet.scoring.data_handling import prepare_data_table
    else:
        from pyprophet.data_handling import prepare_data_table
    kept, features, *_ = prepare_data_table(pandas.read_csv(out, sep="\t"), "")
    assert ours
    assert ours <= set(features)
    assert len(kept) == len(table(out))


@pytest.mark.parametrize(("source", "traces"), [("run.osw", "run.sqMass"), ("run.tsv", "run.chrom.mzML")])
def test_openswaths_own_chromatograms_are_accepted(tool, openswath, tmp_path, source, traces):
    output = tool(
        "XICCoelutionScorer", "-in", openswath / source, "-chrom", openswath / traces, "-out", tmp_path / source
    )
    assert "neutral" not in output


def test_our_columns_survive_merge_subsample_export_and_percolator_adapter(
    tool, run, score, adapter_pin, data, openswath, pyprophet3, tmp_path
):
    merge, export = (["merge", "osw"], ["export", "tsv"]) if pyprophet3 else (["merge"], ["export"])
    spectra = data / "dia/hela/hela_44s.demux.mzML"
    first = score(openswath / "run.osw", spectra, tmp_path / "first.osw")
    second = shutil.copy(first, tmp_path / "second.osw")
    with closing(sqlite3.connect(second)) as database, database:
        for name, columns in {"RUN": ["ID"], "FEATURE": ["ID", "RUN_ID"], "FEATURE_MS2": ["FEATURE_ID"]}.items():
            database.execute(f"UPDATE {name} SET " + ", ".join(f"{column} = -{column}" for column in columns))
    expected = our_osw_values(first)
    names = our_osw_columns(first)

    merged = tmp_path / "merged.osw"
    run("pyprophet", *merge, "--template", openswath / "library.pqp", "--out", merged, first, second)
    assert our_osw_values(merged) == expected | our_osw_values(second)

    run("pyprophet", "subsample", "--in", first, "--out", tmp_path / "part.osw", "--subsample_ratio", 0.5)
    part = our_osw_values(tmp_path / "part.osw")
    assert part and part.items() < expected.items()

    run("pyprophet", *export, "--in", first, "--out", tmp_path / "export.tsv", "--format", "legacy_merged")
    exported = table(tmp_path / "export.tsv")
    assert {name.lower().replace("var_", "var_ms2_") for name in names} <= set(exported[0])

    rows = adapter_pin("-in_osw", first)
    assert len(rows) == len(expected)
    assert set(names) <= set(rows[0])


@pytest.mark.parametrize("folder", ["strep", "metabolites"])
def test_merged_and_scored_files_get_coelution_for_every_row(tool, data, tmp_path, folder):
    source = data / "formats/osw" / folder / "merged.osw"
    traces = sorted(source.parent.glob("*.sqMass"), reverse=True)
    output = tool("XICCoelutionScorer", "-in", source, "-chrom", *traces, "-out", tmp_path / "out.osw")
    assert "stale" in output
    values = our_osw_values(tmp_path / "out.osw")
    assert len(values) == query(source, "SELECT count(*) FROM FEATURE_MS2")[0][0]
    assert all(None not in row for row in values.values())
    assert len(set(values.values())) > 50
