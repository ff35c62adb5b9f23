#include "score/dia/CrossFittedXic.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/Statistics.h"
#include "neurotopp/base/Parallel.h"

namespace neurotopp::dia {
namespace {

constexpr std::size_t kXicFolds = 2;
constexpr std::size_t kFewestOfEachLabel = 20;
constexpr std::size_t kFewestExamples = 256;
constexpr std::size_t kMostExamples = 2048;
constexpr std::size_t kDecoysForScale = 1500;
constexpr float kLargestXicScore = 10;

/// Most targets are absent, and teach nothing. So half of the examples are the strongest groups, of either label, and
/// half are drawn from the rest.
std::vector<coelution::XicExample> examplesAmong(std::vector<const TrainingGroup*> groups) {
  const std::size_t count = std::min(groups.size(), std::clamp(groups.size() / 16, kFewestExamples, kMostExamples));
  std::vector<float> strengths;
  strengths.reserve(groups.size());
  for (const TrainingGroup* group : groups) strengths.push_back(group->strength);
  std::sort(strengths.rbegin(), strengths.rend());
  std::stable_partition(groups.begin(), groups.end(),
                        [&](auto group) { return group->strength > strengths[count / 2]; });
  std::vector<coelution::XicExample> examples;
  for (std::size_t i = 0; i < count; ++i) examples.push_back({&groups[i]->xics, groups[i]->target});
  return examples;
}

}  // namespace

std::optional<CrossFittedXic> CrossFittedXic::train(const std::vector<TrainingGroup>& sample, int epochs,
                                                    std::uint64_t seed, Device device) {
  std::array<std::vector<coelution::XicExample>, kXicFolds> examples;
  std::array<std::vector<const coelution::XicTraces*>, kXicFolds> decoys;
  for (std::size_t fold = 0; fold < kXicFolds; ++fold) {
    std::vector<const TrainingGroup*> others;
    for (const TrainingGroup& group : sample) {
      if (group.key % kXicFolds == fold) continue;
      others.push_back(&group);
      if (!group.target) decoys[fold].push_back(&group.xics);
    }
    if (std::min(decoys[fold].size(), others.size() - decoys[fold].size()) < kFewestOfEachLabel) return {};
    examples[fold] = examplesAmong(others);
    decoys[fold].resize(std::min(decoys[fold].size(), kDecoysForScale));
  }

  std::array<std::optional<Fold>, kXicFolds> trained;
  parallelFor(kXicFolds, [&](std::size_t fold) {
    const auto network = coelution::AlphaXic::train(examples[fold], epochs, seed, device);
    const std::vector<float> odds = network.predict(decoys[fold]);
    trained[fold] = Fold{network, static_cast<float>(meanOf(odds)),
                         std::max(1e-3F, static_cast<float>(std::sqrt(covarianceOf(odds, odds))))};
  });
  CrossFittedXic result;
  for (const auto& fold : trained) result.folds_.push_back(*fold);
  return result;
}

std::vector<float> CrossFittedXic::predict(const std::vector<const coelution::XicTraces*>& groups,
                                           const std::vector<std::uint64_t>& keys) const {
  return predictByFold(groups, keys, folds_.size(), [&](std::size_t fold, const auto& members) {
    std::vector<float> scores = folds_[fold].network.predict(members);
    for (float& score : scores) {
      score =
          std::clamp((score - folds_[fold].decoyMean) / folds_[fold].decoySpread, -kLargestXicScore, kLargestXicScore);
    }
    return scores;
  });
}

}  // namespace neurotopp::dia
