#include "score/calibration/Confident.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_set>

#include "base/TargetDecoy.h"
#include "neurotopp/base/Hash.h"
#include "neurotopp/base/Parallel.h"
#include "score/Predictions.h"
#include "score/calibration/Regression.h"

namespace neurotopp::calibration {
namespace {

constexpr std::size_t kLearningRows = 60000;
constexpr double kLearningFdr = 0.05;
constexpr int kLearningRounds = 3;

/// The scores of a run's rows. Neither their order nor the other runs of a table play a part.
struct RunFeatures {
  const CandidateTable& table;
  const std::vector<std::uint32_t>& rows;
  const std::vector<Column>& further;

  std::size_t width() const { return table.engineScores.size() + further.size(); }
  bool isDecoy(std::uint32_t position) const { return table.isDecoy(rows[position]); }
  float at(std::size_t column, std::uint32_t position) const {
    const std::size_t own = table.engineScores.size();
    return column < own ? table.engineScores[column].values[rows[position]] : further[column - own].values[position];
  }
};

/// Ranks rows under a weighting of their scores.
class Competition {
 public:
  /// Takes one group in `stride`.
  Competition(const RunFeatures& features, std::size_t stride) : features_(features) {
    const CandidateTable& table = features.table;
    for (std::uint32_t position = 0; position < features.rows.size(); ++position) {
      const Candidate& candidate = table.candidates[features.rows[position]];
      const std::uint64_t luck = candidateHash(table, candidate);
      // What a group is, whatever its number in this file.
      const std::uint64_t group = table.kind == CandidateKind::Psm ? stableHash("", candidate.spectrum)
                                                                   : analyteHash(table.analytes[candidate.analyte]);
      if (group % stride != 0) continue;
      entrants_.push_back({position, candidate.group, static_cast<std::uint32_t>(luck), features.isDecoy(position)});
    }
    std::stable_sort(entrants_.begin(), entrants_.end(), [](auto a, auto b) { return a.group < b.group; });
  }

  /// `weights` apply to the scores as they are.
  Ranking rank(const std::vector<double>& weights) const {
    std::vector<double> scores(entrants_.size());
    for (std::size_t column = 0; column < weights.size(); ++column) {
      if (weights[column] == 0) continue;
      for (std::size_t i = 0; i < scores.size(); ++i) {
        scores[i] += weights[column] * features_.at(column, entrants_[i].position);
      }
    }
    // Ties are broken by a hash, because files often list targets before decoys.
    std::vector<std::tuple<double, std::uint32_t, std::uint32_t>> best;
    for (std::uint32_t i = 0; i < scores.size(); ++i) {
      const std::tuple standing(scores[i], entrants_[i].luck, i);
      if (i == 0 || entrants_[i].group != entrants_[i - 1].group) best.push_back(standing);
      best.back() = std::max(best.back(), standing);
    }
    std::sort(best.rbegin(), best.rend());

    Ranking ranking;
    const std::vector<Column>& engine = features_.table.engineScores;
    for (std::size_t column = 0; column < engine.size(); ++column)
      ranking.weights[engine[column].name] = weights[column];
    for (const auto& standing : best) {
      ranking.positions.push_back(entrants_[std::get<2>(standing)].position);
      ranking.winners.push_back(features_.rows[ranking.positions.back()]);
    }
    ranking.qValues =
        qValuesOf(best.size(), [&](std::size_t rank) { return entrants_[std::get<2>(best[rank])].decoy; });
    return ranking;
  }

 private:
  struct Entrant {
    std::uint32_t position;
    std::uint32_t group;
    std::uint32_t luck;
    bool decoy;
  };

