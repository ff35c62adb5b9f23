#include "report/Separation.h"

#include <algorithm>
#include <cmath>

#include "base/TargetDecoy.h"

namespace neurotopp::report {

Separation separationOf(const std::vector<float>& targets, const std::vector<float>& decoys) {
  if (targets.empty() || decoys.empty()) return {};
  const std::size_t tail = decoys.size() / 100;
  const auto above = targets.end() - std::upper_bound(targets.begin(), targets.end(), decoys[decoys.size() - 1 - tail]);
  const auto below = std::lower_bound(targets.begin(), targets.end(), decoys[tail]) - targets.begin();
  const auto count = static_cast<double>(targets.size());
  return {aucOf(targets, decoys), static_cast<double>(std::max(above, below)) / count, above >= below};
}

bool sharesDiffer(std::size_t a, std::size_t ofA, std::size_t b, std::size_t ofB) {
  if (ofA == 0 || ofB == 0) return false;
  const auto share = [](std::size_t part, std::size_t whole) {
    return static_cast<double>(part) / static_cast<double>(whole);
  };
  const double pooled = share(a + b, ofA + ofB);
  const double error = std::sqrt(pooled * (1 - pooled) * (share(1, ofA) + share(1, ofB)));
  return std::abs(share(a, ofA) - share(b, ofB)) > std::max(4 * error, 0.01);
}

}  // namespace neurotopp::report
