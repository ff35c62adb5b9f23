#include "score/dia/FirstPass.h"

#include <algorithm>
#include <mutex>
#include <numeric>
#include <tuple>

#include "base/Statistics.h"
#include "score/Predictions.h"
#include "score/dia/Shapes.h"

namespace neurotopp::dia {
namespace {

constexpr float kCoeluting = 0.6F;
constexpr float kWeakestOwner = 6;  // The strength at which claims begin to count...
constexpr float kFullOwner = 14;    // ...and at which they count in full.
constexpr float kClaimSlack = 5;    // An ion may be this many times as high as expected, and still be the owner's.
constexpr std::size_t kFewestToLearnFrom = 10;

bool convincing(const Elution& elution) {
  const auto coeluting = std::count_if(elution.ions.begin(), elution.ions.end(),
                                       [](const IonFit& fit) { return fit.coelution() > kCoeluting; });
  return coeluting >= 4 && elution.similarity > 0.6F && elution.strength > kWeakestOwner;
}

MassAccuracy accuracyOf(std::vector<float> errors) {
  if (errors.size() < kFewestToLearnFrom) return {};
  const float bias = medianOf(errors);
  for (float& error : errors) error = std::abs(error - bias);
  return {bias, std::clamp(1.4826F * medianOf(errors), 0.03F, 0.5F)};
}

/// The signal in the first of two windows against that in the second, each point against its two neighbours.
std::optional<Transmission::Teeth> teethOf(const GroupTraces& group, const Elution& elution) {
  if (group.places.size() != 2) return {};
  std::vector<float> sum(group.time.size());
  for (std::size_t i = 0; i < group.ions.size(); ++i) {
    for (std::size_t t = 0; t < sum.size() && elution.ions[i].coelution() > 0.4F; ++t) sum[t] += group.intensity[i][t];
  }
  std::array<float, 2> signal{};
  for (std::size_t t = 1; t + 1 < sum.size(); ++t) {
    const float weight = bell(group.time[t] - elution.centre, 2 * elution.width);
    signal[group.turns[t]] += weight * sum[t];
    signal[1 - group.turns[t]] += weight * (sum[t - 1] + sum[t + 1]) / 2;
  }
  if (!(signal[0] > 0 && signal[1] > 0)) return {};
  return Transmission::Teeth{group.places[0], group.places[1], std::log(signal[0] / signal[1])};
}

}  // namespace

FirstPass::FirstPass(const RunEvidence& run, const TraceSource& source, const PeakStatistics* known, Detail detail)
    : run_(run),
      statistics_(known != nullptr ? *known : PeakStatistics{firstPeakWidth(run), {}, {}, {}}),
      strengths_(run.rows.size(), -1.0F) {
  std::vector<std::uint32_t> positions(run.rows.size());
  std::iota(positions.begin(), positions.end(), 0U);
  std::mutex mutex;
  Extraction extraction = statistics_.extraction(detail);
  extraction.precursors = known == nullptr;
  source.stream(positions, extraction, [&](const std::vector<GroupTraces>& batch) {
    for (const GroupTraces& group : batch) {
      strengths_[group.position] = group.promise;
      if (group.promise < 1) continue;
      const Elution elution = measureElution(group, statistics_.peakWidth);
      strengths_[group.position] = elution.strength;
      if (!convincing(elution)) continue;
      Owner owner = ownerOf(group, elution);
      const std::lock_guard<std::mutex> lock(mutex);
      owners_.push_back(std::move(owner));
    }
  });
  std::sort(owners_.begin(), owners_.end(),
            [](const auto& a, const auto& b) { return std::tie(a.rt, a.position) < std::tie(b.rt, b.position); });
  if (known == nullptr) learnFromOwners();
}

FirstPass::Owner FirstPass::ownerOf(const GroupTraces& group, const Elution& elution) const {
  const Candidate& candidate = candidateAt(run_, group.position);
  Owner owner;
  owner.rt = candidate.rt + elution.centre;
  owner.precursorMz = static_cast<float>(run_.table.analytes[candidate.analyte].mz);
  owner.position = group.position;
  owner.ownWidth = elution.ownWidth;
  owner.teeth = teethOf(group, elution);
  const TraceFit& precursor = elution.precursor[0];
  owner.precursorError = precursor.coelution() > kCoeluting ? precursor.error : static_cast<float>(kUnknown);

  std::vector<float> errors;
  for (std::size_t i = 0; i < group.ions.size(); ++i) {
    const TracedIon& ion = group.ions[i];
    const IonFit& fit = elution.ions[i];
    if (fit.height == 0) continue;
    if (fit.coelution() > kCoeluting) errors.push_back(fit.error);
    const float height = kClaimSlack * elution.amplitude * ion.expected;
    owner.claims.push_back({static_cast<float>(ion.mz), height});
    if (fit.heavierHeight > 0) {
      owner.claims.push_back(
          {static_cast<float>(ion.mz + kIsotopeSpacing / ion.charge()), height * isotopeRatio(ion.mz * ion.charge())});
    }
  }
  owner.fragmentError = errors[analyteHash(run_.table.analytes[candidate.analyte]) % errors.size()];
  std::sort(owner.claims.begin(), owner.claims.end(), [](auto a, auto b) { return a.mz < b.mz; });
  owner.claims.shrink_to_fit();
  return owner;
}

void FirstPass::learnFromOwners() {
  if (owners_.size() < kFewestToLearnFrom) return;
  std::vector<float> strengths;
  strengths.reserve(owners_.size());
  for (const Owner& owner : owners_) strengths.push_back(strengths_[owner.position]);
  const float typical = medianOf(strengths);

  std::vector<float> widths;
  std::vector<float> fragmentErrors;
  std::vector<float> precursorErrors;
  for (const Owner& owner : owners_) {
    if (strengths_[owner.position] < typical) continue;
    widths.push_back(owner.ownWidth);
    fragmentErrors.push_back(owner.fragmentError);
    if (!std::isnan(owner.precursorError)) precursorErrors.push_back(owner.precursorError);
  }
  std::vector<Transmission::Teeth> teeth;
  for (const Owner& owner : owners_) {
    if (owner.teeth) teeth.push_back(*owner.teeth);
  }
  statistics_ = {medianOf(widths), accuracyOf(fragmentErrors), accuracyOf(precursorErrors), Transmission(teeth)};
}

std::vector<float> FirstPass::explained(const GroupTraces& group, const Elution& elution) const {
  constexpr double kIsotopeReach = 1;  // A precursor just below the window has isotopes inside it.
  std::vector<float> shares(group.ions.size(), 0.0F);
  const Candidate& candidate = candidateAt(run_, group.position);
  const double rt = candidate.rt + elution.centre;
  const double reach = 1.5 * elution.width;
  auto other =
      std::partition_point(owners_.begin(), owners_.end(), [&](const Owner& owner) { return owner.rt < rt - reach; });
  for (; other != owners_.end() && other->rt <= rt + reach; ++other) {
    if (other->precursorMz < group.isolationLow - kIsotopeReach || other->precursorMz > group.isolationHigh) continue;
    const float strength = strengths_[other->position];
    if (strength <= strengths_[group.position] || candidateAt(run_, other->position).analyte == candidate.analyte)
      continue;
    const float weight = std::min(1.0F, (strength - kWeakestOwner) / (kFullOwner - kWeakestOwner)) *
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
