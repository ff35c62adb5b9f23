"""Writes the tables that the shipped model learns from beside the measured spectra and retention times.

    spectra     Cartographer's predictions, as the profiles hcd, cid, tmt and timstof
    retention   Chronologer's predictions on Prosit's iRT scale, as the profile chronologer
    mobility    the measured cross sections in IM2Deep's wheel, as 1/K0

The first two are model-labelled. docs/model-card.md gives the reasons for the numbers here.
"""

import argparse
import csv
import gzip
import re
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import torch
from peptides import MASSES, PROTON, WATER, PeptideMaker, mass, proforma, sequence_key, short_form
from teachers import MAX_SITES, Array, Cartographer2022, Cartographer2026, Chronologer

SPECTRA = {"hcd": 400_000, "cid": 100_000, "tmt": 70_000, "timstof": 70_000}
RETENTION_TIMES = 700_000
CHUNK = 10_000
SCALE_SOURCE = "proteometools_irt"

ENERGIES = (18, 45)
TYPICAL_ENERGY = 33  # what a row without an energy is labelled at
SHARE_WITHOUT_ENERGY = 0.25
OLDER_TEACHER_SHARE = {"hcd": 0.6, "cid": 0.2}
WEAKEST_LISTED = 3  # in thousandths of the base peak
ION_TRAP_CUTOFF = 0.27  # of the precursor's m/z
TOF_HALF_TRANSMISSION = 250  # Th

NITROGEN = 28.013
CROSS_SECTION_TABLES = {"default": "reference_ccs.csv.gz", "im2deep_multi": "multi_reference_ccs.csv.gz"}
UNIMOD_NAMES = {"GlyGly": "GG", "Citrullination": "Deamidated", "Hydroxyproline": "Oxidation"}
# fmt: off
MODIFICATION_MASSES = {
    "Acetyl": 42.011, "Biotin": 226.078, "Butyryl": 70.042, "Carbamidomethyl": 57.021, "Crotonyl": 68.026,
    "Cysteinyl": 119.004, "Deamidated": 0.984, "Dimethyl": 28.031, "Formyl": 27.995, "GG": 114.043, "HexNAc": 203.079,
    "Malonyl": 86.000, "Methyl": 14.016, "Nitro": 44.985, "Oxidation": 15.995, "Phospho": 79.966, "Propionyl": 56.026,
    "Succinyl": 100.016, "Trimethyl": 42.047,
}
# fmt: on

ION_NAMES = np.array([f"{s}{n}^{z}:" for n in range(1, MAX_SITES + 1) for s in "by" for z in (1, 2, 3)], object)
NUMBERS = np.array([str(n) for n in range(1001)], object)

Row = dict[str, str]


def read_rows(table: Path) -> list[Row]:
    with gzip.open(table, "rt") as text:
        return list(csv.DictReader(text, delimiter="\t"))


def peptide_maker(tables: Path, retention: list[Row], seed: int) -> PeptideMaker:
    rows = retention + read_rows(tables / "spectra.tsv.gz")
    evaluated = {sequence_key(row["peptide"]) for row in rows if row["split"] != "train"}
    measured = (short_form(row["peptide"]) for row in retention if row["split"] == "train")
    return PeptideMaker(filter(None, measured), evaluated, seed)


def written(peptide: str, maker: PeptideMaker) -> str:
    """The teachers know TMT6plex alone, so half of their labelled peptides stand in for TMTpro."""
    text = proforma(peptide)
    return text.replace("TMT6plex", "TMTpro") if peptide[0] == "*" and maker.rng.random() < 0.5 else text


def inverse_mobility(cross_section: Array | float, masses: Array | float, charges: Array | int) -> Array:
    """Mason and Schamp's equation, for nitrogen."""
    return np.asarray(cross_section * (masses * NITROGEN / (masses + NITROGEN)) ** 0.5 / (1059.62 * charges))


def ramped_energies(masses: Array, charges: Array) -> Array:
    """The NCE that equals a timsTOF's usual ramp, 20 eV at a 1/K0 of 0.6 to 59 eV at 1.6, at a typical mobility."""
    volts = 20 + 39 * (inverse_mobility(8.2 * masses**0.52 * charges**0.2, masses, charges) - 0.6)
    charge_factor = np.array([1, 1, 0.9, 0.85, 0.8, 0.75, 0.75])[charges]
    return (volts * 500 / (masses / charges + PROTON) / charge_factor).clip(*ENERGIES)


