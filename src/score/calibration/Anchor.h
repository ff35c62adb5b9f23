/// @file
/// An anchor is a confident identification that calibration learns from, as in retention time alignment.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "neurotopp/score/Calibration.h"
#include "score/FragmentMatch.h"

namespace neurotopp::calibration {

/// With fewer anchors, nothing but the tolerance is learned.
inline constexpr std::size_t kMinAnchors = 20;

struct Anchor {
  std::uint32_t row = 0;
  const Precursor* precursor = nullptr;
  int fold = 0;
  double rt = kUnknown;
  SpectrumMatch match;
  Prediction prediction;  ///< Never from anything that learned from this anchor's fold.
};

/// In an order that does not follow the score, so any first few are a fair sample.
using Anchors = std::vector<Anchor>;

std::vector<Precursor> precursorsOf(const Anchors& anchors, std::size_t limit = SIZE_MAX);

/// How well a prediction fits a spectrum: the spectral angle between the square roots of their intensities.
double fitOf(const SpectrumMatch& match, const Prediction& prediction);

/// True if the mean of `gains` is above 0 by more than its standard error.
bool clearlyPositive(const std::vector<double>& gains);

ObservedSpectrum observedSpectrum(const Anchor& anchor);

}  // namespace neurotopp::calibration
