/// @file
/// The search for the profile and the collision energy under which a model fits a run best.
#pragma once

#include <functional>
#include <vector>

#include "neurotopp/score/Calibration.h"

namespace neurotopp::calibration {

/// How well the first so many of a run's spectra are predicted; higher is better. It must be thread-safe.
using FitOfConditions = std::function<double(const Conditions&, std::size_t spectra)>;

/// Within what `options` leave open. Everything is tried on a few spectra, and only the best on more.
Conditions bestConditions(const std::vector<Profile>& profiles, const CalibrationOptions& options,
                          const FitOfConditions& fit);

}  // namespace neurotopp::calibration
