#include "score/calibration/Conditions.h"

#include <algorithm>

#include "neurotopp/base/Parallel.h"

namespace neurotopp::calibration {
namespace {

constexpr std::size_t kGlancedSpectra = 24;
constexpr std::size_t kComparedSpectra = 100;
constexpr std::size_t kFinalists = 5;
constexpr std::array<float, 5> kCollisionEnergies{20, 26, 32, 38, 44};

struct ConditionsTrial {
  Conditions conditions;
  double fit = 0;
};

void tryAndSort(std::vector<ConditionsTrial>& trials, std::size_t first, std::size_t spectra,
                const FitOfConditions& fit) {
  parallelFor(trials.size() - first, [&](std::size_t i) {
    ConditionsTrial& trial = trials[first + i];
    trial.fit = fit(trial.conditions, spectra);
  });
  std::stable_sort(trials.begin(), trials.end(), [](const auto& a, const auto& b) { return a.fit > b.fit; });
}

}  // namespace

Conditions bestConditions(const std::vector<Profile>& profiles, const CalibrationOptions& options,
                          const FitOfConditions& fit) {
  std::vector<ConditionsTrial> trials;
  for (const Profile& profile : profiles) {
    const bool learned = (profile.spectra && profile.aliasOf.empty()) || profile.name == kDefaultProfile;
    if (options.profile ? profile.name != *options.profile : !learned) continue;
    trials.push_back({{profile.name, options.collisionEnergy}});
    if (options.collisionEnergy || !profile.collisionEnergy) continue;
    for (const float energy : kCollisionEnergies) trials.push_back({{profile.name, energy}});
  }
  if (trials.size() < 2) return {options.profile.value_or(kDefaultProfile), options.collisionEnergy};
  tryAndSort(trials, 0, kGlancedSpectra, fit);
  trials.resize(std::min(trials.size(), kFinalists));
  tryAndSort(trials, 0, kComparedSpectra, fit);

  const auto tuned = std::find_if(trials.begin(), trials.end(),
                                  [](const auto& t) { return t.conditions.collisionEnergy.has_value(); });
  if (tuned == trials.end() || options.collisionEnergy) return trials.front().conditions;
  const Conditions coarse = tuned->conditions;
  for (const float step : {-2.0F, 2.0F})
    trials.push_back({{coarse.profile, coarse.collisionEnergy.value_or(0) + step}});
  tryAndSort(trials, trials.size() - 2, kComparedSpectra, fit);
  return trials.front().conditions;
}

}  // namespace neurotopp::calibration
