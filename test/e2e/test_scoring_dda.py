"""The scoring tools on real DDA runs, and their tables of predictions."""

import csv
import math
import re

import pytest


def read_table(path):
    with open(path, newline="") as lines:
        return list(csv.DictReader(lines, delimiter="\t"))


def ions_of(row):
    return {name: float(value) for name, value in (ion.split(":") for ion in row["ions"].split(";"))}


@pytest.fixture(scope="module")
def shewanella(data):
    stem = data / "dda/shewanella/QC_Shew_18_02_Excerpt"
    return stem.with_suffix(".pin"), stem.with_suffix(".mzML")


@pytest.fixture(scope="module")
def rescored(tool, shewanella, tmp_path_factory):
    """The folder with NeuroRescore's outputs, and its log."""
    folder = tmp_path_factory.mktemp("rescored")
    outputs = ["-out", folder / "out.pin", "-out_table", folder / "table.tsv", "-out_report", folder / "report.html"]
    return folder, tool("NeuroRescore", "-in", shewanella[0], "-spectra", shewanella[1], *outputs)


def test_every_row_gets_finite_values_and_the_run_is_summarised(rescored):
    folder, log = rescored
    rows = read_table(folder / "out.pin")
    ours = [name for name in rows[0] if name and name.startswith("nt_")]
    assert len(rows) == 825
    assert {"nt_frag_score", "nt_frag_score_b", "nt_spec_angle", "nt_spec_entropy", "nt_rt_distance"} <= set(ours)
    assert all(math.isfinite(float(row[name])) for row in rows for name in ours)
    assert re.search(r"Scored \d+ targets and \d+ decoys of 825 rows", log)
    report = (folder / "report.html").read_text()
    assert "Fragment tolerance" in report and "nt_spec_angle" in report and "best decoy" in report


def test_mokapot_accepts_more(rescored, mokapot):
    assert mokapot(rescored[0] / "out.pin")[1] > 332


def test_percolator_accepts_more(rescored, percolator):
    at_1, at_5 = percolator(rescored[0] / "out.pin")
    assert at_1 > 290 and at_5 > 340


@pytest.mark.parametrize("order", [1, -1])
def test_the_chain_in_either_order_equals_neurorescore(tool, shewanella, rescored, tmp_path, order):
    source = shewanella[0]
    for name in ["FragPresencePredictor", "SpectrumPredictor"][::order]:
        tool(name, "-in", source, "-spectra", shewanella[1], "-out", tmp_path / f"{name}.pin")
        source = tmp_path / f"{name}.pin"
    assert source.read_bytes() == (rescored[0] / "out.pin").read_bytes()


def test_running_again_in_place_on_two_threads_changes_nothing(tool, shewanella, rescored, tmp_path):
    first = (rescored[0] / "out.pin").read_bytes()
    pin = tmp_path / "again.pin"
    pin.write_bytes(first)
    tool("NeuroRescore", "-in", pin, "-spectra", shewanella[1], "-out", pin, "-threads", 2)
    assert pin.read_bytes() == first


@pytest.mark.parametrize(
    ("stem", "narrowest", "widest"), [("ups2/test", 0.01, 0.08), ("ecoli_iontrap/Test1000Ecoli", 0.2, 0.6)]
)
def test_the_tolerance_follows_the_instrument(tool, data, tmp_path, stem, narrowest, widest):
    run = data / "dda" / stem
    log = tool("NeuroRescore", "-in", f"{run}.pin", "-spectra", f"{run}.mgf", "-out", tmp_path / "out.pin")
    width, unit = re.search(r"Fragment tolerance: ([\d.]+) (ppm|Th)", log).groups()
    assert narrowest <= float(width) * (600e-6 if unit == "ppm" else 1) <= widest


def test_a_tiny_input_with_unscorable_rows_keeps_rows_and_columns(tool, shewanella, rescored, tmp_path):
    header, *rows = (line.split("\t") for line in shewanella[0].read_text().splitlines()[:31])
    for label in ("1", "-1"):
        next(row for row in rows if row[1] == label)[header.index("Peptide")] = "K.PEPXTIDEK.A"
    pin = tmp_path / "tiny.pin"
    pin.write_text("".join("\t".join(row) + "\n" for row in [header, *rows]))
    log = tool("NeuroRescore", "-in", pin, "-spectra", shewanella[1], "-out", tmp_path / "out.pin")
    assert "calibration needs 20" in log
    assert "Kept with neutral values: 1 targets and 1 decoys" in log
    scored = read_table(tmp_path / "out.pin")
    ours = [name for name in read_table(rescored[0] / "out.pin")[0] if name and name.startswith("nt_")]
    target, decoy = ([row[name] for name in ours] for row in scored if "X" in row["Peptide"])
    assert len(scored) == 30 and target == decoy