def fragment_mzs(peptides: list[str]) -> Array:
    masses = np.zeros((len(peptides), MAX_SITES, 2))
    for row, peptide in zip(masses, peptides, strict=True):
        parts = [MASSES[letter] for letter in peptide]
        row[: len(parts) - 2, 0] = [parts[0] + parts[1], *parts[2:-1]]
        row[: len(parts) - 2, 1] = [parts[-1] + WATER, *parts[-2:1:-1]]
    return masses.cumsum(1)[..., None] / np.arange(1, 4) + PROTON


def blended(older: Array, newer: Array, share: float, peptides: list[str]) -> Array:
    """The older teacher counts only for the modifications and fragment charges that it was trained with."""

    def unit(spectra: Array) -> Array:
        return spectra / (np.sqrt((spectra[..., :2] ** 2).sum((1, 2, 3), keepdims=True)) + 1e-6)

    known = np.array([re.fullmatch("-[A-Zcm]+", peptide) is not None for peptide in peptides])
    shares = share * known[:, None, None, None] * np.array([1, 1, 0])
    return shares * unit(older) + (1 - shares) * unit(newer)


def ion_lists(spectra: Array) -> Iterator[str]:
    flat = spectra.reshape(len(spectra), -1)
    for values in np.rint(1000 * flat / (flat.max(1, keepdims=True) + 1e-9)).astype(int):
        listed = np.flatnonzero(values >= WEAKEST_LISTED)
        yield ";".join(ION_NAMES[listed] + NUMBERS[values[listed]])


class SpectrumLabeller:
    def __init__(self, weights: Path, maker: PeptideMaker) -> None:
        self.older, self.newer = Cartographer2022(weights), Cartographer2026(weights)
        self.maker = maker
        self.rng = np.random.default_rng(1)
        usual = {maker.tryptic: 44.0, maker.hla: 27, maker.unspecific: 21, maker.modified: 8}
        self.kinds: dict[str, dict[Callable[[], str], float]] = {
            "hcd": usual,
            "cid": usual | {maker.tryptic: 70, maker.labelled: 12},
            "tmt": {maker.labelled: 1},
            "timstof": usual,
        }

    def hcd(self, peptides: list[str], charges: Array, energies: Array) -> Array:
        newer = self.newer.hcd(peptides, charges, energies)
        if all(peptide[0] == "*" for peptide in peptides):
            return newer
        return blended(self.older.hcd(peptides, charges, energies), newer, OLDER_TEACHER_SHARE["hcd"], peptides)

    def lines(self, profile: str, count: int) -> Iterator[str]:
        peptides = self.maker.draw(count, self.kinds[profile], MAX_SITES + 1)
        charges = np.array([self.maker.charge(peptide) for peptide in peptides])
        masses = np.array([mass(peptide) for peptide in peptides])
        stated = [""] * count
        if profile == "cid":
            older, newer = self.older.cid(peptides, charges), self.newer.cid(peptides, charges)
            trapped = fragment_mzs(peptides) > ION_TRAP_CUTOFF * (masses / charges + PROTON)[:, None, None, None]
            spectra = blended(older, newer, OLDER_TEACHER_SHARE["cid"], peptides) * trapped
        elif profile == "timstof":
            transmission = 1 / (1 + (TOF_HALF_TRANSMISSION / fragment_mzs(peptides)) ** 4)
            spectra = self.hcd(peptides, charges, ramped_energies(masses, charges)) * transmission
        else:
            known = self.rng.random(count) >= SHARE_WITHOUT_ENERGY
            energies = np.where(known, self.rng.uniform(*ENERGIES, count).round(1), TYPICAL_ENERGY)
            stated = [str(energy) if is_known else "" for energy, is_known in zip(energies, known, strict=True)]
            spectra = self.hcd(peptides, charges, energies)
        for peptide, charge, energy, ions in zip(peptides, charges, stated, ion_lists(spectra), strict=True):
            yield f"{profile}\tpredicted\t{written(peptide, self.maker)}\t{charge}\t{energy}\t{ions}\n"


