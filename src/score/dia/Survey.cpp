#include "score/dia/Survey.h"

#include <algorithm>
#include <mutex>
#include <numeric>
#include <tuple>

#include "base/Statistics.h"
#include "score/dia/Shapes.h"

namespace neurotopp::dia {
namespace {

constexpr float kCoeluting = 0.6F;
constexpr float kWeakestClaimant = 6;  // The strength at which claims begin to count...
constexpr float kFullClaimant = 14;    // ...and at which they count in full.
constexpr float kClaimSlack = 5;  // An ion may be this many times as high as expected, and still be the claimant's.
constexpr std::size_t kFewestToLearnFrom = 10;

bool convincing(const Elution& elution) {
  const auto coeluting = std::count_if(elution.ions.begin(), elution.ions.end(),
                                       [](const IonFit& fit) { return fit.coelution() > kCoeluting; });
  return coeluting >= 4 && elution.similarity > 0.6F && elution.strength > kWeakestClaimant;
}

MassAccuracy accuracyOf(std::vector<float> errors) {
  if (errors.size() < kFewestToLearnFrom) return {};
  const float bias = medianOf(errors);
  for (float& error : errors) error = std::abs(error - bias);
  return {bias, std::clamp(1.4826F * medianOf(errors), 0.03F, 0.5F)};
}

}  // namespace

double widthFromBorders(const RunEvidence& run) {
  constexpr double kWidthsBetweenBorders = 2.5;
  constexpr double kCommonWidth = 10;
  std::vector<float> widths;
  for (const std::uint32_t row : run.rows) {
    const double width = run.table.candidates[row].rightRt - run.table.candidates[row].leftRt;
    if (width > 0 && std::isfinite(width)) widths.push_back(static_cast<float>(width));
  }
  return widths.empty() ? kCommonWidth : medianOf(widths) / kWidthsBetweenBorders;
}

Survey::Survey(const RunEvidence& run, const TraceSource& source, Progress* progress)
    : run_(run), peakWidth_(widthFromBorders(run)), strengths_(run.rows.size(), -1.0F) {
  std::vector<std::uint32_t> positions(run.rows.size());
  std::iota(positions.begin(), positions.end(), 0U);
  std::mutex mutex;
  source.stream(positions, peakWidth_, [&](const std::vector<GroupTraces>& batch) {
    for (const GroupTraces& group : batch) {
      const Elution elution = measureElution(group, peakWidth_);
      strengths_[group.position] = elution.strength;
      if (!convincing(elution)) continue;
      Claimant claimant = claimantOf(group, elution);
      const std::lock_guard<std::mutex> lock(mutex);
      claimants_.push_back(std::move(claimant));
    }
    if (progress != nullptr) progress->advance(batch.size());
  });
  std::sort(claimants_.begin(), claimants_.end(),
            [](const auto& a, const auto& b) { return std::tie(a.rt, a.position) < std::tie(b.rt, b.position); });
  learnFromClaimants();
}

Survey::Claimant Survey::claimantOf(const GroupTraces& group, const Elution& elution) const {
  const Candidate& candidate = candidateAt(run_, group.position);
  Claimant claimant;
  claimant.rt = candidate.rt + elution.centre;
  claimant.precursorMz = static_cast<float>(run_.table.analytes[candidate.analyte].mz);
  claimant.position = group.position;
  claimant.ownWidth = elution.ownWidth;
  const TraceFit& precursor = elution.precursor[0];
  claimant.precursorError = precursor.coelution() > kCoeluting ? precursor.error : static_cast<float>(kUnknown);

  std::vector<float> errors;
  for (std::size_t i = 0; i < group.ions.size(); ++i) {
    const TracedIon& ion = group.ions[i];
    const IonFit& fit = elution.ions[i];
    if (fit.height == 0) continue;
    if (fit.coelution() > kCoeluting) errors.push_back(fit.error);
    const float height = kClaimSlack * elution.amplitude * ion.expected;
    claimant.claims.push_back({static_cast<float>(ion.mz), height});
    if (fit.heavierHeight > 0) {
      claimant.claims.push_back(
          {static_cast<float>(ion.mz + kIsotopeSpacing / ion.charge()), height * isotopeRatio(ion.mz * ion.charge())});
    }
  }
  claimant.fragmentError = errors[group.position % errors.size()];
  std::sort(claimant.claims.begin(), claimant.claims.end(), [](auto a, auto b) { return a.mz < b.mz; });
  claimant.claims.shrink_to_fit();
  return claimant;
}

void Survey::learnFromClaimants() {
  if (claimants_.size() < kFewestToLearnFrom) return;
  std::vector<float> strengths;
  strengths.reserve(claimants_.size());
  for (const Claimant& claimant : claimants_) strengths.push_back(strengths_[claimant.position]);
  const float typical = medianOf(strengths);

  std::vector<float> widths;
  std::vector<float> fragmentErrors;
  std::vector<float> precursorErrors;
  for (const Claimant& claimant : claimants_) {
    if (strengths_[claimant.position] < typical) continue;
    widths.push_back(claimant.ownWidth);
    fragmentErrors.push_back(claimant.fragmentError);
    if (!std::isnan(claimant.precursorError)) precursorErrors.push_back(claimant.precursorError);
  }
  peakWidth_ = medianOf(widths);
  fragmentAccuracy_ = accuracyOf(fragmentErrors);
  precursorAccuracy_ = accuracyOf(precursorErrors);
}

std::vector<float> Survey::explained(const GroupTraces& group, const Elution& elution) const {
  constexpr double kIsotopeReach = 1;  // A precursor just below the window has isotopes inside it.
  std::vector<float> shares(group.ions.size(), 0.0F);
  const Candidate& candidate = candidateAt(run_, group.position);
  const double rt = candidate.rt + elution.centre;
  const double reach = 1.5 * elution.width;
  auto other = std::partition_point(claimants_.begin(), claimants_.end(),
                                    [&](const Claimant& claimant) { return claimant.rt < rt - reach; });
  for (; other != claimants_.end() && other->rt <= rt + reach; ++other) {
    if (other->precursorMz < group.isolationLow - kIsotopeReach || other->precursorMz > group.isolationHigh) continue;
    const float strength = strengths_[other->position];
    if (strength <= strengths_[group.position] || candidateAt(run_, other->position).analyte == candidate.analyte)
      continue;
    const float weight = std::min(1.0F, (strength - kWeakestClaimant) / (kFullClaimant - kWeakestClaimant)) *
                         bell(static_cast<float>(other->rt - rt), 1.5F * elution.width);
    for (std::size_t i = 0; i < group.ions.size(); ++i) {
      if (elution.ions[i].height == 0) continue;
      const double mz = group.ions[i].mz;
      const double halfWidth = run_.tolerance.halfWidth(mz);
      auto claim = std::partition_point(other->claims.begin(), other->claims.end(),
                                        [&](const Claim& c) { return c.mz < mz - halfWidth; });
      for (; claim != other->claims.end() && claim->mz <= mz + halfWidth; ++claim) {
        shares[i] = std::max(shares[i], weight * std::min(1.0F, claim->height / elution.ions[i].height));
      }
    }
  }
  return shares;
}

}  // namespace neurotopp::dia
