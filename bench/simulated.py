"""Simulated runs, in which it is known what is present, for benchmarks and tests. They need no reference data."""

import csv
import random
import re
from dataclasses import dataclass
from itertools import groupby, islice
from pathlib import Path

from osws import PEPTIDES, edited, query
from pins import call

RESIDUES = "A" * 7 + "CDDDDDEEEEEEEFFFFGGGGGGHHIIIIIKKKKKK" + "L" * 10 + "MMNNNNPPPPPPQQQQRRRRRSSSSSSSSTTTTTVVVVVVWYYY"
PROTEIN_LENGTH = 500
PRECURSORS_PER_PROTEIN = 198  # Targets and decoys of the default digest; a little below what it gives.
SECONDS_PER_PRECURSOR = 0.027  # The gradient grows with the library, so that spectra are equally full at every size.


def random_proteins(precursors: float, fasta: Path) -> Path:
    dice = random.Random(1)
    with fasta.open("w") as out:
        for number in range(int(precursors / PRECURSORS_PER_PROTEIN) + 1):
            out.write(f">made_up_{number}\n{''.join(dice.choices(RESIDUES, k=PROTEIN_LENGTH))}\n")
    return fasta


def predicted_library(bin_dir: Path, source: Path, decoys: str, out: Path, *options: object) -> Path:
    """`copied` decoys, of OpenSwathDecoyGenerator, copy their target's assay; `predicted` ones have their own."""
    predict = (bin_dir / "SpectrumPredictor", "-in", source, *options, "-out")
    if decoys == "predicted":
        call(*predict, out)
        return out
    targets, generated = out.with_suffix(".targets.pqp"), out.with_suffix(".generated.pqp")
    call(*predict, targets, "-library:decoys", "none")
    generated.unlink(missing_ok=True)
    # Unlike `shuffle`, which is seeded from the clock, this method gives the same decoys every time.
    call("OpenSwathDecoyGenerator", "-in", targets, "-out", generated, "-method", "pseudo-reverse")
    links = [("TRANSITION_PRECURSOR", "TRANSITION"), ("PRECURSOR_PEPTIDE", "PRECURSOR"), ("PEPTIDE_PROTEIN", "PEPTIDE")]
    return edited(generated, out, "".join(f"CREATE INDEX {t} ON {t}_MAPPING ({key}_ID);" for t, key in links))


@dataclass(frozen=True)
class SimulatedRun:
    """The files of one run, which differ in their extension."""

    osw: Path

    @property
    def spectra(self) -> Path:
        return self.osw.with_suffix(".mzML")

    @property
    def truth(self) -> Path:
        return self.osw.with_suffix(".truth.tsv")

    def simulate(self, bin_dir: Path, library: Path, *options: object) -> "SimulatedRun":
        ((precursors,),) = query(library, "SELECT COUNT(*) FROM PRECURSOR")
        files = ["-in", library, "-out", self.spectra, "-out_osw", self.osw, "-out_truth", self.truth]
        gradient = min(5400, max(60, round(precursors * SECONDS_PER_PRECURSOR)))
        call(bin_dir / "SimulateDiaRun", *files, "-gradient", gradient, "-windows", 32, "-unlisted", 2, *options)
        return self

    def present(self) -> set[int]:
        with self.truth.open(newline="") as lines:
            eluting = {(row["peptide"], int(row["charge"])) for row in csv.DictReader(lines, delimiter="\t")}
        rows = query(self.osw, f"SELECT p.ID, q.MODIFIED_SEQUENCE, p.CHARGE FROM {PEPTIDES} WHERE p.DECOY = 0")
        return {number for number, peptide, charge in rows if (peptide, charge) in eluting}

    def unrelated(self) -> set[int]:
        """The absent ones whose m/z no present one has. A shuffled decoy shares its target's signal in MS1."""
        mzs = dict(query(self.osw, "SELECT ID, ROUND(PRECURSOR_MZ, 4) FROM PRECURSOR"))
        taken = {mzs[number] for number in self.present()}
        return {number for number in self.absent() if mzs[number] not in taken}

    def absent(self) -> set[int]:
        """Decoys, and the targets that are absent in every charge."""
        present = self.present()
        sequences = dict(query(self.osw, f"SELECT p.ID, q.UNMODIFIED_SEQUENCE FROM {PEPTIDES}"))
        eluting = {sequences[number] for number in present}
        return {number for number, sequence in sequences.items() if sequence not in eluting}


