"""diaPASEF, on simulated frames."""

import sys
from pathlib import Path

import numpy as np
import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "bench"))

from osws import PREFIX, edited, query, rescored
from simulated import SimulatedRun, predicted_library, random_proteins


def test_an_offset_in_the_librarys_mobility_is_fitted_and_mobility_is_evidence(bin_dir, tmp_path):
    fasta = random_proteins(2500, tmp_path / "proteins.fasta")
    library = predicted_library(bin_dir, fasta, "predicted", tmp_path / "library.pqp", "-library:ion_mobility")
    run = SimulatedRun(tmp_path / "run.osw").simulate(bin_dir, library, "-mobility", "-noise_peaks", 2000)
    shift = "UPDATE PRECURSOR SET LIBRARY_DRIFT_TIME = 1.05 * LIBRARY_DRIFT_TIME"
    sql = f"""SELECT p.DECOY, {PREFIX}SPEC_ANGLE, {PREFIX}COEL_MOBILITY, {PREFIX}MOBILITY_DISTANCE,
              MAX({PREFIX}COEL_NET) FROM FEATURE_MS2 m JOIN FEATURE f ON f.ID = m.FEATURE_ID
              JOIN PRECURSOR p ON p.ID = f.PRECURSOR_ID GROUP BY p.ID ORDER BY 5 DESC"""
    best = []
    for source in (run.osw, edited(run.osw, tmp_path / "shifted.osw", shift)):
        rows = np.array(query(rescored(bin_dir, source, run.spectra, tmp_path / "out.osw"), sql))
        _, angle, coelution, distance, _ = np.median(rows[:150], axis=0)
        _, _, chance_coelution, chance_distance, _ = np.median(rows[rows[:, 0] == 1], axis=0)
        assert angle > 0.5 and coelution > chance_coelution + 0.3 and distance < chance_distance
        best.append(angle)
    assert best[1] == pytest.approx(best[0], abs=0.01)