def chunks(count: float) -> list[int]:
    return [min(CHUNK, round(count) - first) for first in range(0, round(count), CHUNK)]


def spectrum_lines(options: argparse.Namespace) -> Iterator[str]:
    maker = peptide_maker(options.tables, read_rows(options.tables / "retention.tsv.gz"), 1)
    labeller = SpectrumLabeller(options.teachers, maker)
    yield "source\tcoverage\tpeptide\tcharge\tnce\tions\n"
    for profile, count in SPECTRA.items():
        for size in chunks(count * options.share):
            yield from labeller.lines(profile, size)


def irt_line(teacher: Chronologer, retention: list[Row]) -> Array:
    """The line from the teacher's scale to Prosit's, refitted without the worst tenth of the peptides."""
    rows = [row for row in retention if (row["source"], row["split"]) == (SCALE_SOURCE, "train")]
    times = {peptide: float(row["rt"]) for row in rows if (peptide := short_form(row["peptide"]))}
    x, y = teacher(list(times)), np.array(list(times.values()))
    errors = abs(np.polyval(np.polyfit(x, y, 1), x) - y)
    kept = errors < np.quantile(errors, 0.9)
    return np.polyfit(x[kept], y[kept], 1)


def retention_lines(options: argparse.Namespace) -> Iterator[str]:
    retention = read_rows(options.tables / "retention.tsv.gz")
    maker = peptide_maker(options.tables, retention, 2)
    teacher = Chronologer(options.teachers)
    line = irt_line(teacher, retention)
    kinds = {maker.tryptic: 42.0, maker.phosphopeptide: 16, maker.hla: 12, maker.unspecific: 15}
    kinds |= {maker.modified: 6, maker.labelled: 9}
    yield "source\tpeptide\trt\n"
    for size in chunks(RETENTION_TIMES * options.share):
        peptides = maker.draw(size, kinds, 50)
        for peptide, irt in zip(peptides, np.polyval(line, teacher(peptides)), strict=True):
            yield f"chronologer\t{written(peptide, maker)}\t{irt:.2f}\n"


def mobility_lines(options: argparse.Namespace) -> Iterator[str]:
    """The second table repeats half of the first on another calibration, and adds only what the first lacks."""
    (path,) = options.teachers.glob("im2deep-2.0.2-*.whl")
    modification = re.compile(r"\[(.*?)\]-?")
    seen = set()
    yield "source\tpeptide\tcharge\tion_mobility\n"
    for source, name in CROSS_SECTION_TABLES.items():
        with zipfile.ZipFile(path) as wheel, gzip.open(wheel.open("im2deep/reference_data/" + name), "rt") as text:
            for row in csv.DictReader(text):
                peptide, charge = row["peptidoform"].split("/")
                for theirs, ours in UNIMOD_NAMES.items():
                    peptide = peptide.replace(theirs, ours)
                names, residues = modification.findall(peptide), modification.sub("", peptide)
                if (
                    row["peptidoform"] in seen
                    or set(names) - MODIFICATION_MASSES.keys()
                    or set(residues) - MASSES.keys()
                ):
                    continue
                seen.add(row["peptidoform"])
                total = mass(residues) + sum(MODIFICATION_MASSES[name] for name in names)
                yield f"{source}\t{peptide}\t{charge}\t{inverse_mobility(float(row['CCS']), total, int(charge)):.4f}\n"


def main() -> None:
    jobs = {"spectra": spectrum_lines, "retention": retention_lines, "mobility": mobility_lines}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=list(jobs))
    parser.add_argument("tables", type=Path, help="the folder with spectra.tsv.gz and retention.tsv.gz")
    parser.add_argument("teachers", type=Path, help="the folder with the teachers' weights and IM2Deep's wheel")
    parser.add_argument("out", type=Path)
    parser.add_argument("--share", type=float, default=1, help="label this share of the usual number of peptides")
    options = parser.parse_args()
    torch.set_num_threads(1)
    partial = options.out.with_suffix(".partial")
    with partial.open("w") as out:
        out.writelines(jobs[options.what](options))
    partial.replace(options.out)


if __name__ == "__main__":
    main()
