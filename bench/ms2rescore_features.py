"""Adds MS2Rescore's default features (basic, MS2PIP, DeepLC) to the pins of the reference data.

dda.py runs this with MS2Rescore's own Python. seconds.json gets the CPU time that the feature generators took, without
imports. A row that they leave without features is dropped, as MS2Rescore drops it.
"""

import argparse
import json
import re
from pathlib import Path

from pins import DATASETS, Dataset, Pin, call, cpu_seconds


def add_features(dataset: Dataset, source: Path, mgf: Path, out: Path, model: str) -> float:
    """Returns the CPU seconds that the feature generators took."""
    from ms2rescore.feature_generators import FEATURE_GENERATORS
    from ms2rescore_rs import get_ms2_spectra
    from psm_utils import PSM, PSMList

    pin = Pin.read(source)
    spectra = {}
    for position, spectrum in enumerate(get_ms2_spectra(str(mgf)), 1):
        scan = re.search(r"scan=(\d+)", spectrum.identifier)
        spectra[int(scan[1]) if scan else position] = spectrum
    psms = []
    for row, score in zip(pin.rows, pin.column("lnExpect"), strict=True):
        peptide = row[pin.header.index("Peptide")][2:-2].replace("[15.9949]", "[Oxidation]")
        if dataset.carbamidomethyl:
            peptide = re.sub(r"C(?![a-z])", "C[Carbamidomethyl]", peptide)
        spectrum = spectra[int(row[2])]
        psms.append(
            PSM(
                peptidoform=f"{peptide}/{row[0].split('_')[-2]}",
                spectrum_id=spectrum.identifier,
                run=mgf.stem,
                is_decoy=row[1] == "-1",
                score=-score,
                precursor_mz=spectrum.precursor.mz,
                retention_time=spectrum.precursor.rt,
                rescoring_features={},
            )
        )
    psm_list = PSMList(psm_list=psms)
    psm_list.calculate_qvalues()

    settings: dict[str, dict[str, object]] = {
        "basic": {},
        "ms2pip": {"model": model, "ms2_tolerance": dataset.fragment_tolerance, "spectrum_path": str(mgf)},
        "deeplc": {"calibration_set_size": 0.15},
    }
    names = []
    start = cpu_seconds()
    for name, own in settings.items():
        generator = FEATURE_GENERATORS[name](processes=1, **own)
        generator.add_features(psm_list)
        # The pin has the charges already, and the list of them differs between runs.
        names += [feature for feature in generator.feature_names if not re.fullmatch(r"charge_\d+", feature)]
    seconds = cpu_seconds() - start

    at = pin.header.index("Peptide")
    rows = [
        [*row[:at], *(f"{float(psm.rescoring_features[name]):.6g}" for name in names), *row[at:]]
        for row, psm in zip(pin.rows, psm_list, strict=True)
        if all(name in psm.rescoring_features for name in names)
    ]
    Pin([*pin.header[:at], *names, *pin.header[at:]], rows).write(out)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--model", default="HCD2019", help="MS2PIP's; all but this and TMT must be downloaded")
    options = parser.parse_args()
    import deeplc  # noqa: F401  (so that TensorFlow's start is not timed)

    options.work.mkdir(parents=True, exist_ok=True)
    seconds = dict.fromkeys(DATASETS, 0.0)
    for name, dataset in DATASETS.items():
        for pin, spectra in dataset.runs(options.data):
            mgf = spectra
            if spectra.suffix != ".mgf":  # Its reader stops at an mzML that does not declare its peaks centroided.
                mgf = options.work / f"{spectra.stem}.mgf"
                call("FileConverter", "-test", "-in", spectra, "-out", mgf)
            seconds[name] += add_features(dataset, pin, mgf, options.work / pin.name, options.model)
    (options.work / "seconds.json").write_text(json.dumps(seconds))


if __name__ == "__main__":
    main()
