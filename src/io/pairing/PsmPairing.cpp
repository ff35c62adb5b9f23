#include "io/pairing/PsmPairing.h"

#include <algorithm>
#include <cmath>

#include "neurotopp/base/Log.h"

namespace neurotopp {
namespace {

constexpr std::size_t kSampledPsms = 2000;
constexpr double kLeastPaired = 2.0 / 3;
constexpr double kPsmTimeError = 0.06;
/// Engines correct the monoisotopic peak by up to three isotopes.
constexpr int kMostIsotopeErrors = 3;
constexpr double kMeasuredMzError = 0.03;
constexpr double kComputedMzError = 1.6;

template <class Key>
std::vector<std::int32_t> sortedBy(std::vector<std::int32_t> spectra, Key key) {
  std::stable_sort(spectra.begin(), spectra.end(), [&](auto a, auto b) { return key(a) < key(b); });
  return spectra;
}

template <class Value, class Key>
std::vector<std::int32_t> spectraBetween(const std::vector<std::int32_t>& sorted, const Value& low, const Value& high,
                                         Key key) {
  const auto begin = std::partition_point(sorted.begin(), sorted.end(), [&](auto i) { return key(i) < low; });
  auto end = begin;
  while (end != sorted.end() && key(*end) <= high && end - begin < 100) ++end;
  return {begin, end};
}

}  // namespace

PsmPairing::PsmPairing(const CandidateTable& table, const std::vector<SpectrumReference>& references,
                       const SpectrumStore& spectra)
    : table_(table), references_(references), infos_(spectra.spectra()) {
  for (std::int32_t i = 0; i < static_cast<std::int32_t>(infos_.size()); ++i) {
    if (infos_[i].msLevel != 2) continue;
    ms2_.push_back(i);
    if (std::isfinite(infos_[i].rt)) byTime_.push_back(i);
  }
  byId_ = sortedBy(ms2_, [&](auto i) -> const std::string& { return infos_[i].nativeId; });
  byScan_ = sortedBy(ms2_, [&](auto i) { return infos_[i].scan; });
  byTime_ = sortedBy(byTime_, [&](auto i) { return infos_[i].rt; });
}

std::vector<std::int32_t> PsmPairing::meantBy(const SpectrumReference& reference, Way way) const {
  if (way == Way::NativeId) {
    if (reference.nativeId.empty()) return {};
    return spectraBetween(byId_, reference.nativeId, reference.nativeId,
                          [&](auto i) -> const std::string& { return infos_[i].nativeId; });
  }
  if (way == Way::Time) {
    if (std::isnan(reference.rt)) return {};
    return spectraBetween(byTime_, reference.rt - kPsmTimeError, reference.rt + kPsmTimeError,
                          [&](auto i) { return infos_[i].rt; });
  }
  if (reference.number < 0) return {};
  if (way == Way::Scan)
    return spectraBetween(byScan_, reference.number, reference.number, [&](auto i) { return infos_[i].scan; });
  const std::size_t position = reference.number - (way == Way::PositionFromOne || way == Way::Ms2FromOne ? 1 : 0);
  if (way == Way::Ms2FromOne || way == Way::Ms2FromZero) {
    if (position < ms2_.size()) return {ms2_[position]};
  } else if (position < infos_.size() && infos_[position].msLevel == 2) {
    return {static_cast<std::int32_t>(position)};
  }
  return {};
}

double PsmPairing::expectedMz(std::uint32_t row, const SpectrumInfo& info) const {
  if (references_[row].mz > 0) return references_[row].mz;
  const Analyte& analyte = table_.analytes[table_.candidates[row].analyte];
  if (analyte.precursor.charge > 0 || !analyte.problem.empty()) return analyte.mz;
  const double mass = neutralMass(analyte.precursor.peptide);
  return mass / std::clamp(std::round(mass / info.precursorMz), 1.0, 8.0) + kProtonMass;
}

bool PsmPairing::agrees(std::uint32_t row, const SpectrumInfo& info) const {
  const double expected = expectedMz(row, info);
  const double error = expected - info.precursorMz;
  if (std::isnan(error)) return true;
  // A chimeric or DIA spectrum holds every precursor of its window.
  if (expected >= info.isolationLow - 0.5 && expected <= info.isolationHigh + 0.5) return true;
  const int charge = std::max(table_.analytes[table_.candidates[row].analyte].precursor.charge, 1);
  const double isotopes =
      std::clamp<double>(std::round(error * charge / kIsotopeSpacing), -kMostIsotopeErrors, kMostIsotopeErrors);
  return std::abs(error - isotopes * kIsotopeSpacing / charge) <=
         (references_[row].mz > 0 ? kMeasuredMzError : kComputedMzError);
}

std::int32_t PsmPairing::find(std::uint32_t row, Way way) const {
  std::int32_t best = -1;
  const auto distance = [&](std::int32_t i) { return std::abs(expectedMz(row, infos_[i]) - infos_[i].precursorMz); };
  for (const std::int32_t spectrum : meantBy(references_[row], way)) {
    if (agrees(row, infos_[spectrum]) && (best < 0 || distance(spectrum) < distance(best))) best = spectrum;
  }
  return best;
}

PsmPairing::Way PsmPairing::bestWay(const std::vector<std::uint32_t>& rows) const {
  const auto sample = sampleOfRows(rows, kSampledPsms);
  Way best = Way::Scan;
  std::pair<std::size_t, bool> most;
  for (const Way way : {Way::NativeId, Way::Scan, Way::PositionFromOne, Way::PositionFromZero, Way::Ms2FromOne,
                        Way::Ms2FromZero, Way::Time}) {
    std::pair<std::size_t, bool> found;
    for (const std::uint32_t row : sample) {
      if (find(row, way) >= 0) ++found.first;
      found.second =
          found.second || ((way == Way::NativeId || way == Way::Scan) && !meantBy(references_[row], way).empty());
    }
    // A way that the file states outright yields only to one that is clearly better.
    const std::size_t margin = most.second && !found.second ? sample.size() / 4 : 0;
    if (found.first <= most.first + margin && (most.first > 0 || most.second || !found.second)) continue;
    most = found;
    best = way;
  }
  return best;
}

std::vector<std::int32_t> PsmPairing::pair(const std::vector<std::uint32_t>& rows) const {
  const Way way = bestWay(rows);
  std::vector<std::int32_t> spectra(rows.size());
  std::transform(rows.begin(), rows.end(), spectra.begin(), [&](std::uint32_t row) { return find(row, way); });
  return spectra;
}

RunFit PsmPairing::fit(const std::vector<std::uint32_t>& rows) const {
  if (ms2_.empty()) return {0, "it has no MS2 scan", ""};
  const Way way = bestWay(rows);
  std::size_t paired = 0;
  std::string example;
  for (const std::uint32_t row : rows) {
    if (find(row, way) >= 0) {
      ++paired;
    } else if (example.empty()) {
      const SpectrumReference& reference = references_[row];
      const auto meant = meantBy(reference, way);
      example =
          reference.nativeId.empty() ? "scan " + std::to_string(reference.number) : "'" + reference.nativeId + "'";
      example += meant.empty() ? " is not among its " + std::to_string(ms2_.size()) + " MS2 scans"
                               : format(" has the precursor m/z %.4f, and its PSM %.4f", infos_[meant[0]].precursorMz,
                                        expectedMz(row, infos_[meant[0]]));
    }
  }
  RunFit fit;
  fit.score = shareOf(paired, rows.size());
  if (fit.score < 0.95) {
    (fit.score < kLeastPaired ? fit.refusal : fit.warning) =
        format("only %zu of %zu PSMs find a spectrum with their precursor m/z (for example, %s)", paired, rows.size(),
               example.c_str());
  }
  return fit;
}

}  // namespace neurotopp
