"""Tests of whether NeuroRescore's DDA columns can tell a false target from a decoy. They must not."""

import zlib
from dataclasses import dataclass
from pathlib import Path

from pins import DATASETS, Pin, call, comet, proteins_of
from sklearn.metrics import roc_auc_score

FOREIGN = "FOREIGN_"
EVERYTHING = ("-columns", "all", "-calibration:fine_tune", "network")

# The proteome of each sample, and proteomes that cannot be in it.
PROTEOMES = {"shewanella": ("shewanella", ["yeast"]), "hek293": ("human_partial", ["shewanella", "yeast"])}


@dataclass
class Search:
    runs: list[tuple[Path, Path]]  # Pins and spectra.
    foreign_share: float  # Foreign residues for each of the sample's.


def entrapment_search(name: str, data: Path, work: Path, ranks: int = 1, **settings: object) -> Search:
    """Searches a dataset against its proteome and up to as many residues of foreign proteins."""
    own, others = PROTEOMES[name]
    proteins = list(proteins_of(data / f"fasta/{own}.fasta.gz"))
    size = sum(len(sequence) for _, sequence in proteins)
    added = 0
    for other in others:
        for accession, sequence in proteins_of(data / f"fasta/{other}.fasta.gz"):
            if added < size:
                proteins.append((FOREIGN + accession, sequence))
                added += len(sequence)
    spectra = [path for _, path in DATASETS[name].runs(data)]
    return Search(
        [(comet(DATASETS[name], path, proteins, ranks, work, **settings), path) for path in spectra], added / size
    )


def rescored(bin_dir: Path, pin: Path, spectra: Path, out: Path, *options: object) -> Path:
    call(bin_dir / "NeuroRescore", "-in", pin, "-spectra", spectra, "-out", out, *options)
    return out


def is_foreign(pin: Pin, row: list[str]) -> bool:
    """Of a target or a decoy: all its proteins are foreign ones."""
    return all(FOREIGN in protein for protein in pin.proteins(row))


def false_share(pin: Pin, q_values: dict[str, float], fdr: float, foreign_share: float) -> tuple[int, int, float]:
    """Accepted PSMs, the foreign ones among them, and the share of false ones that these imply (Wen et al., 2025)."""
    passing = [row for row in pin.rows if q_values.get(row[0], 1) <= fdr]
    foreign = sum(is_foreign(pin, row) for row in passing)
    return len(passing), foreign, foreign * (1 + 1 / foreign_share) / max(len(passing), 1)


def relabelled(pin: Pin, keep_targets: bool) -> Pin:
    """Calls half of the decoy peptides targets. Their proteins still say what they are.

    With the real targets kept, calibration and fine-tuning have something to learn from, and so something to leak.
    """
    rows = []
    for row in pin.rows:
        if row[1] == "-1":
            rows.append([row[0], "1" if zlib.crc32(pin.sequence(row).encode()) % 2 else "-1", *row[2:]])
        elif keep_targets:
            rows.append(row)
    return Pin(pin.header, rows)


def label_aucs(pin: Pin, false_rows: list[list[str]]) -> dict[str, float]:
    """For each of our columns, how well it tells the labels of rows that are all false."""
    false = Pin(pin.header, false_rows)
    labels = [row[1] == "1" for row in false.rows]
    return {name: float(roc_auc_score(labels, false.column(name))) for name in false.ours()}


def former_decoys(pin: Pin) -> list[list[str]]:
    return [row for row in pin.rows if all(protein.startswith("DECOY_") for protein in pin.proteins(row))]
