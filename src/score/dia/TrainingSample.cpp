#include "score/dia/TrainingSample.h"

#include <algorithm>
#include <string>
#include <unordered_map>

#include "neurotopp/base/Hash.h"
#include "score/dia/Evidence.h"
#include "score/dia/LibraryXics.h"

namespace neurotopp::dia {

std::uint64_t foldKey(const Analyte& analyte, std::uint64_t seed) {
  const std::string& sequence = analyte.precursor.peptide.sequence;
  // A compound and its decoy have one precursor m/z.
  return stableHash(sequence.empty() ? std::to_string(analyte.mz) : sequence, seed);
}

std::vector<TrainingGroup> drawTrainingSample(const RunEvidence& run, const TraceSource& source, const Survey& survey,
                                              std::size_t limit) {
  const std::vector<float>& strengths = survey.strengths();
  std::unordered_map<std::uint32_t, std::uint32_t> strongest;
  for (std::uint32_t position = 0; position < strengths.size(); ++position) {
    if (strengths[position] < 0) continue;
    std::uint32_t& best = strongest.try_emplace(candidateAt(run, position).analyte, position).first->second;
    if (strengths[position] > strengths[best]) best = position;
  }
  std::vector<std::pair<std::uint64_t, std::uint32_t>> drawn;
  drawn.reserve(strongest.size());
  for (const auto& [analyte, position] : strongest) {
    drawn.emplace_back(stableHash(std::to_string(analyte), run.seed), position);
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
  source.stream(positions, survey.peakWidth(), [&](const std::vector<GroupTraces>& batch) {
    for (const GroupTraces& group : batch) {
      const Analyte& analyte = run.table.analytes[candidateAt(run, group.position).analyte];
      sample[slots.at(group.position)] = {foldKey(analyte, run.seed), !analyte.decoy, alphaXicTraces(group),
                                          Evidence(group, survey).networkInput()};
    }
  });
  sample.erase(std::remove_if(sample.begin(), sample.end(), [](const auto& group) { return group.xics.empty(); }),
               sample.end());
  return sample;
}

}  // namespace neurotopp::dia
