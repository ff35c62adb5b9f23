/// @file
/// A simulated DIA run for a given library.
///
/// A share of the library's targets is present, among peptides that the library does not list. Their spectra are the
/// model's predictions, distorted ion by ion. So the run exercises the tools, but says little about how well the model
/// fits a real instrument. Decoys are never present. The same library, model and seed give the same run.
#pragma once

#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include "neurotopp/nn/Predictor.h"

namespace neurotopp::simulator {

struct Settings {
  double presentShare = 0.3;      ///< Of the library's target sequences.
  double unlistedPerPresent = 5;  ///< Interfering peptides for each present precursor.
  double gradient = 600;          ///< Seconds.
  double cycleTime = 2;           ///< Seconds.
  int windows = 16;
  int noisePeaks = 400;             ///< In each spectrum.
  double intensityDeviation = 0.7;  ///< The standard deviation of an ion's log intensity about the prediction.
  double rtDeviation = 0.02;        ///< The standard deviation about the library's RT, as a share of the gradient.
  bool ms1 = true;
  bool zlib = false;
  std::uint64_t seed = 1;
};

/// Peaks below this intensity are not recorded.
inline constexpr double kDetectionLimit = 100;

class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}
  double uniform(double low = 0, double high = 1) { return std::uniform_real_distribution<>(low, high)(engine_); }
  double normal(double spread = 1) { return spread * normal_(engine_); }
  std::uint64_t bits() { return engine_(); }

 private:
  std::mt19937_64 engine_;
  std::normal_distribution<> normal_;
};

struct SimulatedIon {
  float mz = 0;
  float share = 0;  ///< Of the analyte's abundance.
};

/// A precursor that elutes in the run.
struct Eluent {
  Precursor precursor;
  bool listed = false;
  double mz = 0;
  double rt = 0;
  double width = 0;      ///< The standard deviation of the peak's front, in seconds; its tail is wider.
  double abundance = 0;  ///< The intensity of the strongest fragment at the apex.
  std::vector<SimulatedIon> isotopes;
  std::vector<SimulatedIon> fragments;  ///< With their isotopes.
};

/// A precursor of the library, whether present or not.
struct Listing {
  std::string id;
  double mz = 0;
  double libraryRt = 0;
  double expectedRt = 0;
  int eluent = -1;  ///< -1 if it is absent.
};

struct Sample {
  std::vector<Eluent> eluents;
  std::vector<Listing> listings;
  double lowestMz = 0;  ///< The isolation windows divide this range evenly.
  double highestMz = 0;
};

inline int windowOf(double mz, const Sample& sample, const Settings& settings) {
  return static_cast<int>(settings.windows * (mz - sample.lowestMz) / (sample.highestMz - sample.lowestMz));
}

/// A cycle starts with the MS1 scan, which counts as window -1.
inline double scanTime(double cycle, int window, const Settings& settings) {
  return settings.cycleTime * (cycle + (window + 1.0) / (settings.windows + 1));
}

Sample makeSample(const std::string& library, const Predictor& predictor, const Settings& settings);

/// Centroided mzML, streamed, whose sample is named as simulated.
void writeRun(const Sample& sample, const Settings& settings, const std::string& path);

/// The library's precursors that are present: `peptide`, `charge`, `rt` and `abundance`.
void writeTruth(const Sample& sample, const std::string& path);

/// An osw with five peak groups for each precursor, without running OpenSWATH. Their scores are drawn at random, and
/// are better for a true peak. It serves to measure time and memory on large runs, never identifications.
void writePeakGroups(const Sample& sample, const Settings& settings, const std::string& pqp, const std::string& runPath,
                     const std::string& path);

}  // namespace neurotopp::simulator
