#include <cmath>

#include "neurotopp/base/Log.h"
#include "neurotopp/score/Calibration.h"

namespace neurotopp {

std::vector<std::pair<std::string, std::string>> Calibration::describe() const {
  const auto given = [](const auto& option) { return option ? " (given)" : ""; };
  const char* unit = tolerance.ppm ? "ppm" : "Th";
  std::vector<std::pair<std::string, std::string>> facts{
      {"Confident precursors", format("%zu at %g %% FDR by the engine's scores", confident.size(), 100 * confidentFdr)},
      {"Fragment tolerance", format("%.3g %s%s, offset %+.2g %s%s", tolerance.width, unit, given(options.tolerance),
                                    tolerance.offset, unit, given(options.offset))}};
  if (!fragmentsPredicted) facts.back().second = "not needed, since the fragments are not scored";
  if (mobility.fitted) {
    facts.emplace_back("Ion mobility window", format("%.1f %% to either side; a stated 1/K0 of 1 is measured at %.3f",
                                                     100 * mobility.halfWidth, mobility.measuredFor(1)));
  }
  if (!likelihood) return facts;

  facts.emplace_back("Profile", conditions.profile + given(options.profile));
  facts.emplace_back("Collision energy", conditions.collisionEnergy ? format("%g%s", *conditions.collisionEnergy,
                                                                             given(options.collisionEnergy))
                                                                    : "left open");
  facts.emplace_back("Spectrum depth", format("%+.2f%s", depth, given(options.depth)));
  std::string tuned;
  for (const auto& [kept, name] : {std::pair(networkTuned, "network"),
                                   {intensityCorrected, "intensity correction"},
                                   {retentionCorrected, "retention correction"}}) {
    if (kept) tuned += (tuned.empty() ? "" : ", ") + std::string(name);
  }
  facts.emplace_back("Fine-tuning kept", tuned.empty() ? "none" : tuned);
  if (std::isfinite(angleAfter)) {
    facts.emplace_back("Median spectral angle",
                       format("%.3f before calibration, %.3f after, held out", angleBefore, angleAfter));
  }
  facts.emplace_back("Retention time", retention.expectedIrt.empty()
                                           ? "not used"
                                           : format("LOWESS, held-out spread %.3g iRT", retention.spread));
  if (!mobility.expected.empty()) {
    facts.emplace_back("Ion mobility", format("predicted with a held-out spread of %.2f %%", 100 * mobility.spread));
  }
  if (precursor.fitted) {
    facts.emplace_back("Precursor error", format("%+.2f ppm, spread %.2f ppm", precursor.centre, precursor.spread));
  }
  return facts;
}

}  // namespace neurotopp
