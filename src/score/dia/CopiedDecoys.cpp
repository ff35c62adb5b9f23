/// @file
/// Predictions for decoys that copy their target's ion list, library intensities and library RT.
///
/// Peaks are picked on those ions, near that RT. Predicted from its own sequence, such a decoy would be judged on other
/// ions and at another RT than it was picked on, and an absent target would not: the score would know the label with no
/// signal at all. So the decoy copies its target's prediction too, and the two differ in nothing but their m/z values.
/// Where the target is not in the table, a target that elutes beside the decoy stands in for it.
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <unordered_map>

#include "neurotopp/base/Hash.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/score/DecoyCheck.h"

namespace neurotopp {
namespace {

/// Decoys count as copies if at least this share of them has a target with the same assay.
constexpr double kLeastCopiedShare = 0.25;
/// Shuffling keeps the residues, but for the last one and an occasional mutation.
constexpr int kMostChangedResidues = 3;

std::uint64_t assayKey(const Analyte& analyte) {
  const int length = analyte.precursor.peptide.length();
  std::uint64_t key = stableHash(format("%d/%d", length, analyte.precursor.charge));
  for (const LibraryFragment& fragment : analyte.fragments) {
    const std::size_t ion = fragment.ion ? ionIndex(*fragment.ion, length) + 1 : 0;
    key += stableHash(std::to_string(ion), static_cast<std::uint64_t>(std::llround(fragment.intensity * 100.0)));
  }
  return key;
}

int changedResidues(const Analyte& a, const Analyte& b) {
  std::array<int, 32> surplus{};
  for (const char residue : a.precursor.peptide.sequence) ++surplus[static_cast<unsigned char>(residue) % 32];
  for (const char residue : b.precursor.peptide.sequence) --surplus[static_cast<unsigned char>(residue) % 32];
  return std::accumulate(surplus.begin(), surplus.end(), 0,
                         [](int sum, int count) { return sum + std::max(count, 0); });
}

/// The target with the same assay and the most similar residues.
std::optional<std::uint32_t> originalOf(const CandidateTable& table, const Analyte& decoy,
                                        const std::unordered_multimap<std::uint64_t, std::uint32_t>& targets) {
  constexpr int kMostCompared = 2000;  // With no library intensities, many targets share an assay.
  std::optional<std::uint32_t> best;
  int fewest = std::min(kMostChangedResidues, decoy.precursor.peptide.length() / 4) + 1;
  auto [target, end] = targets.equal_range(assayKey(decoy));
  for (int compared = 0; target != end && compared < kMostCompared; ++target, ++compared) {
    const Analyte& other = table.analytes[target->second];
    const int changed = changedResidues(decoy, other);
    if (changed < fewest && other.precursor.peptide.length() == decoy.precursor.peptide.length()) {
      fewest = changed;
      best = target->second;
    }
  }
  return best;
}

/// A phosphate moves with its residue, so an ion that loses it in the target may have none to lose in the decoy.
void dropImpossibleLosses(const Precursor& precursor, Prediction& prediction) {
  if (precursor.peptide.mods.empty()) return;
  constexpr std::size_t kToIntactIon = kIonChannels / 2;
  const std::vector<double> mzs = ionMzs(precursor);
  for (std::vector<float>* values : {&prediction.intensity, &prediction.presence}) {
    for (std::size_t i = 0; i < values->size(); ++i) {
      if (mzs[i] > 0 || i % kIonChannels < kToIntactIon) continue;
      (*values)[i - kToIntactIon] = std::max((*values)[i - kToIntactIon], (*values)[i]);
      (*values)[i] = 0;
    }
  }
}

/// The ions that a prediction allows, strongest first.
std::vector<std::size_t> ionsByRank(const Prediction& prediction) {
  const std::vector<float>& values = prediction.intensity.empty() ? prediction.presence : prediction.intensity;
  std::vector<std::size_t> order;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] > 0) order.push_back(i);
  }
  std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) { return values[a] > values[b]; });
  return order;
}

/// The ranks of the library's ions in `order`, by falling library intensity.
std::vector<std::size_t> libraryRanks(const Analyte& analyte, const std::vector<std::size_t>& order) {
  std::vector<LibraryFragment> fragments = analyte.fragments;
  std::stable_sort(fragments.begin(), fragments.end(), [](auto& a, auto& b) { return a.intensity > b.intensity; });
  std::vector<std::size_t> ranks;
  for (const LibraryFragment& fragment : fragments) {
    if (!fragment.ion) continue;
    const std::size_t ion = ionIndex(*fragment.ion, analyte.precursor.peptide.length());
    const auto rank = static_cast<std::size_t>(std::find(order.begin(), order.end(), ion) - order.begin());
    if (rank < order.size() && std::find(ranks.begin(), ranks.end(), rank) == ranks.end()) ranks.push_back(rank);
  }
  return ranks;
}