  const RunFeatures& features_;
  std::vector<Entrant> entrants_;
};

/// Counts at a loose threshold too, so that a run with few identifications still finds its direction.
double meritOf(const Ranking& ranking) {
  double merit = 0;
  for (const float q : ranking.qValues) merit += q <= 0.01F ? 2 : q <= kLearningFdr ? 1 : q <= 0.3F ? 0.01 : 0;
  return merit;
}

/// Least squares on two classes gives the direction of the linear discriminant.
std::vector<double> discriminant(const RunFeatures& features, const Ranking& ranking) {
  std::vector<std::uint32_t> examples;
  for (std::size_t i = 0; i < ranking.positions.size(); ++i) {
    const std::uint32_t position = ranking.positions[i];
    if (features.isDecoy(position) || ranking.qValues[i] <= kLearningFdr) examples.push_back(position);
  }
  std::sort(examples.begin(), examples.end());
  const std::size_t width = features.width();
  const auto count = static_cast<double>(examples.size());
  std::vector<double> means(width);
  std::vector<double> scales(width);
  for (std::size_t column = 0; column < width; ++column) {
    for (const std::uint32_t position : examples) means[column] += features.at(column, position);
    means[column] /= count;
    double squares = 0;
    for (const std::uint32_t position : examples) squares += std::pow(features.at(column, position) - means[column], 2);
    scales[column] = squares > 0 ? std::sqrt(count / squares) : 0;
  }
  Design design;
  std::vector<float> row(width);
  for (const std::uint32_t position : examples) {
    for (std::size_t column = 0; column < width; ++column) {
      row[column] = static_cast<float>((features.at(column, position) - means[column]) * scales[column]);
    }
    design.add(row, features.isDecoy(position) ? -1.0F : 1.0F);
  }
  const Weights weights = fitLeastSquares(design, Weights(width), 10);
  for (std::size_t column = 0; column < width; ++column) scales[column] *= weights[column];
  return scales;
}

std::vector<double> inTableOrder(const CandidateTable& table, const ScoreWeights& weights) {
  std::vector<double> ordered;
  for (const Column& score : table.engineScores) {
    const auto weight = weights.find(score.name);
    ordered.push_back(weight == weights.end() ? 0 : weight->second);
  }
  return ordered;
}

}  // namespace

Ranking Ranking::among(const std::vector<std::uint32_t>& rows) const {
  Ranking part;
  for (std::size_t i = 0; i < winners.size(); ++i) {
    const auto row = std::lower_bound(rows.begin(), rows.end(), winners[i]);
    if (row == rows.end() || *row != winners[i]) continue;
    part.winners.push_back(*row);
    part.positions.push_back(static_cast<std::uint32_t>(row - rows.begin()));
    part.qValues.push_back(qValues[i]);
  }
  return part;
}

Ranking rankByEngineScores(const CandidateTable& table, const std::vector<std::uint32_t>& rows,
                           const std::vector<Column>& further) {
  const RunFeatures features{table, rows, further};
  const std::size_t stride = 1 + rows.size() / kLearningRows;
  const Competition learning(features, stride);

  // The first trial weighs nothing, and each other one a single score, up or down.
  const auto trial = [&](std::size_t number) {
    std::vector<double> weights(features.width());
    if (number > 0) weights[(number - 1) / 2] = number % 2 == 1 ? 1 : -1;
    return weights;
  };
  std::vector<double> merits(1 + 2 * features.width());
  parallelFor(merits.size(), [&](std::size_t number) { merits[number] = meritOf(learning.rank(trial(number))); });
  std::vector<double> best = trial(std::max_element(merits.begin(), merits.end()) - merits.begin());
  Ranking bestRanking = learning.rank(best);
  for (int round = 0; round < kLearningRounds; ++round) {
    if (bestRanking.qValues.empty() || bestRanking.qValues.front() > kLearningFdr) break;
    std::vector<double> weights = discriminant(features, bestRanking);
    Ranking ranking = learning.rank(weights);
    if (meritOf(ranking) <= meritOf(bestRanking)) break;
    best = std::move(weights);
    bestRanking = std::move(ranking);
  }
  return stride == 1 ? bestRanking : Competition(features, 1).rank(best);
}

Ranking rankByWeights(const CandidateTable& table, const std::vector<std::uint32_t>& rows,
                      const ScoreWeights& weights) {
  const std::vector<Column> none;
  const RunFeatures features{table, rows, none};
  return Competition(features, 1).rank(inTableOrder(table, weights));
}

std::vector<double> weighedScores(const CandidateTable& table, const ScoreWeights& weights) {
  const std::vector<double> ordered = inTableOrder(table, weights);
  std::vector<double> scores(table.candidates.size());
  for (std::size_t column = 0; column < ordered.size(); ++column) {
    for (std::size_t row = 0; row < scores.size(); ++row)
      scores[row] += ordered[column] * table.engineScores[column].values[row];
  }
  return scores;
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
