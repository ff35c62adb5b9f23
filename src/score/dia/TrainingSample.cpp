#include "score/dia/TrainingSample.h"

#include <algorithm>
#include <string>
#include <unordered_map>

#include "score/Predictions.h"
#include "score/dia/Evidence.h"
#include "score/dia/LibraryXics.h"

namespace neurotopp::dia {

std::vector<TrainingGroup> drawTrainingSample(const RunEvidence& run, const TraceSource& source,
                                              const FirstPass& firstPass, std::size_t limit, Detail detail) {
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

  std::vector<std::uint32_t> positions;
  std::unordered_map<std::uint32_t, std::size_t> slots;
  for (const auto& entry : drawn) {
    slots[entry.second] = positions.size();
    positions.push_back(entry.second);
  }
  std::vector<TrainingGroup> sample(positions.size());
  Extraction extraction = firstPass.statistics().extraction(detail);
  extraction.precursors = detail != Detail::Library;
  source.stream(positions, extraction, [&](const std::vector<GroupTraces>& batch) {
    for (const GroupTraces& group : batch) {
      const Analyte& analyte = run.table.analytes[candidateAt(run, group.position).analyte];
      TrainingGroup& own = sample[slots.at(group.position)];
      own = {foldKey(analyte, run.seed), !analyte.decoy, alphaXicTraces(group), {}, strengths[group.position]};
      if (detail == Detail::Library) continue;
      own.input = Evidence(group, measureElution(group, extraction.peakWidth), firstPass).networkInput();
    }
  });
  sample.erase(std::remove_if(sample.begin(), sample.end(), [](const auto& group) { return group.xics.empty(); }),
               sample.end());
  return sample;
}

}  // namespace neurotopp::dia
