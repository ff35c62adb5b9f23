"""Writes spectra predicted by MS2PIP's bundled models as a training table.

Measured spectra with y1, y2 and b2 are scarce, and there are none with TMT. MS2PIP (Apache-2.0) learned both from
large public sets, so its predictions are taught to the network as two profiles of their own. It predicts singly
charged fragments only, so the trainer takes the others as unknown.
"""

import argparse
import csv
import gzip
import random
from pathlib import Path

from ms2pip import predict_batch
from psm_utils import PSM, Peptidoform, PSMList

PEPTIDE_SOURCES = {"proteometools_irt", "proteometools_minutes", "yeast"}
TEACHERS = {"ms2pip_hcd": ("HCD2019", 20000), "ms2pip_tmt": ("TMT", 6000)}
DETECTION_LIMIT = 0.01  # of the base peak
LOG_OFFSET = 0.001  # MS2PIP predicts log2(intensity + this)


def training_peptides(table: Path) -> list[str]:
    with gzip.open(table, "rt") as text:
        rows = csv.DictReader(text, delimiter="\t")
        peptides = {r["peptide"] for r in rows if r["split"] == "train" and r["source"] in PEPTIDE_SOURCES}
    return sorted(p for p in peptides if not p.startswith("[") and "Phospho" not in p and len(p) >= 7)


def likely_charge(peptide: str, rng: random.Random) -> int:
    plain = Peptidoform(peptide).sequence
    sites = 1 + sum(plain.count(r) for r in "KRH")
    return max(2, min(4, sites + rng.choice([-1, 0, 0, 0, 1] if len(plain) > 14 else [-1, 0, 0])))


def with_tmt(peptide: str) -> str:
    return "[TMT6plex]-" + peptide.replace("K", "K[TMT6plex]")


def ion_list(log_intensities: dict[str, list[float]]) -> str:
    ions = {
        f"{series}{i + 1}^1": 2 ** float(value) - LOG_OFFSET
        for series, values in log_intensities.items()
        for i, value in enumerate(values)
    }
    top = max(ions.values())
    return ";".join(f"{name}:{v / top:.3f}" for name, v in ions.items() if v >= DETECTION_LIMIT * top)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("retention", type=Path, help="retention.tsv.gz, whose training peptides are used")
    parser.add_argument("out", type=Path)
    args = parser.parse_args()
    rng = random.Random(1)
    pool = training_peptides(args.retention)
    with args.out.open("w") as out:
        out.write("source\tsplit\tcoverage\tpeptide\tcharge\tions\n")
        for source, (model, count) in TEACHERS.items():
            peptides = [with_tmt(p) if model == "TMT" else p for p in rng.sample(pool, count)]
            charges = [likely_charge(p, rng) for p in peptides]
            psms = [
                PSM(peptidoform=f"{p}/{z}", spectrum_id=i)
                for i, (p, z) in enumerate(zip(peptides, charges, strict=True))
            ]
            for result in predict_batch(PSMList(psm_list=psms), model=model, processes=1):
                if result.predicted_intensity:
                    i = result.psm_index
                    ions = ion_list(result.predicted_intensity)
                    out.write(f"{source}\ttrain\tfull\t{peptides[i]}\t{charges[i]}\t{ions}\n")


if __name__ == "__main__":
    main()
