/// @file
/// The one simulator of DIA runs: peptides that elute, and the instrument that records them.
#pragma once

#include <cmath>
#include <cstdint>
#include <functional>
#include <random>
#include <vector>

#include "io/spectra/Records.h"

namespace neurotopp::simulator {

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
struct Settings {
  int windows = 12;
  int cycles = 30;
  double lowestMz = 500;
  double windowWidth = 12;
  bool staggered = false;  ///< Windows are twice as wide, overlap by half, and take turns.
  bool ms1 = true;
  bool mobility = false;  ///< Scans are frames, with each ion spread over many points of ion mobility.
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
};

struct Eluent {
  Precursor precursor;
  double mz = 0;
  std::vector<float> truth;  ///< Its fragments' intensities, in the layout of chem/Ions.h.
  double abundance = 0;      ///< 0 for one that is not in the sample; the rest is then unused.
  double apex = 0;
  double rise = 0;  ///< Widths of the peak before and after the apex.
  double fall = 0;
  double mobility = 1;
};

/// A random tryptic one that falls into the run's windows. With `relative`, one that shares part of that sequence.
Precursor drawPrecursor(const Settings& settings, Dice& dice, const Precursor* relative = nullptr);

/// Fragment intensities of a plausible shape.
std::vector<float> drawLadder(const Precursor& precursor, Dice& dice);

/// Sets the true spectrum, which is the predicted one with errors, and the shape of the peak.
void drawTruth(Eluent& eluent, const std::vector<float>& predicted, const Settings& settings, Dice& dice);

/// The number of scans that acquire gives.
std::size_t scanCount(const Settings& settings);

/// Passes the scans of the sample to `sink`, in order of time.
void acquire(const Settings& settings, const std::vector<Eluent>& sample, Dice& dice, const RecordSink& sink);

}  // namespace neurotopp::simulator