def test_a_damaged_run_stops_the_job_unless_it_may_be_skipped(tool, data, tmp_path):
    good, bad = sorted((data / "dda/hek293").glob("*.pin"))[2:]
    pin, cut, out = tmp_path / "both.pin", tmp_path / f"{bad.stem}.mzML", tmp_path / "out.pin"
    pin.write_text(good.read_text() + bad.read_text().split("\n", 1)[1])
    cut.write_bytes(bad.with_suffix(".mzML").read_bytes()[:500_000])
    options = ["-in", pin, "-spectra", good.with_suffix(".mzML"), cut, "-out", out]
    assert cut.name in tool("NeuroRescore", *options, expect=3)
    assert not out.exists()
    assert "185 targets and 49 decoys (run skipped)" in tool("NeuroRescore", *options, "-skip_bad_runs")
    assert len(read_table(out)) == 208 + 234


def test_a_presence_only_model(tool, data, shewanella, tmp_path):
    options = ["-in", shewanella[0], "-spectra", shewanella[1], "-model", data / "reference/alphafrag.safetensors"]
    tool("FragPresencePredictor", *options, "-out", tmp_path / "presence.pin")
    means = {}
    for label in ("1", "-1"):
        scores = [float(row["nt_frag_score"]) for row in read_table(tmp_path / "presence.pin") if row["Label"] == label]
        means[label] = sum(scores) / len(scores)
    assert means["1"] > means["-1"] + 0.2
    assert "no fragment intensities" in tool("SpectrumPredictor", *options, "-out", tmp_path / "no.pin", expect=11)
    assert not (tmp_path / "no.pin").exists()


@pytest.mark.parametrize(
    ("name", "options", "code", "message"),
    [
        ("NeuroRescore", ["-profile", "unheard_of"], 6, "It has: default"),
        ("NeuroRescore", ["-calibration:tolerance", "0.5"], 6, "-calibration:unit"),
        ("XICCoelutionScorer", [], 11, "holds PSMs"),
    ],
)
def test_refusals_name_the_remedy(tool, shewanella, tmp_path, name, options, code, message):
    out = tmp_path / "out.pin"
    assert message in tool(name, "-in", shewanella[0], "-spectra", shewanella[1], "-out", out, *options, expect=code)
    assert not out.exists()


def test_the_table_of_a_pin_has_each_precursor_once(rescored, shewanella):
    table = [(row["peptide"], row["charge"]) for row in read_table(rescored[0] / "table.tsv")]
    searched = {(row["Peptide"][2:-2], row["SpecId"].split("_")[-2]) for row in read_table(shewanella[0])}
    assert sorted(table) == sorted((peptide.replace("15.9949", "Oxidation"), z) for peptide, z in searched)


def test_tables_without_spectra(tool, tmp_path):
    peptides = tmp_path / "peptides.tsv"
    peptides.write_text("peptide\tcharge\nLGGNEQVTR\t2\nLFLQFGAQGSPFLK\t2\nLGGNEQVTR\t2\nPEPXTIDEK\t2\n")
    tool("SpectrumPredictor", "-in", peptides, "-out_table", tmp_path / "spectra.tsv")
    early, late, unknown = read_table(tmp_path / "spectra.tsv")
    assert list(early) == ["peptide", "charge", "ions", "irt", "ion_mobility"]
    assert float(late["irt"]) > float(early["irt"]) + 60
    assert max(ions_of(early).values()) == 1 and ions_of(early)["y8^1"] > 0.1
    assert (unknown["peptide"], unknown["ions"]) == ("PEPXTIDEK", "")

    fasta = tmp_path / "proteins.fasta"
    fasta.write_text(">one\nLGGNEQVTRYILAGVENSK\n")
    tool("FragPresencePredictor", "-in", fasta, "-out_table", tmp_path / "presence.tsv")
    rows = {(row["peptide"], row["charge"]): row for row in read_table(tmp_path / "presence.tsv")}
    assert list(rows["YILAGVENSK", "2"]) == ["peptide", "charge", "ions"]
    assert 0.5 < ions_of(rows["YILAGVENSK", "2"])["y8^1"] <= 1
