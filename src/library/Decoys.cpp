#include "library/Decoys.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "chem/Isoleucine.h"
#include "neurotopp/base/Hash.h"

namespace neurotopp {
namespace {

constexpr int kShuffleAttempts = 12;
constexpr int kMutationAttempts = 200;
/// Residues that neither add a trypsin site nor usually carry a modification.
constexpr std::string_view kReplacements = "ADEFGHLNPQSTVWY";

std::uint64_t hashIgnoringIsoleucine(std::string_view sequence) {
  return stableHash(withIsoleucineAsLeucine(sequence));
}

/// Unlike the standard distributions, this gives the same numbers with every compiler.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : state_(seed) {}
  std::size_t below(std::size_t limit) { return stableHash({}, state_++) % limit; }

 private:
  std::uint64_t state_;
};

/// For each position of a decoy, the position in the target that its residue comes from.
using Arrangement = std::vector<int>;

std::string rearranged(const std::string& sequence, const Arrangement& order) {
  std::string result(sequence);
  for (std::size_t i = 0; i < order.size(); ++i) result[i] = sequence[order[i]];
  return result;
}

/// The cleavage sites at which both sequences give the same fragment masses.
int sharedSites(const std::string& a, const std::string& b) {
  int shared = 0;
  double difference = 0;
  for (std::size_t i = 1; i + 2 < a.size(); ++i) {
    difference += residueMass(a[i]) - residueMass(b[i]);
    shared += std::abs(difference) < 0.01 ? 1 : 0;
  }
  return shared;
}

/// The inner positions of the decoy that no precursor modifies.
std::vector<std::size_t> replaceablePositions(const TargetSequence& decoy) {
  std::vector<bool> modified(decoy.sequence.size() + 1, false);
  for (const TargetPrecursor& precursor : decoy.precursors) {
    for (const ModifiedSite& site : precursor.mods) modified[std::max(site.position, 0)] = true;
  }
  std::vector<std::size_t> positions;
  for (std::size_t i = 1; i + 1 < decoy.sequence.size(); ++i) {
    if (!modified[i]) positions.push_back(i);
  }
  return positions;
}

TargetSequence rearranged(const TargetSequence& target, const Arrangement& order) {
  TargetSequence decoy{rearranged(target.sequence, order), true, target.proteins, target.precursors};
  for (TargetPrecursor& precursor : decoy.precursors) {
    if (precursor.mods.empty()) continue;
    for (ModifiedSite& site : precursor.mods) {
      const auto place = std::find(order.begin(), order.end(), site.position);
      if (place != order.end()) site.position = static_cast<int>(place - order.begin());
    }
    std::stable_sort(precursor.mods.begin(), precursor.mods.end(),
                     [](const auto& a, const auto& b) { return a.position < b.position; });
  }
  return decoy;
}

}  // namespace

DecoyMaker::DecoyMaker(const Targets& targets, DecoyMethod method, std::uint64_t seed) : method_(method), seed_(seed) {
  taken_.reserve(2 * targets.sequences.size());
  for (const TargetSequence& target : targets.sequences) {
    if (!target.decoy) taken_.insert(hashIgnoringIsoleucine(target.sequence));
  }
}

bool DecoyMaker::isTaken(std::string_view sequence) const {
  return taken_.count(hashIgnoringIsoleucine(sequence)) > 0;
}

std::optional<TargetSequence> DecoyMaker::decoyOf(const TargetSequence& target) {
  const std::string& sequence = target.sequence;
  if (sequence.size() < 3) return std::nullopt;
  Dice dice(stableHash(sequence, seed_));
  Arrangement order(sequence.size());
  std::iota(order.begin(), order.end(), 0);
  std::reverse(order.begin() + 1, order.end() - 1);

  // Of several shuffles, take the one that shares the fewest fragments with its target.
  Arrangement best = order;
  const bool reversalFits = method_ == DecoyMethod::Reverse && !isTaken(rearranged(sequence, order));
  int fewestShared = reversalFits ? 0 : std::numeric_limits<int>::max();
  for (int attempt = 0; attempt < kShuffleAttempts && fewestShared > 0; ++attempt) {
    for (std::size_t i = order.size() - 2; i > 1; --i) std::swap(order[i], order[1 + dice.below(i)]);
    const std::string shuffled = rearranged(sequence, order);
    const int shared = sharedSites(sequence, shuffled);
    if (shared < fewestShared && !isTaken(shuffled)) {
      fewestShared = shared;
      best = order;
    }
  }

  TargetSequence decoy = rearranged(target, best);
  for (int attempt = 0; !taken_.insert(hashIgnoringIsoleucine(decoy.sequence)).second; ++attempt) {
    const std::vector<std::size_t> positions = replaceablePositions(decoy);
    if (positions.empty() || attempt == kMutationAttempts) return std::nullopt;
    const std::size_t position = positions[dice.below(positions.size())];
    decoy.sequence[position] = kReplacements[dice.below(kReplacements.size())];
  }
  return decoy;
}

}  // namespace neurotopp
