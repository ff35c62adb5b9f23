"""The tools read the files that the OpenMS 3.6 inside pyopenms writes, and it reads theirs."""

import importlib.util
import statistics
import sys
from pathlib import Path

import pytest
from osws import PREFIX, our_columns, query

EXAMPLES = Path("/usr/share/doc/openms/examples")
DDA_RUN = EXAMPLES / "FRACTIONS/BSA3_F1.mzML"
BSA = EXAMPLES / "TOPPAS/data/BSA_Identification/18Protein_SoCe_Tr_detergents_trace.fasta"
DIGESTION = ("-digest:missed_cleavages", 0, "-digest:max_charge", 2)


@pytest.fixture(scope="module")
def written(run, tool, small_run, first_proteins, tmp_path_factory):
    if importlib.util.find_spec("pyopenms") is None:
        pytest.skip("needs pyopenms")
    folder = tmp_path_factory.mktemp("pyopenms")
    (folder / "bsa.fasta").write_text(first_proteins(BSA, 20))
    tool("SpectrumPredictor", "-in", small_run / "proteins.fasta", "-out", folder / "library.tsv", *DIGESTION)
    writer = Path(__file__).with_name("write_with_pyopenms.py")
    assert "3.6." in run(
        sys.executable, writer, small_run / "run.mzML", "library.tsv", DDA_RUN, "bsa.fasta", cwd=folder
    )
    return folder


def our_values(osw):
    return query(osw, f"SELECT {', '.join(PREFIX + name for name in our_columns(osw))} FROM FEATURE_MS2")


def test_its_mzml_gives_the_values_of_the_original(tool, written, small_run, tmp_path):
    for name, spectra in {"old": small_run / "run.mzML", "new": written / "dia.mzML"}.items():
        tool("NeuroRescore", "-in", small_run / "run.osw", "-spectra", spectra, "-out", tmp_path / f"{name}.osw")
    assert len(set(our_values(tmp_path / "old.osw"))) > 10
    assert our_values(tmp_path / "new.osw") == [pytest.approx(r, abs=1e-3) for r in our_values(tmp_path / "old.osw")]


@pytest.mark.parametrize(("option", "traces"), [("-spectra", "dia.mzML"), ("-chrom", "dia.sqMass")])
def test_its_peak_groups_are_scored_from_its_spectra_and_chromatograms(option, traces, tool, written, tmp_path):
    out = tmp_path / "out.osw"
    tool("XICCoelutionScorer", "-in", written / "dia.osw", option, written / traces, "-out", out)
    sql = f"""SELECT {PREFIX}COEL_NET FROM FEATURE_MS2 JOIN FEATURE f ON f.ID = FEATURE_ID
              JOIN PRECURSOR p ON p.ID = f.PRECURSOR_ID WHERE p.DECOY = ?"""
    targets, decoys = ([value for (value,) in query(out, sql, decoy)] for decoy in (0, 1))
    assert len(targets + decoys) == len(query(written / "dia.osw", "SELECT ID FROM FEATURE"))
    assert statistics.median(targets) > max(decoys)


def test_its_pqp_holds_the_library_that_it_was_made_from(tool, written, tmp_path):
    tables = []
    for source in ("library.tsv", "library.pqp"):
        tool("SpectrumPredictor", "-in", written / source, "-out", tmp_path / "out.tsv", "-library:decoys", "none")
        header, *rows = (line.split("\t") for line in (tmp_path / "out.tsv").read_text().splitlines())
        wanted = [header.index(name) for name in ("FullUniModPeptideName", "PrecursorCharge", "ProteinId", "ProductMz")]
        tables.append(sorted([row[at] for at in wanted] for row in rows))
    assert len(tables[0]) > 50
    assert tables[0] == tables[1]


def test_its_idxml_gets_our_features_and_loads_again(tool, run, written, tmp_path):
    tool("NeuroRescore", "-in", written / "dda.idXML", "-spectra", written / "dda.mzML", "-out", tmp_path / "out.idXML")
    load = """if True:
        import pyopenms as oms
        proteins, peptides = [], oms.PeptideIdentificationList()
        oms.IdXMLFile().load("out.idXML", proteins, peptides)
        print("features", proteins[0].getSearchParameters().getMetaValue("extra_features"))
        print("angles", *(hit.getMetaValue("nt_spec_angle") for psm in peptides for hit in psm.getHits()))
    """
    lines = dict(
        line.split(" ", 1) for line in run(sys.executable, "-c", load, cwd=tmp_path).splitlines() if " " in line
    )
    assert {"isotope_error", "nt_spec_angle"} <= set(lines["features"].split(","))
    angles = [float(angle) for angle in lines["angles"].split()]
    assert len(angles) == (written / "dda.idXML").read_text().count("<PeptideHit ")
    assert len(set(angles)) > 3
