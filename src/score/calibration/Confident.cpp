#include "score/calibration/Confident.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <unordered_set>

#include "base/TargetDecoy.h"
#include "neurotopp/base/Hash.h"
#include "score/calibration/Regression.h"

namespace neurotopp::calibration {
namespace {

constexpr std::size_t kLearningRows = 60000;
constexpr double kLearningFdr = 0.05;
constexpr int kLearningRounds = 3;

/// Ranks rows under a weighting of their scores.
class Competition {
 public:
  Competition(const CandidateTable& table, std::vector<std::uint32_t> rows) : table_(table), rows_(std::move(rows)) {
    std::stable_sort(rows_.begin(), rows_.end(), [&](auto a, auto b) { return groupOf(a) < groupOf(b); });
    // Ties are broken by a hash, because files often list targets before decoys.
    for (const std::uint32_t row : rows_) luck_.push_back(static_cast<std::uint32_t>(stableHash("", row)));
  }

  /// `weights` apply to the engine's scores as they are.
  Ranking rank(const std::vector<double>& weights) const {
    std::vector<double> scores(rows_.size());
    for (std::size_t column = 0; column < weights.size(); ++column) {
      if (weights[column] == 0) continue;
      const std::vector<float>& values = table_.engineScores[column].values;
      for (std::size_t i = 0; i < rows_.size(); ++i) scores[i] += weights[column] * values[rows_[i]];
    }
    const auto better = [&](std::size_t a, std::size_t b) {
      return std::tie(scores[a], luck_[a], a) > std::tie(scores[b], luck_[b], b);
    };
    std::vector<std::size_t> best;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      if (i == 0 || groupOf(rows_[i]) != groupOf(rows_[i - 1])) best.push_back(i);
      if (better(i, best.back())) best.back() = i;
    }
    std::sort(best.begin(), best.end(), better);

    Ranking ranking;
    for (const std::size_t i : best) ranking.winners.push_back(rows_[i]);
    ranking.qValues = qValuesOf(best.size(), [&](std::size_t rank) { return table_.isDecoy(ranking.winners[rank]); });
    return ranking;
  }

 private:
  std::uint32_t groupOf(std::uint32_t row) const { return table_.candidates[row].group; }

  const CandidateTable& table_;
  std::vector<std::uint32_t> rows_;
  std::vector<std::uint32_t> luck_;
};

/// Counts at a loose threshold too, so that a run with few identifications still finds its direction.
double meritOf(const Ranking& ranking) {
  double merit = 0;
  for (const float q : ranking.qValues) merit += q <= 0.01F ? 2 : q <= kLearningFdr ? 1 : q <= 0.3F ? 0.01 : 0;
  return merit;
}

/// Least squares on two classes gives the direction of the linear discriminant.
std::vector<double> discriminant(const CandidateTable& table, const Ranking& ranking) {
  std::vector<std::uint32_t> examples;
  for (std::size_t i = 0; i < ranking.winners.size(); ++i) {
    const std::uint32_t row = ranking.winners[i];
    if (table.isDecoy(row) || ranking.qValues[i] <= kLearningFdr) examples.push_back(row);
  }
  const std::size_t width = table.engineScores.size();
  const auto count = static_cast<double>(examples.size());
  std::vector<double> means(width);
  std::vector<double> scales(width);
  for (std::size_t column = 0; column < width; ++column) {
    const std::vector<float>& values = table.engineScores[column].values;
    for (const std::uint32_t row : examples) means[column] += values[row];
    means[column] /= count;
    double squares = 0;
    for (const std::uint32_t row : examples) squares += std::pow(values[row] - means[column], 2);
    scales[column] = squares > 0 ? std::sqrt(count / squares) : 0;
  }
  Design design;
  std::vector<float> features(width);
  for (const std::uint32_t row : examples) {
    for (std::size_t column = 0; column < width; ++column) {
      features[column] = static_cast<float>((table.engineScores[column].values[row] - means[column]) * scales[column]);
    }
    design.add(features, table.isDecoy(row) ? -1.0F : 1.0F);
  }
  const Weights weights = fitLeastSquares(design, Weights(width), 10);
  for (std::size_t column = 0; column < width; ++column) scales[column] *= weights[column];
  return scales;
}

}  // namespace

Ranking rankByEngineScores(const CandidateTable& table, const std::vector<std::uint32_t>& rows) {
  const std::size_t stride = 1 + rows.size() / kLearningRows;
  std::vector<std::uint32_t> sample;
  std::copy_if(rows.begin(), rows.end(), std::back_inserter(sample),
               [&](auto row) { return stableHash("", table.candidates[row].group) % stride == 0; });
  const Competition learning(table, std::move(sample));

  std::vector<double> best(table.engineScores.size());
  Ranking bestRanking = learning.rank(best);
  const auto improves = [&](const std::vector<double>& weights) {
    Ranking ranking = learning.rank(weights);
    if (meritOf(ranking) <= meritOf(bestRanking)) return false;
    best = weights;
    bestRanking = std::move(ranking);
    return true;
  };
  for (std::size_t column = 0; column < best.size(); ++column) {
    for (const double sign : {1.0, -1.0}) {
      std::vector<double> weights(best.size());
      weights[column] = sign;
      improves(weights);
    }
  }
  for (int round = 0; round < kLearningRounds; ++round) {
    if (bestRanking.qValues.empty() || bestRanking.qValues.front() > kLearningFdr) break;
    if (!improves(discriminant(table, bestRanking))) break;
  }
  return stride == 1 ? bestRanking : Competition(table, rows).rank(best);
}

std::vector<std::uint32_t> confidentRows(const CandidateTable& table, const Ranking& ranking, double fdr) {
  std::vector<std::uint32_t> rows;
  std::unordered_set<std::uint32_t> analytes;
  for (std::size_t i = 0; i < ranking.winners.size() && ranking.qValues[i] <= static_cast<float>(fdr); ++i) {
    const std::uint32_t row = ranking.winners[i];
    if (!table.isDecoy(row) && analytes.insert(table.candidates[row].analyte).second) rows.push_back(row);
  }
  return rows;
}

}  // namespace neurotopp::calibration
