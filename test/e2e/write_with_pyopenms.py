"""Has the OpenMS inside pyopenms search two small runs, and write each kind of file that our tools read.

It is a program of its own, because importing pyopenms points every child process at that version's data files.
Usage: write_with_pyopenms.py DIA_MZML LIBRARY_TSV DDA_MZML FASTA, in the folder to write into.
"""

import shutil
import sys

import pyopenms as oms

RUN_ID = 2**62 + 1


def with_settings(algorithm: oms.DefaultParamHandler, settings: dict[str, object]) -> oms.DefaultParamHandler:
    parameters = algorithm.getParameters()
    for name, value in settings.items():
        parameters.setValue(name, value)
    algorithm.setParameters(parameters)
    return algorithm


def rewritten(source: str, name: str) -> oms.MSExperiment:
    run, file = oms.MSExperiment(), oms.MzMLFile()
    file.load(source, run)
    file.store(name, run)
    return run


def extracted(run: oms.MSExperiment, library: oms.TargetedExperiment) -> oms.MSExperiment:
    """Each transition's chromatogram, from the window that holds its precursor."""
    windows: dict[tuple[float, float], oms.MSExperiment] = {}
    for spectrum in run.getSpectra():
        for p in spectrum.getPrecursors():
            edges = (p.getMZ() - p.getIsolationWindowLowerOffset(), p.getMZ() + p.getIsolationWindowUpperOffset())
            windows.setdefault(edges, oms.MSExperiment()).addSpectrum(spectrum)
    traces = oms.MSExperiment()
    for transition in library.getTransitions():
        window = next(scans for (low, high), scans in windows.items() if low <= transition.getPrecursorMZ() <= high)
        where = oms.ExtractionCoordinates()
        where.mz, where.rt_start, where.rt_end = transition.getProductMZ(), 0, -1
        found = [oms.OSChromatogram()]
        access = oms.SpectrumAccessOpenMS(window)
        oms.ChromatogramExtractor().extractChromatograms(access, found, [where], 50, True, -1, "tophat")
        trace = oms.MSChromatogram()
        oms.OpenSwathDataAccessHelper.convertToOpenMSChromatogram(found[0], trace)
        trace.setNativeID(transition.getNativeID())
        traces.addChromatogram(trace)
    return traces


def dia(spectra: str, table: str) -> None:
    """The steps of OpenSwathWorkflow, which pyopenms has only one by one."""
    run = rewritten(spectra, "dia.mzML")
    library = oms.TargetedExperiment()
    oms.TransitionTSVFile().convertTSVToTargetedExperiment(table, library)
    oms.TransitionPQPFile().convertTargetedExperimentToPQP("library.pqp", library)
    library = oms.TargetedExperiment()
    oms.TransitionPQPFile().convertPQPToTargetedExperiment("library.pqp", library)

    traces = extracted(run, library)
    store = oms.MzMLSqliteHandler("dia.sqMass", RUN_ID)
    store.setConfig(True, True, 0.05)
    store.createTables()
    store.writeExperiment(traces)

    features = oms.FeatureMap()
    picker = with_settings(oms.MRMFeatureFinderScoring(), {"Scores:use_ms1_correlation": "false"})
    picker.pickExperiment(traces, features, library, oms.TransformationDescription(), oms.MSExperiment())
    groups: dict[str, oms.FeatureMap] = {}
    for feature in features:
        groups.setdefault(feature.getMetaValue("PeptideRef"), oms.FeatureMap()).push_back(feature)
    writer = oms.OpenSwathOSWWriter(shutil.copy("library.pqp", "dia.osw"), False)
    writer.writeHeader()
    writer.addRun(RUN_ID, "dia.mzML")
    writer.setRunId(RUN_ID)
    writer.writeLines(
        [writer.prepareLine(oms.LightCompound(), oms.LightTransition(), g, id) for id, g in groups.items()]
    )


def dda(spectra: str, fasta: str) -> None:
    rewritten(spectra, "dda.mzML")
    settings = {"decoys": "true", "fragment:mass_tolerance": 0.1, "fragment:mass_tolerance_unit": "Da"}
    engine = with_settings(oms.SimpleSearchEngineAlgorithm(), {**settings, "report:top_hits": 3, "FDR:PSM": 0.0})
    peptides = oms.PeptideIdentificationList()
    proteins = engine.search("dda.mzML", fasta, peptides)[1]
    oms.IdXMLFile().store("dda.idXML", proteins, peptides)


if __name__ == "__main__":
    print(oms.__version__)
    dia(*sys.argv[1:3])
    dda(*sys.argv[3:5])
