/// @file
/// Short runs with known answers, on which the co-elution network is pretrained.
///
/// No measured data and no peptide model go in. Sequences are random, a "prediction" is a random ladder of plausible
/// shape, and the true spectrum is that ladder with errors. The network never sees a sequence, so it needs no more.
#pragma once

#include <memory>
#include <vector>

#include "neurotopp/score/Scorer.h"
#include "simulator/Simulation.h"

namespace neurotopp::simulator {

/// An instrument, sample and library drawn from wide ranges, from Orbitrap to Q-TOF.
Settings randomSettings(Dice& dice);

/// Its times are in cycles.
struct TrainingRun {
  std::shared_ptr<const SpectrumStore> spectra;
  CandidateTable table;  ///< Half of the absent analytes are decoys.
  std::vector<std::uint32_t> rows;
  std::vector<Prediction> predictions;
  std::vector<bool> present;  ///< For each row: its analyte elutes there.
  MassTolerance tolerance;

  RunEvidence evidence() const { return {table, rows, spectra.get(), predictions, tolerance, {}, 1}; }
};

TrainingRun simulateRun(const Settings& settings, Dice& dice);

}  // namespace neurotopp::simulator
