#include "io/pairing/PsmPairing.h"

#include <algorithm>
#include <cmath>

#include "base/Text.h"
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
/// An m/z that only went through an engine's rounding. A replicate's measurement of it differs by more.
constexpr double kCopiedMzError = 1.5e-4;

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
  while (end != sorted.end() && key(*end) <= high && end - begin < 1000) ++end;
  return {begin, end};
}

/// Mascot writes a title's special characters as in a URL.
std::string withoutPercentCodes(std::string_view title) {
  std::string text;
  for (std::size_t i = 0; i < title.size(); ++i) {
    unsigned code = 0;
    const char* digits = title.data() + i + 1;
    const bool coded =
        title[i] == '%' && i + 2 < title.size() && std::from_chars(digits, digits + 2, code, 16).ptr == digits + 2;
    text += coded ? static_cast<char>(code) : title[i];
    if (coded) i += 2;
  }
  return text;
}

}  // namespace

PsmPairing::PsmPairing(const CandidateSet& psms, const SpectrumStore& spectra)
    : table_(psms.table), references_(psms.references), infos_(spectra.spectra()) {
  for (std::int32_t i = 0; i < static_cast<std::int32_t>(infos_.size()); ++i) {
    if (infos_[i].msLevel != 2) continue;
    ms2_.push_back(i);
    if (!infos_[i].title.empty()) byTitle_.push_back(i);
    if (std::isfinite(infos_[i].rt)) byTime_.push_back(i);
    if (std::isfinite(infos_[i].precursorMz)) byMz_.push_back(i);
  }
  byId_ = sortedBy(ms2_, [&](auto i) -> const std::string& { return infos_[i].nativeId; });
  byTitle_ = sortedBy(byTitle_, [&](auto i) -> const std::string& { return infos_[i].title; });
  byScan_ = sortedBy(ms2_, [&](auto i) { return infos_[i].scan; });
  byTime_ = sortedBy(byTime_, [&](auto i) { return infos_[i].rt; });
  byMz_ = sortedBy(byMz_, [&](auto i) { return infos_[i].precursorMz; });
}

/// The spectra whose precursor is nearest, with those that rounding cannot tell from it.
std::vector<std::int32_t> PsmPairing::withPrecursor(double mz, int charge) const {
  if (!(mz > 0)) return {};
  auto spectra =
      spectraBetween(byMz_, mz - kCopiedMzError, mz + kCopiedMzError, [&](auto i) { return infos_[i].precursorMz; });
  const auto errorOf = [&](std::int32_t i) -> double {
    const bool otherCharge = charge > 0 && infos_[i].precursorCharge > 0 && infos_[i].precursorCharge != charge;
    return std::abs(infos_[i].precursorMz - mz) + (otherCharge ? kCopiedMzError : 0);
  };
  double least = INFINITY;
  for (const std::int32_t i : spectra) least = std::min(least, errorOf(i));
  const auto farther = [&](std::int32_t i) { return errorOf(i) > 3 * least + 2e-6; };
  spectra.erase(std::remove_if(spectra.begin(), spectra.end(), farther), spectra.end());
  return spectra;
}

