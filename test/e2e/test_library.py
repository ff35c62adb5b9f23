"""Predicted libraries, read by the real OpenMS tools, and the simulated run that goes with one."""

import csv
import random
import re
import resource
import signal

import pytest
from osws import query

MODIFICATIONS = [
    *["-digest:variable_modifications", "Oxidation (M)", "Acetyl (Protein N-term)", "Gln->pyro-Glu (N-term Q)"],
    "Phospho (Y)",
]


def read_table(path):
    with open(path, newline="") as lines:
        return list(csv.DictReader(lines, delimiter="\t"))


@pytest.fixture(scope="module")
def fasta(tmp_path_factory):
    dice = random.Random(1)
    path = tmp_path_factory.mktemp("fasta") / "proteins.fasta"
    chains = ["M" + "".join(dice.choices("AACDEEFGGHIKKLLMNPQRSSTVVWY", k=200)) for _ in range(4)]
    chains.append(chains[0][:80])
    path.write_text("".join(f">sp|P{i}|A{i}_TEST Made up GN=G{i}\n{chain}\n" for i, chain in enumerate(chains)))
    return path


@pytest.fixture(scope="module")
def libraries(tool, fasta):
    paths = {extension: fasta.with_suffix(f".{extension}") for extension in ("pqp", "TraML", "tsv")}
    for path in paths.values():
        tool("SpectrumPredictor", "-in", fasta, "-out", path, *MODIFICATIONS)
    return paths


def transitions(rows, peptide):
    """OpenMS moves pyroglutamate between the residue and the terminus."""
    return sorted(
        (
            row[peptide].replace(".(UniMod:28)Q", "Q(UniMod:28)"),
            *(row[name] for name in ("PrecursorCharge", "FragmentType", "FragmentSeriesNumber", "ProductCharge")),
            *(f"{float(row[name]):.6f}" for name in ("PrecursorMz", "ProductMz")),
            row["Decoy"],
            sorted(row["ProteinId"].split(";")),
            row["GeneName"],
        )
        for row in rows
    )


@pytest.mark.parametrize("extension", ["pqp", "TraML", "tsv"])
def test_openms_reads_every_transition(run, libraries, tmp_path, extension):
    run("TargetedFileConverter", "-in", libraries[extension], "-out", tmp_path / "read.tsv")
    written = read_table(libraries["tsv"])
    assert {"UniMod:1", "UniMod:4", "UniMod:21", "UniMod:28", "UniMod:35"} <= set(
        re.findall(r"UniMod:\d+", libraries["tsv"].read_text())
    )
    read = read_table(tmp_path / "read.tsv")
    assert transitions(read, "ModifiedPeptideSequence") == transitions(written, "FullUniModPeptideName")


def test_openms_identifies_spectra_with_the_msp(run, tool, fasta, tmp_path):
    msp = tmp_path / "library.msp"
    tool("SpectrumPredictor", "-in", fasta, "-out", msp)
    entries = [entry.splitlines() for entry in msp.read_text().split("\n\n")]
    queries = [next(lines for lines in entries if mod in lines[2]) for mod in ("Mods=0", "Mods=1", "Mods=2")]
    with open(tmp_path / "q.mgf", "w") as out:
        for name, _, comment, _, *peaks in queries:
            mz = re.search(r"Parent=(\S+)", comment)[1]
            lines = [" ".join(peak.split()[:2]) for peak in peaks]
            print("BEGIN IONS", f"PEPMASS={mz}", f"CHARGE={name[-1]}+", *lines, "END IONS", sep="\n", file=out)
    run("FileConverter", "-in", tmp_path / "q.mgf", "-out", tmp_path / "q.mzML")
    files = ["-in", tmp_path / "q.mzML", "-lib", msp, "-out", tmp_path / "q.idXML"]
    run("SpecLibSearcher", *files, "-report:top_hits", 1)
    found = re.findall(r'<PeptideHit .*?sequence="(.*?)"', (tmp_path / "q.idXML").read_text())
    expected = [re.search(r'ProForma="(.*?)"', lines[2])[1] for lines in queries]
    assert found == [text.replace("[", "(").replace("]", ")") for text in expected]


def test_threads_do_not_change_the_library_and_the_seed_changes_only_decoys(tool, fasta, libraries, tmp_path):
    tool("SpectrumPredictor", "-in", fasta, "-out", tmp_path / "a.tsv", "-threads", 2, *MODIFICATIONS)
    assert (tmp_path / "a.tsv").read_bytes() == libraries["tsv"].read_bytes()
    tool("SpectrumPredictor", "-in", fasta, "-out", tmp_path / "b.tsv", "-library:decoy_seed", 2, *MODIFICATIONS)
    first, second = ({row["TransitionGroupId"] for row in read_table(tmp_path / name)} for name in ("a.tsv", "b.tsv"))
    assert first != second
    assert all(name.startswith("DECOY_") for name in first ^ second)


def test_a_library_predicted_anew_keeps_its_precursors_and_proteins(tool, libraries, tmp_path):
    tool("SpectrumPredictor", "-in", libraries["pqp"], "-out", tmp_path / "l.tsv", "-library:top_n", 4)
    before, after = (
        {(row["TransitionGroupId"], row["ProteinId"]) for row in read_table(path)}
        for path in (libraries["tsv"], tmp_path / "l.tsv")
    )
    assert after == before
    assert len(read_table(tmp_path / "l.tsv")) <= 4 * len(after)


@pytest.mark.parametrize("name", ["l.pqp", "l.TraML", "l.tsv"])
def test_a_full_disk_leaves_no_file(tool, fasta, tmp_path, name):
    def limit_file_size():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    arguments = ["-in", fasta, "-out", tmp_path / name, "-threads", 2]
    assert name in tool("SpectrumPredictor", *arguments, expect=5, preexec_fn=limit_file_size)
    assert list(tmp_path.iterdir()) == []


def test_openswath_finds_the_simulated_peptides_with_a_predicted_pqp(run, tool, libraries, tmp_path):
    mzml, truth, osw = tmp_path / "run.mzML", tmp_path / "truth.tsv", tmp_path / "run.osw"
    settings = ["-in", libraries["pqp"], "-gradient", 120, "-windows", 4, "-noise_peaks", 50]
    tool("SimulateDiaRun", *settings, "-out", mzml, "-out_truth", truth)
    tool("SimulateDiaRun", *settings, "-out", tmp_path / "again.mzML")
    assert mzml.read_bytes() == (tmp_path / "again.mzML").read_bytes()
    assert "Simulated" in mzml.read_text()[:5000]

    extraction = ["-rt_extraction_window", -1, "-mz_extraction_window", 30, "-force"]
    run("OpenSwathWorkflow", "-in", mzml, "-tr", libraries["pqp"], "-out_osw", osw, *extraction)
    best = query(
        osw,
        """SELECT p.TRAML_ID, f.EXP_RT, MAX(s.AREA_INTENSITY) FROM FEATURE f JOIN FEATURE_MS2 s ON s.FEATURE_ID = f.ID
           JOIN PRECURSOR p ON p.ID = f.PRECURSOR_ID GROUP BY p.ID""",
    )
    found = {name: rt for name, rt, _ in best}
    strong = [row for row in read_table(truth) if float(row["abundance"]) > 2000]
    hits = [abs(found.get(f"{row['peptide']}_{row['charge']}", -99) - float(row["rt"])) < 4 for row in strong]
    assert len(hits) > 20
    assert sum(hits) > 0.6 * len(hits)
