"""Searches the HeLa slice with the supplied library and with one predicted from its peptides alone.

Prints a Markdown table of the precursors that PyProphet accepts, without and with NeuroRescore.
"""

import shutil
from pathlib import Path

from osws import PEPTIDES, accepted, extracted, query, rescored
from pins import call
from timing import ROOT, argument_parser, print_header, print_row


def supplied(hela: Path, work: Path) -> Path:
    return Path(shutil.copyfile(hela / "hela_44s.osw", work / "supplied.osw"))


def predicted(hela: Path, work: Path, bin_dir: Path, threads: int) -> Path:
    sql = f"SELECT q.MODIFIED_SEQUENCE, p.CHARGE FROM {PEPTIDES} WHERE p.DECOY = 0 ORDER BY p.ID"
    rows = [f"{peptide}\t{charge}\n" for peptide, charge in query(hela / "hela_44s.osw", sql)]
    (work / "peptides.tsv").write_text("peptide\tcharge\n" + "".join(rows))
    library = work / "predicted.pqp"
    call(bin_dir / "SpectrumPredictor", "-in", work / "peptides.tsv", "-out", library, "-threads", threads)
    return extracted(library, hela / "hela_44s.demux.mzML", work / "predicted.osw", "-threads", threads)


def main() -> None:
    parser = argument_parser(__doc__, ["supplied", "predicted"])
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared/data", help="the reference data")
    parser.add_argument("--repeats", type=int, default=5, help="runs of PyProphet for each median")
    options = parser.parse_args()
    hela, work = options.data.resolve() / "dia/hela", options.work.resolve()
    work.mkdir(parents=True, exist_ok=True)

    print_header("library", "OpenSWATH's scores, 1 % / 5 %", "with NeuroRescore, 1 % / 5 %")
    for name in options.only:
        osw = supplied(hela, work) if name == "supplied" else predicted(hela, work, options.bin, options.threads)
        ours = rescored(options.bin, osw, hela / "hela_44s.demux.mzML", work / f"nt_{name}.osw")
        print_row(name, *(" / ".join(map(str, accepted(file, options.repeats))) for file in (osw, ours)))


if __name__ == "__main__":
    main()