std::vector<std::int32_t> PsmPairing::meantBy(std::uint32_t row, Way way) const {
  const SpectrumReference& reference = references_[row];
  if (way == Way::NativeId) {
    if (reference.nativeId.empty()) return {};
    return spectraBetween(byId_, reference.nativeId, reference.nativeId,
                          [&](auto i) -> const std::string& { return infos_[i].nativeId; });
  }
  if (way == Way::Title) {
    for (const std::string& title : {reference.title, reference.nativeId, withoutPercentCodes(reference.title)}) {
      auto spectra =
          spectraBetween(byTitle_, title, title, [&](auto i) -> const std::string& { return infos_[i].title; });
      if (!spectra.empty()) return spectra;
    }
    return {};
  }
  if (way == Way::Time) {
    if (std::isnan(reference.rt)) return {};
    return spectraBetween(byTime_, reference.rt - kPsmTimeError, reference.rt + kPsmTimeError,
                          [&](auto i) { return infos_[i].rt; });
  }
  if (way == Way::Mz || way == Way::NeutralMass)
    return withPrecursor(reference.mz + (way == Way::Mz ? 0 : kProtonMass / std::max(chargeOf(row), 1)), chargeOf(row));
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

int PsmPairing::chargeOf(std::uint32_t row) const {
  return table_.analytes[table_.candidates[row].analyte].precursor.charge;
}

double PsmPairing::expectedMz(std::uint32_t row, double precursorMz) const {
  if (references_[row].mz > 0) return references_[row].mz;
  const Analyte& analyte = table_.analytes[table_.candidates[row].analyte];
  if (analyte.precursor.charge > 0 || !analyte.problem.empty()) return analyte.mz;
  const double mass = neutralMass(analyte.precursor.peptide);
  return mass / std::clamp(std::round(mass / precursorMz), 1.0, 8.0) + kProtonMass;
}

double PsmPairing::distance(std::uint32_t row, const SpectrumInfo& info) const {
  const double spacing = kIsotopeSpacing / std::max(chargeOf(row), 1);
  const auto distanceFrom = [&](double precursorMz, double low, double high) -> double {
    const double expected = expectedMz(row, precursorMz);
    const double error = expected - precursorMz;
    if (std::isnan(error)) return 1e3;
    const double isotopes = std::clamp<double>(std::round(error / spacing), -kMostIsotopeErrors, kMostIsotopeErrors);
    const double rest = std::abs(error - isotopes * spacing);
    // A chimeric or DIA spectrum holds every precursor of its window.
    const bool isolated = expected >= low - 0.5 && expected <= high + 0.5;
    if (!isolated && rest > (references_[row].mz > 0 ? kMeasuredMzError : kComputedMzError)) return INFINITY;
    return rest + 0.003 * std::abs(isotopes);
  };
  double least = distanceFrom(info.precursorMz, info.isolationLow, info.isolationHigh);
  for (const IsolatedIon& ion : info.precursors)
    least = std::min(least, distanceFrom(ion.mz, ion.isolationLow, ion.isolationHigh));
  return least;
}

std::int32_t PsmPairing::find(std::uint32_t row, Way way) const {
  const std::vector<std::int32_t> meant = meantBy(row, way);
  const bool byMass = way == Way::Mz || way == Way::NeutralMass;
  std::int32_t best = -1;
  double least = INFINITY;
  bool tied = false;
  for (const std::int32_t spectrum : meant) {
    // Where numbers or masses repeat, the time decides if the PSM states one.
    const bool onTime = std::abs(references_[row].rt - infos_[spectrum].rt) <= kPsmTimeError;
    const double error = (byMass ? 0 : distance(row, infos_[spectrum])) + (onTime ? 0 : 1e4);
    if (!(error <= least) || std::isinf(error)) continue;
    tied = error == least;
    if (!tied) best = spectrum;
    least = error;
  }
  // Nothing confirms a choice among spectra that have only a mass or a title in common.
  return tied && (byMass || way == Way::Title) ? -1 : best;
}

PsmPairing::Way PsmPairing::bestWay(const std::vector<std::uint32_t>& rows) const {
  const auto sample = sampleOfRows(rows, kSampledPsms);
  Way best = Way::Scan;
  std::pair<std::size_t, bool> most;
  for (const Way way : {Way::NativeId, Way::Title, Way::Scan, Way::PositionFromOne, Way::PositionFromZero,
                        Way::Ms2FromOne, Way::Ms2FromZero, Way::Time, Way::Mz, Way::NeutralMass}) {
    if (most.first == sample.size()) break;
    const bool outright = way == Way::NativeId || way == Way::Title || way == Way::Scan;
    std::pair<std::size_t, bool> found;
    for (const std::uint32_t row : sample) {
      if (find(row, way) >= 0) ++found.first;
      found.second = found.second || (outright && !meantBy(row, way).empty());
    }
    // A way that the file states outright yields only to one that is clearly better.
    const std::size_t margin = most.second && !found.second ? sample.size() / 4 : 0;
    if (found.first <= most.first + margin && (most.first > 0 || most.second || !found.second)) continue;
    most = found;
    best = way;
  }
  return best;
}

/// Most engines list their PSMs in the order of the spectra. If these do, a PSM whose mass fits several spectra gets
/// the only one of them that lies between its neighbours'.
void PsmPairing::settleTiesByOrder(const std::vector<std::uint32_t>& rows, Way way,
                                   std::vector<std::int32_t>& spectra) const {
  std::vector<std::int32_t> following(rows.size());
  auto next = static_cast<std::int32_t>(infos_.size());
  std::size_t descents = 0;
  for (std::size_t i = rows.size(); i-- > 0;) {
    following[i] = next;
    if (spectra[i] > next) ++descents;
    if (spectra[i] >= 0) next = spectra[i];
  }
  if (descents > 1 + rows.size() / 1000) return;
  std::int32_t previous = -1;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (spectra[i] >= 0) {
      previous = spectra[i];
      continue;
    }
    std::vector<std::int32_t> meant = meantBy(rows[i], way);
    const auto outside = [&](std::int32_t spectrum) { return spectrum < previous || spectrum > following[i]; };
    meant.erase(std::remove_if(meant.begin(), meant.end(), outside), meant.end());
    if (meant.size() == 1) spectra[i] = meant[0];
  }
}

