/// @file
/// The terms of the PSI-MS vocabulary that scoring needs, and where OpenMS's mzML handler expects each.
#pragma once

#include <string>
#include <utility>
#include <xercesc/sax2/Attributes.hpp>

#include "neurotopp/io/SpectrumStore.h"

namespace neurotopp::mzml {

inline constexpr int kScanStartTime = 1000016;
inline constexpr int kCollisionEnergy = 1000045;
inline constexpr int kNoCompression = 1000576;
inline constexpr int kMs1Spectrum = 1000579;
inline constexpr int kTimeArray = 1000595;

/// A cvParam or a userParam.
struct Term {
  int number = 0;  ///< Of the MS accession; 0 for any other.
  std::string name;
  std::string value;
  std::string unit;

  static Term of(const xercesc::Attributes& attributes);
  double secondsPerUnit() const;
};

enum class Home { None, Spectrum, Scan, ScanWindow, IsolationWindow, SelectedIon, Activation, Array };

/// The element that a term belongs in, and the term of the same meaning that OpenMS 2.6 knows.
std::pair<Home, int> homeOf(const Term& term);

Analyzer analyzerOf(const Term& term);
std::string accessionOf(int number);

}  // namespace neurotopp::mzml
