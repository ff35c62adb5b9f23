/// @file
/// The one way in for OpenMS's spectra and chromatograms, whether a reader streams them or a caller holds them.
#pragma once

#include <OpenMS/INTERFACES/IMSDataConsumer.h>
#include <OpenMS/KERNEL/MSChromatogram.h>
#include <OpenMS/KERNEL/MSSpectrum.h>

#include "io/spectra/Records.h"

namespace neurotopp {

/// A spectrum's meta value that holds an Analyzer as a number. OpenMS itself keeps one instrument for a whole run.
inline constexpr const char* kAnalyzerKey = "neurotopp analyzer";
inline constexpr const char* kCollisionEnergyKey = "collision energy";
inline constexpr const char* kMobilityLimitKey = "ion mobility lower limit";
inline constexpr const char* kMobilityArrayName = "Ion Mobility";

/// Seven terms name a mobility array, and OpenMS 2 writes a non-standard one.
bool namesMobilityArray(std::string_view name);

class RecordConsumer : public OpenMS::Interfaces::IMSDataConsumer {
 public:
  /// Keeps a reference to `sink`.
  explicit RecordConsumer(const RecordSink& sink) : sink_(sink) {}

  void add(const OpenMS::MSSpectrum& spectrum) const;
  void add(const OpenMS::MSChromatogram& chromatogram) const;

  void consumeSpectrum(OpenMS::MSSpectrum& spectrum) override { add(spectrum); }
  void consumeChromatogram(OpenMS::MSChromatogram& chromatogram) override { add(chromatogram); }
  void setExpectedSize(OpenMS::Size /*spectra*/, OpenMS::Size /*chromatograms*/) override {}
  void setExperimentalSettings(const OpenMS::ExperimentalSettings& /*settings*/) override {}

 private:
  const RecordSink& sink_;
};

}  // namespace neurotopp
