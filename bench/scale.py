"""Measures time and memory on large simulated input, and prints Markdown tables. It needs no reference data.

run: NeuroRescore on 2 GB of mzML with 1,000,000 peak groups, and on a run a tenth as long with a tenth of them.
library: a PQP of 5,000,000 precursors from random proteins.
The work folder needs 8 GB.
"""

import argparse
import random
import sqlite3
from contextlib import closing
from pathlib import Path

from timing import Measurement, argument_parser, hardware, measure, print_header, print_row

RESIDUES = "A" * 7 + "CDDDDDEEEEEEEFFFFGGGGGGHHIIIIIKKKKKK" + "L" * 10 + "MMNNNNPPPPPPQQQQRRRRRSSSSSSSSTTTTTVVVVVVWYYY"
PROTEIN_LENGTH = 500
PRECURSORS_PER_PROTEIN = 198  # Targets and decoys of the default digest; a little below what it gives.
PEAK_GROUPS_PER_PRECURSOR = 5


def predict_library(options: argparse.Namespace, precursors: float, pqp: Path, *arguments: object) -> Measurement:
    dice = random.Random(1)
    fasta = pqp.with_suffix(".fasta")
    with fasta.open("w") as out:
        for number in range(int(precursors / PRECURSORS_PER_PROTEIN) + 1):
            out.write(f">made_up_{number}\n{''.join(dice.choices(RESIDUES, k=PROTEIN_LENGTH))}\n")
    return measure(
        options.bin / "SpectrumPredictor", "-in", fasta, "-out", pqp, "-threads", options.threads, *arguments
    )


def gigabytes(path: Path) -> str:
    return f"{path.stat().st_size / 1e9:.2f} GB"


def costs(result: Measurement) -> list[str]:
    return [f"{result.seconds:.0f} s", f"{result.cpu_seconds:.0f} s", f"{result.peak_gb:.2f} GB"]


def rescore(options: argparse.Namespace, share: float) -> Measurement:
    """The gradient and the library shrink together, so that spectra are equally full at every size."""
    pqp, mzml, osw = (options.work / f"simulated_{share:g}.{extension}" for extension in ("pqp", "mzML", "osw"))
    if not (options.reuse and osw.exists()):
        predict_library(options, share * 1e6 / PEAK_GROUPS_PER_PRECURSOR, pqp)
        settings = ["-gradient", share * 5400, "-windows", 32, "-noise_peaks", 1400, "-unlisted", 2]
        files = ["-in", pqp, "-out", mzml, "-out_osw", osw]
        measure(options.bin / "SimulateDiaRun", *files, *settings, "-threads", options.threads)
    files = ["-in", osw, "-spectra", mzml, "-out", options.work / "nt_simulated.osw"]
    result = measure(options.bin / "NeuroRescore", *files, "-threads", options.threads)
    with closing(sqlite3.connect(osw)) as database:
        (groups,) = database.execute("SELECT COUNT(*) FROM FEATURE").fetchone()
    print_row(gigabytes(mzml), f"{groups:,}", *costs(result))
    return result


def run(options: argparse.Namespace) -> None:
    print_header("simulated mzML", "peak groups", "time", "CPU time", "peak memory")
    small, large = rescore(options, options.size / 10), rescore(options, options.size)
    ratios = (
        f"{large.seconds / small.seconds:.1f} times as long ({large.cpu_seconds / small.cpu_seconds:.1f} by CPU time)"
    )
    print(f"\nThe large run takes {ratios}.\n")


def library(options: argparse.Namespace) -> None:
    print_header("precursors", "PQP", "time", "CPU time", "peak memory")
    pqp = options.work / "large.pqp"
    model = ["-model", options.library_model] if options.library_model else []
    result = predict_library(options, options.size * 5e6, pqp, *model)
    print_row(f"{result.library_precursors():,}", gigabytes(pqp), *costs(result))
    pqp.unlink()


def main() -> None:
    jobs = {"run": run, "library": library}
    parser = argument_parser(__doc__, list(jobs))
    parser.add_argument("--size", type=float, default=1, help="a factor on all sizes")
    parser.add_argument("--library-model", type=Path, help="a smaller model makes the large library sooner")
    parser.add_argument("--reuse", action="store_true", help="keep simulated runs that the work folder has")
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    print(hardware(options.threads), end="\n\n")
    for job in options.only:
        jobs[job](options)


if __name__ == "__main__":
    main()
