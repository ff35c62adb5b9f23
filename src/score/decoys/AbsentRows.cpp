#include "score/decoys/AbsentRows.h"

#include <algorithm>
#include <cmath>

#include "base/Statistics.h"
#include "base/TargetDecoy.h"
#include "neurotopp/base/Log.h"

namespace neurotopp {
namespace {

constexpr std::size_t kFewestAbsent = 30;
constexpr std::size_t kMostAbsentAtOnce = 20000;
constexpr double kToleratedAuc = 0.03;
constexpr double kAucErrors = 4;

}  // namespace

void AbsentRows::add(const CandidateTable& table, const std::vector<std::uint32_t>& rows,
                     const calibration::Ranking& ranking, const std::vector<Column>& columns) {
  const auto isDecoy = [&](std::uint32_t position) { return table.isDecoy(rows[position]); };
  auto decoysAbove = std::count_if(ranking.positions.begin(), ranking.positions.end(), isDecoy) / 2;
  auto first = ranking.positions.begin();
  for (; decoysAbove > 0; ++first) decoysAbove -= isDecoy(*first) ? 1 : 0;
  std::vector<std::uint32_t> absent(first, ranking.positions.end());
  for (const Column& column : columns) {
    if (column.name != "frag_likelihood" && column.name != "match_likelihood" && column.name != "coel_net_odds")
      continue;
    std::vector<float> decoys;
    for (const std::uint32_t position : absent) {
      if (isDecoy(position)) decoys.push_back(column.values[position]);
    }
    const float limit = quantileOf(std::move(decoys), 0.95);
    absent.erase(std::remove_if(absent.begin(), absent.end(), [&](auto p) { return column.values[p] > limit; }),
                 absent.end());
  }
  for (const Column& column : columns) {
    Values& values = values_[column.name];
    for (std::size_t i = 0; i < absent.size(); i += 1 + absent.size() / kMostAbsentAtOnce) {
      (isDecoy(absent[i]) ? values.decoys : values.targets).push_back(column.values[absent[i]]);
    }
  }
}

std::string AbsentRows::check() {
  std::string failed;
  double lowest = 1;
  double highest = 0;
  std::size_t count = 0;
  for (auto& [name, values] : values_) {
    if (std::min(values.targets.size(), values.decoys.size()) < kFewestAbsent) continue;
    count = values.targets.size() + values.decoys.size();
    std::sort(values.decoys.begin(), values.decoys.end());
    const double auc = aucOf(values.targets, values.decoys);
    lowest = std::min(lowest, auc);
    highest = std::max(highest, auc);
    const double chance = aucError(values.targets.size(), values.decoys.size());
    if (std::abs(auc - 0.5) <= std::max(kToleratedAuc, kAucErrors * chance)) continue;
    failed += format("%s%s (AUC %.3f)", failed.empty() ? "" : ", ", name.c_str(), auc);
  }
  if (count == 0) return "not made, since too few targets or decoys are almost surely absent";
  if (!failed.empty()) {
    logWarning(format(
        "Among %zu candidates that are almost surely absent, targets still differ from decoys in %s. The FDR may be "
        "too low with such a column. Check how the decoys were made, and whether the input was filtered.",
        count, failed.c_str()));
  }
  return format("%s, with AUCs of %.3f to %.3f between targets and decoys among %zu",
                failed.empty() ? "passed" : "failed", lowest, highest, count);
}

}  // namespace neurotopp
