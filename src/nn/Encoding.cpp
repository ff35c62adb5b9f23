#include "nn/Encoding.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace neurotopp {
namespace {

constexpr int kRunningSums = feature::kSuffix - feature::kPrefix;
constexpr int kEndPositions = 4;
using RunningSums = std::array<float, kRunningSums>;
enum RunningSum { kMassSum, kArginines, kLysines, kHistidines, kPhosphates, kAcids };

/// Logarithmic, so that a glycan stays within reach of the small modifications that were trained on.
void addComposition(const Modification& modification, float* to) {
  for (const int atoms : modification.composition) {
    *to++ += std::copysign(0.7F * std::log1p(static_cast<float>(std::abs(atoms))), static_cast<float>(atoms));
  }
}

/// Sets the running sums of every row, and returns their totals.
RunningSums encodeRunningSums(const Peptide& peptide, float* rows, std::size_t stride) {
  const std::vector<double> masses = residueMasses(peptide);
  RunningSums sums{};
  auto site = peptide.mods.begin();
  for (int i = 0; i < peptide.length(); ++i) {
    const char residue = peptide.sequence[i];
    sums[kMassSum] += static_cast<float>(masses[i] / 1000);
    sums[kArginines] += residue == 'R' ? 0.5F : 0;
    sums[kLysines] += residue == 'K' ? 0.5F : 0;
    sums[kHistidines] += residue == 'H' ? 0.5F : 0;
    sums[kAcids] += residue == 'D' || residue == 'E' ? 0.2F : 0;
    for (; site != peptide.mods.end() && site->position <= i; ++site) {
      sums[kPhosphates] += site->modification->unimod == kPhosphoUnimod ? 0.5F : 0;
    }
    std::copy(sums.begin(), sums.end(), rows + i * stride + feature::kPrefix);
  }
  for (int i = 0; i < peptide.length(); ++i) {
    float* row = rows + i * stride;
    for (int k = 0; k < kRunningSums; ++k) row[feature::kSuffix + k] = sums[k] - row[feature::kPrefix + k];
  }
  return sums;
}

std::array<float, feature::kCount - feature::kCharge> encodeConditions(const Query& query, const RunningSums& totals) {
  const auto charge = static_cast<float>(query.charge);
  const float mobileProtons = charge - 2 * totals[kArginines] - totals[kLysines] - totals[kHistidines];
  return {static_cast<float>(query.charge == 1),
          static_cast<float>(query.charge >= 3),
          static_cast<float>(query.charge >= 4),
          static_cast<float>(query.charge >= 5),
          (charge - 2) / 3,
          std::clamp(mobileProtons - 1, -2.0F, 2.0F) / 2,
          totals[kMassSum] / std::max(charge, 1.0F) - 0.7F,
          query.collisionEnergy ? 0.5F : 0,
          query.collisionEnergy ? (std::clamp(*query.collisionEnergy, 15.0F, 45.0F) - 30) / 10 : 0};
}

}  // namespace

void encode(const Query& query, float* rows, std::size_t stride) {
  const Peptide& peptide = *query.peptide;
  const int length = peptide.length();
  for (int i = 0; i < length; ++i) {
    std::fill_n(rows + i * stride, feature::kCount, 0.0F);
    rows[i * stride + feature::kResidue + kVocabulary.find(peptide.sequence[i])] = 1;
  }
  bool blocked = false;
  for (const ModifiedSite& site : peptide.mods) {
    blocked |= site.position < 0 && site.modification->composition != Composition{};
    float* row = rows + std::clamp(site.position, 0, length - 1) * stride;
    addComposition(*site.modification, row + (site.position < 0 ? feature::kTerminus : feature::kSideChain));
  }
  const auto conditions = encodeConditions(query, encodeRunningSums(peptide, rows, stride));
  for (int i = 0; i < length; ++i) {
    float* row = rows + i * stride;
    if (i + 1 < length) std::copy_n(row + stride, feature::kTerminus, row + feature::kNext);
    float* position = row + feature::kPosition;
    if (i < kEndPositions) position[i] = 1;
    if (length - 1 - i < kEndPositions) position[kEndPositions + length - 1 - i] = 1;
    position[8] = static_cast<float>(i) / static_cast<float>(length) - 0.5F;
    position[9] = static_cast<float>(length - 15) / 20;
    position[10] = blocked ? 0.5F : 0;
    std::copy(conditions.begin(), conditions.end(), row + feature::kCharge);
  }
}

}  // namespace neurotopp
