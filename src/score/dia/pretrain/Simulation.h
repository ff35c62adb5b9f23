/// @file
/// Short simulated DIA runs with known answers, on which the co-elution network is pretrained.
///
/// No measured data and no peptide model go in. Sequences are random, a "prediction" is a random ladder of plausible
/// shape, and the true spectrum is that ladder with errors. The network never sees a sequence, so it needs no more.
#pragma once

#include <cmath>
#include <cstdint>
#include <memory>
#include <random>
#include <vector>

#include "neurotopp/score/Scorer.h"
#include "score/dia/pretrain/MemoryStore.h"

namespace neurotopp::dia {

class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}

  double uniform(double low = 0, double high = 1) { return std::uniform_real_distribution<>(low, high)(engine_); }
  double logUniform(double low, double high) { return low * std::pow(high / low, uniform()); }
  double normal() { return normal_(engine_); }
  double logNormal(double spread) { return std::exp(spread * normal()); }
  bool chance(double probability) { return uniform() < probability; }
  std::size_t below(std::size_t count) { return engine_() % count; }

 private:
  std::mt19937_64 engine_;
  std::normal_distribution<> normal_;
};

/// Times are in cycles, and intensities in units of the detection limit.
struct SimulationSettings {
  int windows = 12;
  int cycles = 30;
  double lowestMz = 500;
  double windowWidth = 12;
  bool staggered = false;  ///< Windows are twice as wide, overlap by half, and take turns.
  bool ms1 = true;
  double scanLow = 150;

  double peakWidth = 3;
  double peptidesPerScan = 30;  ///< Within one peak width.
  double abundanceSpread = 1.5;
  double noisePeaks = 150;  ///< In each scan.
  double intensityNoise = 0.15;
  double ms1Response = 2;
  double massErrorPpm = 2.5;
  double tolerancePpm = 15;
  double predictionError = 0.5;  ///< Of log intensity; likewise the library's.
  double libraryError = 0.5;

  double listedShare = 0.4;  ///< Of the sample's peptides, in the library.
  int absentPeptides = 2000;

  /// An instrument, sample and library drawn from wide ranges, from Orbitrap to Q-TOF.
  static SimulationSettings random(Dice& dice);
};

struct SimulatedPeptide {
  Precursor precursor;
  double mz = 0;
  std::vector<double> ionMzs;
  std::vector<float> predicted;
  std::vector<float> truth;
  double abundance = 0;  ///< 0 for one that is not in the sample; the rest is then unused.
  double apex = 0;
  double rise = 0;  ///< Widths of the peak before and after the apex.
  double fall = 0;
};

/// A peptide that falls into the run's windows. With `relative`, an absent one that shares part of its sequence.
SimulatedPeptide drawPeptide(const SimulationSettings& settings, Dice& dice,
                             const SimulatedPeptide* relative = nullptr);

std::unique_ptr<MemoryStore> recordSpectra(const SimulationSettings& settings,
                                           const std::vector<SimulatedPeptide>& sample, Dice& dice);

struct SimulatedRun {
  std::unique_ptr<MemoryStore> spectra;
  CandidateTable table;  ///< Half of the absent analytes are decoys.
  std::vector<std::uint32_t> rows;
  std::vector<Prediction> predictions;
  std::vector<bool> present;  ///< For each row: its analyte elutes there.
  MassTolerance tolerance;

  RunEvidence evidence() const { return {table, rows, spectra.get(), predictions, tolerance, {}, 1}; }
};

SimulatedRun simulateRun(const SimulationSettings& settings, Dice& dice);

}  // namespace neurotopp::dia