/// Reorders a decoy's own predicted values, so that its library ions rank as those of the stand-in do.
void imitate(const Analyte& decoy, Prediction& prediction, const Analyte& standIn, const Prediction& model) {
  const std::vector<std::size_t> order = ionsByRank(prediction);
  const std::vector<std::size_t> own = libraryRanks(decoy, order);
  const std::vector<std::size_t> wanted = libraryRanks(standIn, ionsByRank(model));
  std::vector<std::size_t> newRank(order.size(), order.size());
  std::vector<bool> taken(order.size(), false);
  for (std::size_t i = 0; i < std::min(own.size(), wanted.size()); ++i) {
    if (wanted[i] >= order.size()) continue;
    newRank[own[i]] = wanted[i];
    taken[wanted[i]] = true;
  }
  const Prediction before = prediction;
  for (std::size_t rank = 0, free = 0; rank < order.size(); ++rank) {
    if (newRank[rank] == order.size()) {
      while (taken[free]) ++free;
      newRank[rank] = free++;
    }
    if (!before.intensity.empty()) prediction.intensity[order[rank]] = before.intensity[order[newRank[rank]]];
    if (!before.presence.empty()) prediction.presence[order[rank]] = before.presence[order[newRank[rank]]];
  }
  prediction.irt = model.irt;
}

void imitateNeighbours(const CandidateTable& table, std::vector<bool> orphans, std::vector<Prediction>& predictions) {
  std::vector<std::pair<double, std::uint32_t>> targets;
  for (const Candidate& candidate : table.candidates) {
    if (!table.analytes[candidate.analyte].decoy && predictions[candidate.analyte].valid &&
        std::isfinite(candidate.rt)) {
      targets.emplace_back(candidate.rt, candidate.analyte);
    }
  }
  std::sort(targets.begin(), targets.end());
  for (const Candidate& candidate : table.candidates) {
    if (!orphans[candidate.analyte] || targets.empty()) continue;
    orphans[candidate.analyte] = false;
    // Many apexes fall on one scan, so pick among the nearest by hash, not always the first.
    constexpr std::size_t kNeighbours = 64;
    const Analyte& decoy = table.analytes[candidate.analyte];
    const auto next = std::lower_bound(targets.begin(), targets.end(), std::make_pair(candidate.rt, candidate.analyte));
    const std::size_t near =
        static_cast<std::size_t>(next - targets.begin()) + stableHash(decoy.precursor.peptide.sequence) % kNeighbours;
    const std::uint32_t standIn = targets[std::min(targets.size() - 1, near - std::min(near, kNeighbours / 2))].second;
    imitate(decoy, predictions[candidate.analyte], table.analytes[standIn], predictions[standIn]);
  }
}

}  // namespace

std::string balancePredictions(const CandidateTable& table, std::vector<Prediction>& predictions) {
  if (table.kind != CandidateKind::PeakGroup || predictions.size() != table.analytes.size()) return "";
  std::unordered_multimap<std::uint64_t, std::uint32_t> targets;
  std::vector<std::uint32_t> decoys;
  for (std::uint32_t a = 0; a < table.analytes.size(); ++a) {
    if (!predictions[a].valid || table.analytes[a].fragments.empty()) continue;
    if (table.analytes[a].decoy) {
      decoys.push_back(a);
    } else {
      targets.emplace(assayKey(table.analytes[a]), a);
    }
  }
  std::vector<std::pair<std::uint32_t, std::uint32_t>> copies;
  std::vector<bool> orphans(table.analytes.size(), false);
  for (const std::uint32_t decoy : decoys) {
    const std::optional<std::uint32_t> original = originalOf(table, table.analytes[decoy], targets);
    if (original) copies.emplace_back(decoy, *original);
    orphans[decoy] = !original;
  }
  if (static_cast<double>(copies.size()) <= kLeastCopiedShare * static_cast<double>(decoys.size())) return "";

  for (const auto& [decoy, original] : copies) {
    predictions[decoy] = predictions[original];
    dropImpossibleLosses(table.analytes[decoy].precursor, predictions[decoy]);
  }
  if (copies.size() < decoys.size()) imitateNeighbours(table, std::move(orphans), predictions);
  return format(
      "The decoys copy their targets' assays, so %zu take their target's prediction too, and %zu whose target "
      "has no peak group follow another target's.",
      copies.size(), decoys.size() - copies.size());
}

}  // namespace neurotopp
