"""Makes up peptides for the teachers to label.

None is taken from a protein, so the model cannot come to know real sequences better than decoys. Each joins the start
of one measured peptide to the end of another, which keeps natural compositions, repeats and motifs.

The short form of a peptide is the teachers': a sign for the N-terminus, then one letter for each residue, in lower case
if it is modified.
"""

import random
import re
from collections.abc import Callable, Iterable

TERMINI = {"-": "", "^": "[Acetyl]-", "*": "[TMT6plex]-"}
MODIFIED = {
    "c": "C[Carbamidomethyl]",
    "m": "M[Oxidation]",
    "s": "S[Phospho]",
    "t": "T[Phospho]",
    "y": "Y[Phospho]",
    "a": "K[Acetyl]",
    "u": "K[GG]",
    "n": "K[Methyl]",
    "o": "K[Dimethyl]",
    "p": "K[Trimethyl]",
    "q": "R[Methyl]",
    "r": "R[Dimethyl]",
    "x": "K[TMT6plex]",
}
# fmt: off
MASSES = {
    "G": 57.021, "A": 71.037, "S": 87.032, "P": 97.053, "V": 99.068, "T": 101.048, "C": 103.009, "L": 113.084,
    "I": 113.084, "N": 114.043, "D": 115.027, "Q": 128.059, "K": 128.095, "E": 129.043, "M": 131.040, "H": 137.059,
    "F": 147.068, "R": 156.101, "Y": 163.063, "W": 186.079, "c": 160.031, "m": 147.035, "s": 166.998, "t": 181.014,
    "y": 243.030, "a": 170.106, "u": 242.138, "n": 142.111, "o": 156.126, "p": 170.142, "q": 170.117, "r": 184.132,
    "x": 357.258, "-": 0.0, "^": 42.011, "*": 229.163,
}
# fmt: on
WATER = 18.011
PROTON = 1.007
# Residues that common HLA class I alleles prefer in second and last place.
HLA_ANCHORS = [
    ("LMIV", "VLI"),
    ("LVTS", "KRY"),
    ("P", "LFMVA"),
    ("E", "FYLW"),
    ("R", "LFKRY"),
    ("YF", "FLI"),
    ("TSA", "YWF"),
    ("AS", "LMV"),
]

TO_PROFORMA = str.maketrans(TERMINI | MODIFIED)
TO_BARE = str.maketrans({letter: residue[0] for letter, residue in MODIFIED.items()} | dict.fromkeys(TERMINI, ""))


def proforma(peptide: str) -> str:
    return peptide.translate(TO_PROFORMA)


def bare(peptide: str) -> str:
    return peptide.translate(TO_BARE)


def short_form(text: str) -> str | None:
    """The inverse of proforma; None for a residue or modification that has no letter."""
    if "[" in text:
        for letter, residue in MODIFIED.items():
            text = text.replace(residue, letter)
    sign = next((sign for sign, name in TERMINI.items() if name and text.startswith(name)), "-")
    peptide = sign + text.removeprefix(TERMINI[sign])
    return peptide if "[" not in peptide and set(peptide) <= MASSES.keys() else None


def sequence_key(text: str) -> str:
    """The residues of a peptide in ProForma, with I and L alike."""
    return re.sub(r"\[.*?\]-?", "", text).replace("I", "L")


def mass(peptide: str) -> float:
    return sum(map(MASSES.__getitem__, peptide)) + WATER


class PeptideMaker:
    def __init__(self, measured: Iterable[str], forbidden: set[str], seed: int) -> None:
        """`measured` are in short form. No peptide is made whose sequence_key is in `forbidden`."""
        self.rng = random.Random(seed)
        self.forbidden = forbidden
        self.plain: list[str] = []
        self.phosphorylated: list[str] = []
        for peptide in sorted(set(measured)):
            (self.phosphorylated if re.search("[sty]", peptide) else self.plain).append(peptide[1:])

    def crossed(self, pool: list[str]) -> str:
        first, second = self.rng.choice(pool), self.rng.choice(pool)
        share = self.rng.uniform(0.2, 0.8)
        return first[: round(share * len(first))] + second[round(share * len(second)) :]

    def stretch(self, length: int) -> str:
        """Any part of a protein: it may span the ends of tryptic peptides."""
        text = ""
        while len(text) < length + 20:
            text += self.crossed(self.plain)
        start = self.rng.randrange(20)
        return text[start : start + length]

    def tryptic(self) -> str:
        if self.rng.random() < 0.05:
            return "^" + self.rng.choice("AAAMMmSST") + self.crossed(self.plain)[1:]
        return "-" + self.crossed(self.plain)

    def phosphopeptide(self) -> str:
        return ("^" if self.rng.random() < 0.03 else "-") + self.crossed(self.phosphorylated)

    def hla(self) -> str:
        text = self.stretch(self.rng.choice([8, 9, 9, 9, 9, 9, 10, 10, 11, 11, 12, 13]))
        if self.rng.random() < 0.7:
            second, last = self.rng.choice(HLA_ANCHORS)
            text = text[0] + self.rng.choice(second) + text[2:-1] + self.rng.choice(last)
        return "-" + (text.replace("c", "C") if self.rng.random() < 0.6 else text)

    def unspecific(self) -> str:
        """As HLA class II presents them, or as other proteases cut."""
        text = self.stretch(round(self.rng.triangular(6, 28, 13)))
        kind = self.rng.random()
        if kind < 0.25:
            return "-" + text[:-1] + self.rng.choice("EEDFYWLL")
        return "-" + (self.rng.choice("KKRD") + text[1:] if kind < 0.35 else text)

    def modified(self) -> str:
        """With GG, acetyl or methyl on a lysine or arginine that trypsin then passes over."""
        text = self.tryptic()
        place = self.rng.randrange(1, len(text) - 1)
        return text[:place] + self.rng.choice("uuuuuuaaaaannoopqqrr") + text[place + 1 :]

    def labelled(self) -> str:
        text = self.unspecific() if self.rng.random() < 0.15 else self.tryptic()
        return text.replace("-", "*").replace("K", "x")

    def draw(self, count: int, kinds: dict[Callable[[], str], float], longest: int) -> list[str]:
        peptides: list[str] = []
        for make in self.rng.choices(list(kinds), list(kinds.values()), k=count):
            peptide = make()
            while not 6 <= len(peptide) - 1 <= longest or bare(peptide).replace("I", "L") in self.forbidden:
                peptide = make()
            peptides.append(peptide.replace("c", "C") if self.rng.random() < 0.05 else peptide)
        return peptides

    def charge(self, peptide: str) -> int:
        """About one proton for each basic site, with enough others that every likely charge is seen."""
        length = len(peptide) - 1
        sites = (peptide[0] != "^") + sum(map(peptide.count, "KRunopqrx")) + 0.7 * peptide.count("H")
        charge = round(0.55 + 0.5 * sites + 0.045 * length + self.rng.gauss(0, 0.5))
        return max(1 if length <= 15 else 2, min(charge, 6, 1 + length // 3))
