#include "score/calibration/Regression.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

#include "base/Statistics.h"

namespace neurotopp::calibration {
namespace {

/// A loss with its gradient and the lower triangle of its Hessian.
struct Expansion {
  explicit Expansion(std::size_t size) : width(size), gradient(size), hessian(size * size) {}

  void add(const float* row, double slope, double curvature) {
    for (std::size_t i = 0; i < width; ++i) {
      if (row[i] == 0) continue;
      gradient[i] += slope * row[i];
      const double scaled = curvature * row[i];
      double* line = &hessian[i * width];
#pragma omp simd
      for (std::size_t j = 0; j <= i; ++j) line[j] += scaled * row[j];
    }
  }

  /// The Newton step. Read by columns, our lower triangle is the upper one.
  Eigen::VectorXd step() const {
    const auto n = static_cast<Eigen::Index>(width);
    const Eigen::MatrixXd matrix = Eigen::Map<const Eigen::MatrixXd>(hessian.data(), n, n);
    const Eigen::VectorXd slopes = Eigen::Map<const Eigen::VectorXd>(gradient.data(), n);
    return Eigen::LDLT<Eigen::MatrixXd, Eigen::Upper>(matrix).solve(slopes);
  }

  std::size_t width;
  double loss = 0;
  std::vector<double> gradient;
  std::vector<double> hessian;
};

/// Adds the loss of all examples, given their linear outputs.
using Loss = std::function<void(const std::vector<double>& outputs, Expansion&)>;

/// Newton's method, halving a step that does not lower the loss.
Weights minimise(const Design& design, const Weights& prior, double penalty, const Loss& loss) {
  constexpr int kMaxEvaluations = 25;
  constexpr double kConverged = 0.05;  // Of the loss, which is a log-likelihood.
  const std::size_t width = prior.size();
  Weights best = prior;
  Weights trial = prior;
  double bestLoss = std::numeric_limits<double>::infinity();
  std::vector<double> outputs(design.targets.size());
  for (int evaluation = 0; evaluation < kMaxEvaluations && !outputs.empty(); ++evaluation) {
    for (std::size_t row = 0; row < outputs.size(); ++row) {
      outputs[row] = 0;
      for (std::size_t i = 0; i < width; ++i) outputs[row] += trial[i] * design.features[row * width + i];
    }
    Expansion expansion(width);
    loss(outputs, expansion);
    for (std::size_t i = 0; i < width; ++i) {
      const double distance = trial[i] - prior[i];
      expansion.loss += penalty * distance * distance / 2;
      expansion.gradient[i] += penalty * distance;
      expansion.hessian[i * width + i] += penalty;
    }
    if (!(expansion.loss <= bestLoss)) {
      for (std::size_t i = 0; i < width; ++i) trial[i] = (trial[i] + best[i]) / 2;
      continue;
    }
    best = trial;
    bestLoss = expansion.loss;
    const Eigen::VectorXd step = expansion.step();
    double expectedGain = 0;
    for (std::size_t i = 0; i < width; ++i) {
      trial[i] -= static_cast<float>(step[static_cast<Eigen::Index>(i)]);
      expectedGain += step[static_cast<Eigen::Index>(i)] * expansion.gradient[i] / 2;
    }
    if (expectedGain < kConverged) return trial;
  }
  return best;
}

}  // namespace

Weights fitLeastSquares(const Design& design, const Weights& prior, double penalty) {
  return minimise(design, prior, penalty, [&](const std::vector<double>& outputs, Expansion& expansion) {
    for (std::size_t row = 0; row < outputs.size(); ++row) {
      const double residual = outputs[row] - design.targets[row];
      expansion.loss += residual * residual / 2;
      expansion.add(&design.features[row * design.width], residual, 1);
    }
  });
}

Weights fitLogistic(const Design& design, const Weights& prior, double penalty) {
  return minimise(design, prior, penalty, [&](const std::vector<double>& outputs, Expansion& expansion) {
    for (std::size_t row = 0; row < outputs.size(); ++row) {
      const double logit = std::clamp(outputs[row], -30.0, 30.0);
      const double odds = std::exp(logit);
      const double probability = odds / (1 + odds);
      expansion.loss += std::log1p(odds) - design.targets[row] * logit;
      expansion.add(&design.features[row * design.width], probability - design.targets[row],
                    probability * (1 - probability));
    }
  });
}

Weights fitSoftmax(const Design& design, const std::vector<std::size_t>& ends, const Weights& prior, double penalty) {
  return minimise(design, prior, penalty, [&](const std::vector<double>& outputs, Expansion& expansion) {
    std::size_t begin = 0;
    for (const std::size_t end : ends) {
      double total = 0;
      for (std::size_t row = begin; row < end; ++row) total += std::exp(outputs[row]);
      const double logTotal = std::log(total);
      std::vector<float> mean(design.width);
      for (std::size_t row = begin; row < end; ++row) {
        const float* features = &design.features[row * design.width];
        const double share = std::exp(outputs[row] - logTotal);
        expansion.loss -= design.targets[row] * (outputs[row] - logTotal);
        expansion.add(features, share - design.targets[row], share);
        for (std::size_t i = 0; i < design.width; ++i) mean[i] += static_cast<float>(share) * features[i];
      }
      expansion.add(mean.data(), 0, -1);
      begin = end;
    }
  });
}

double robustSpread(std::vector<double> residuals) {
  for (double& residual : residuals) residual = std::abs(residual);
  return 1.4826 * medianOf(std::move(residuals));
}

float logOdds(float probability) {
  const float p = std::clamp(probability, 1e-3F, 1 - 1e-3F);
  return std::log(p / (1 - p));
}

float logistic(float logit) {
  return 1 / (1 + std::exp(-logit));
}

}  // namespace neurotopp::calibration