std::vector<std::int32_t> PsmPairing::pair(const std::vector<std::uint32_t>& rows, Way way) const {
  std::vector<std::int32_t> spectra(rows.size());
  std::transform(rows.begin(), rows.end(), spectra.begin(), [&](std::uint32_t row) { return find(row, way); });
  if (way == Way::Mz || way == Way::NeutralMass) settleTiesByOrder(rows, way, spectra);
  return spectra;
}

std::vector<std::int32_t> PsmPairing::pair(const std::vector<std::uint32_t>& rows) const {
  return pair(rows, bestWay(rows));
}

RunFit PsmPairing::fit(const std::vector<std::uint32_t>& rows) const {
  if (ms2_.empty()) return {0, "it has no MS2 scan", ""};
  const Way way = bestWay(rows);
  const std::vector<std::int32_t> spectra = pair(rows, way);
  const std::size_t paired = rows.size() - std::count(spectra.begin(), spectra.end(), -1);
  RunFit fit;
  fit.score = shareOf(paired, rows.size());
  if (fit.score >= 0.95 || rows.empty()) return fit;

  const std::uint32_t row = rows[std::find(spectra.begin(), spectra.end(), -1) - spectra.begin()];
  const SpectrumReference& reference = references_[row];
  const auto meant = meantBy(row, way);
  std::string example = !reference.nativeId.empty() ? "'" + reference.nativeId + "'"
                        : reference.number < 0      ? inQuotes(reference.title)
                                                    : "scan " + std::to_string(reference.number);
  if (meant.empty()) {
    example += " is not among its " + std::to_string(ms2_.size()) + " MS2 scans";
  } else if (std::isfinite(distance(row, infos_[meant[0]]))) {
    example += format(" could be any of %zu scans", meant.size());
  } else {
    const double mz = infos_[meant[0]].precursorMz;
    example += format(" has the precursor m/z %.4f, and its PSM %.4f", mz, expectedMz(row, mz));
  }
  (fit.score < kLeastPaired ? fit.refusal : fit.warning) =
      format("only %zu of %zu PSMs find a spectrum with their precursor m/z (for example, %s)", paired, rows.size(),
             example.c_str());
  return fit;
}

}  // namespace neurotopp
