#include "score/dia/TrainingSample.h"

#include <algorithm>
#include <string>
#include <unordered_map>

#include "score/Predictions.h"
#include "score/dia/Evidence.h"
#include "score/dia/LibraryXics.h"

namespace neurotopp::dia {

std::vector<TrainingGroup> drawTrainingSample(const RunEvidence& run, const TraceSource& source,
                                              const FirstPass& firstPass, std::size_t limit,
                                              const XicChoice& onlyXics) {
  const std::vector<float>& strengths = firstPass.strengths();
  std::unordered_map<std::uint32_t, std::uint32_t> strongest;
  for (std::uint32_t position = 0; position < strengths.size(); ++position) {
    if (strengths[position] < 0) continue;
    std::uint32_t& best = strongest.try_emplace(candidateAt(run, position).analyte, position).first->second;
    if (strengths[position] > strengths[best]) best = position;
  }
  std::vector<std::pair<std::uint64_t, std::uint32_t>> drawn;
  drawn.reserve(strongest.size());
  for (const auto& [analyte, position] : strongest) {
    drawn.emplace_back(analyteHash(run.table.analytes[analyte], run.seed + 1), position);
  }
  std::sort(drawn.begin(), drawn.end());
  drawn.resize(std::min(drawn.size(), limit));

  std::vector<TrainingGroup> sample;
  for (const auto& entry : drawn) {
    const Analyte& analyte = run.table.analytes[candidateAt(run, entry.second).analyte];
    sample.push_back({foldKey(analyte, run.seed), !analyte.decoy, {}, {}, strengths[entry.second]});
  }
  const std::vector<bool> chosen = onlyXics ? onlyXics(sample) : std::vector<bool>(sample.size(), true);
  std::vector<std::uint32_t> positions;
  std::unordered_map<std::uint32_t, TrainingGroup*> slots;
  for (std::size_t i = 0; i < sample.size(); ++i) {
    if (chosen[i]) slots[positions.emplace_back(drawn[i].second)] = &sample[i];
  }
  Extraction extraction = firstPass.statistics().extraction(onlyXics ? Detail::Library : Detail::Predicted);
  extraction.precursors = !onlyXics;
  source.stream(positions, extraction, [&](const std::vector<GroupTraces>& batch) {
    for (const GroupTraces& group : batch) {
      TrainingGroup& own = *slots.at(group.position);
      own.xics = alphaXicTraces(group);
      if (onlyXics) continue;
      own.input = std::make_shared<coelution::NetworkInput>(
          Evidence(group, measureElution(group, extraction.peakWidth), firstPass).networkInput());
    }
  });
  if (onlyXics) return sample;
  sample.erase(std::remove_if(sample.begin(), sample.end(), [](const auto& group) { return group.xics.empty(); }),
               sample.end());
  return sample;
}

}  // namespace neurotopp::dia