def simulated_study(run: SimulatedRun, runs: int, merged: Path) -> list[Path]:
    """Writes a merged osw of copies of the run, each a little slower than the last, and returns their spectra."""
    parts = re.split(r'(?<=name="scan start time" value=")([^"]+)', run.spectra.read_text())
    script = """CREATE TEMP TABLE f AS SELECT * FROM FEATURE; CREATE TEMP TABLE s AS SELECT * FROM FEATURE_MS2;
        DELETE FROM RUN; DELETE FROM FEATURE; DELETE FROM FEATURE_MS2;
        DELETE FROM FEATURE_MS1; DELETE FROM FEATURE_TRANSITION;"""
    paths = [merged.with_name(f"run_{number}.mzML") for number in range(runs)]
    for number, path in enumerate(paths):
        pace, ids = 1 + number / 1000, f"{number} * 1000000 + rowid"
        path.write_text("".join(f"{float(part) * pace:.4f}" if i % 2 else part for i, part in enumerate(parts)))
        script += f"""INSERT INTO RUN VALUES ({number}, '{path.name}');
            INSERT INTO FEATURE SELECT {ids}, {number}, PRECURSOR_ID, EXP_RT * {pace}, NULL, NORM_RT, DELTA_RT,
              LEFT_WIDTH * {pace}, RIGHT_WIDTH * {pace} FROM f;
            UPDATE s SET FEATURE_ID = {ids}; INSERT INTO FEATURE_MS2 SELECT * FROM s;"""
    edited(run.osw, merged, f"BEGIN; {script} COMMIT;")
    return paths


def simulated_search(bin_dir: Path, psms: int, pin: Path) -> tuple[Path, Path]:
    """A pin, of which two thirds are true, and its spectra. Those have a bias that only the network can learn."""
    dice = random.Random(1)
    fasta = random_proteins(2.1 * psms, pin.with_suffix(".fasta"))
    options = ("-library:top_n", 30, "-library:min_ordinal", 1, "-library:decoys", "none")
    library = predicted_library(bin_dir, fasta, "predicted", pin.with_suffix(".tsv"), *options)
    mgf = pin.with_suffix(".mgf")
    with library.open(newline="") as lines, pin.open("w") as rows, mgf.open("w") as spectra:
        rows.write("SpecId\tLabel\tScanNr\tscore\tPeptide\tProteins\n")
        assays = groupby(csv.DictReader(lines, delimiter="\t"), key=lambda row: row["TransitionGroupId"])
        for scan, (_, group) in enumerate(islice(assays, psms), 1):
            ions, true = list(group), scan % 3 > 0
            first = ions[0]
            peaks = [(dice.uniform(150, 1500), dice.lognormvariate(5, 1)) for _ in range(100)]
            for ion in ions if true else []:
                bias = 3 if (ion["FragmentType"] == "b") == (first["PeptideSequence"][0] in "ALSGV") else 1
                height = float(ion["LibraryIntensity"]) * bias * dice.lognormvariate(0, 0.3)
                peaks.append((float(ion["ProductMz"]) * dice.gauss(1, 3e-6), height))
            seconds = 3000 + 20 * (float(first["NormalizedRetentionTime"]) + dice.gauss(0, 2 if true else 30))
            spectra.write(f"BEGIN IONS\nSCANS={scan}\nPEPMASS={first['PrecursorMz']}\nRTINSECONDS={abs(seconds)}\n")
            spectra.write("".join(f"{mz:.4f} {height:.0f}\n" for mz, height in sorted(peaks)) + "END IONS\n")
            label, score = -1 if scan % 6 == 0 else 1, dice.gauss(4 if true else 0, 1)
            name = f"{pin.stem}_{scan}_{first['PrecursorCharge']}_1"
            rows.write(f"{name}\t{label}\t{scan}\t{score:.3f}\tK.{first['FullUniModPeptideName']}.A\tmade_up\n")
    return pin, mgf
