"""Prints the tables of the model card: the shipped model's accuracy, and all architectures on equal terms."""

import csv
import gzip
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from timing import argument_parser, measure, print_header, print_row

Row = dict[str, str]
Figures = dict[tuple[str, str, str], str]

SPECTRUM_MEASURES = ["count", "pcc_listed", "sa_listed", "sa_all", "iou"]
RT_SOURCES = ["u2os_dia", "rpe1_dia", "rpe1_dda"]
UNSEEN_RUNS = ["hek293", "shewanella"]
LEFT_OUT = ["nist_cho_hcd", "proteometools_hcd"]
# The papers' sizes would see a few hundred rows in this time. Their small versions learn best at a higher rate.
SCALED_DOWN = {
    "mixer": "",
    "alphafrag": "-learning_rate 0.005 -batch_size 128",
    "prosit": "-learning_rate 0.003 -batch_size 64 -sizes hidden=32 latent=64",
    "dmss": "-learning_rate 0.003 -sizes width=48 heads=4 layers=2 pair_width=8 outer_width=2 predictor_layers=1",
    "deepphospho": "-learning_rate 0.003 -batch_size 64 -sizes width=48 hidden=32 heads=4 layers=1 rt_layers=1 "
    "rt_members=2",
}


def read_rows(path: Path) -> Iterator[Row]:
    with gzip.open(path, "rt") as lines:
        yield from csv.DictReader(lines, delimiter="\t")


def stripped(row: Row) -> str:
    return re.sub(r"\[.*?\]-?", "", row["peptide"])


def suits_all_architectures(row: Row) -> bool:
    plain = row["peptide"].replace("C[Carbamidomethyl]", "C").replace("M[Oxidation]", "M")
    return row["source"] in RT_SOURCES and plain.isalpha() and 7 <= len(plain) <= 30 and int(row.get("charge", 2)) <= 4


class Bench:
    def __init__(self, bin_dir: Path, data: Path, work: Path) -> None:
        self.trainer = bin_dir / "PeptideModelTrainer"
        self.data = data
        self.work = work
        self.tables = [data / "train/spectra.tsv.gz", data / "train/retention.tsv.gz"]

    def figures(self, *arguments: object) -> Figures:
        out = self.work / "figures.tsv"
        measure(self.trainer, *arguments, "-device", "cpu", "-out_table", out)
        with out.open() as lines:
            return {(r["source"], r["group"], r["measure"]): r["value"] for r in csv.DictReader(lines, delimiter="\t")}

    def subset(self, table: Path, keep: Callable[[Row], bool]) -> Path:
        rows = [row for row in read_rows(table) if keep(row)]
        path = self.work / table.stem
        lines = [list(rows[0]), *(list(row.values()) for row in rows)]
        path.write_text("".join("\t".join(fields) + "\n" for fields in lines))
        return path

    def unseen_valid_rows(self, table: Path) -> Path:
        trained = {stripped(row) for row in read_rows(table) if row["split"] == "train"}
        return self.subset(table, lambda row: row["split"] == "valid" and stripped(row) not in trained)

    def print_valid_row(self, label: str, figures: Figures) -> None:
        spectra = [figures.get(("rpe1_dia", "all", name), "") for name in SPECTRUM_MEASURES[1:]]
        print_row(label, *spectra, *(figures.get((source, "all", "delta_t95"), "") for source in RT_SOURCES))

    def valid(self) -> None:
        print_header("valid rows", *SPECTRUM_MEASURES[1:], *RT_SOURCES)
        int8 = self.figures("-in", *self.tables, "-precision", "int8", "-swap_test")
        self.print_valid_row("int8", int8)
        self.print_valid_row("plain", self.figures("-in", *self.tables, "-precision", "plain"))
        self.print_valid_row("unseen sequences", self.figures("-in", *map(self.unseen_valid_rows, self.tables)))
        print_header("swap", "count", "share_right", "mean_sa_gain")
        for swap in (group for _, group, name in int8 if name == "share_right"):
            print_row(swap, *(int8["all", swap, name] for name in ("count", "share_right", "mean_sa_gain")))

    def against_alpha_frag(self, source: str, inputs: list[object], model: list[object]) -> None:
        published = self.data / "reference/alphafrag.safetensors"
        ours = self.figures(*inputs, *model, "-profile", "default", "-comparable_to", published)
        theirs = self.figures(*inputs, "-model", published, "-profile", "default")
        (key,) = {name for name, _, _ in theirs}
        print_row(source, *(ours[key, "all", name] for name in SPECTRUM_MEASURES), theirs[key, "all", "iou"])

    def runs(self) -> None:
        print_header("run", *SPECTRUM_MEASURES, "iou of Alpha-Frag")
        for name in UNSEEN_RUNS:
            folder = self.data / "dda" / name
            self.against_alpha_frag(name, ["-in", *folder.glob("*.pin"), "-spectra", *folder.glob("*.mzML")], [])

    def left_out(self) -> None:
        """A short training without two laboratories, and so without any change of collision energy."""
        model = self.work / "left-out.safetensors"
        sources = ["-leave_out", *LEFT_OUT, "-weights", "malonyl_hcd=0", "spyogenes_top6=0", "dilution_dia=0"]
        default = ["-default_spectra", "velos_hcd=0.4", "rpe1_dda=0.15", "rpe1_dia=0.05", "u2os_dia=0.05"]
        self.figures("-in", self.tables[0], "-out", model, "-epochs", 2.5, "-held_out", 0, *sources, *default)
        print_header("left out", *SPECTRUM_MEASURES, "iou of Alpha-Frag")
        for source in LEFT_OUT:
            table = self.subset(self.tables[0], lambda row: row["source"] == source)  # noqa: B023
            self.against_alpha_frag(source, ["-in", table], ["-model", model])

    def architectures(self, minutes: float) -> None:
        common = ["-in", *(self.subset(table, suits_all_architectures) for table in self.tables)]
        common += ["-out", self.work / "model.safetensors", "-held_out", "0"]
        print_header("architecture", *SPECTRUM_MEASURES[1:], *RT_SOURCES)
        self.print_valid_row("untrained", self.figures(*common, "-epochs", 1e-9, "-learning_rate", 1e-12))
        for name, options in SCALED_DOWN.items():
            schedule = ["-epochs", 1000, "-cpu_minutes", minutes]
            self.print_valid_row(name, self.figures(*common, *schedule, "-architecture", name, *options.split()))


def main() -> None:
    parser = argument_parser(__doc__, ["valid", "runs", "left_out", "architectures"])
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared/data")
    parser.add_argument("--minutes", type=float, default=0.5, help="processor time for each network compared")
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    bench = Bench(options.bin, options.data, options.work)
    jobs: dict[str, Callable[[], None]] = {
        "valid": bench.valid,
        "runs": bench.runs,
        "left_out": bench.left_out,
        "architectures": lambda: bench.architectures(options.minutes),
    }
    for job in options.only:
        jobs[job]()


if __name__ == "__main__":
    main()
