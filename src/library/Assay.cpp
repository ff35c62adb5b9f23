#include "library/Assay.h"

#include <algorithm>
#include <cmath>

namespace neurotopp {
namespace {

/// Relative to the base peak. Below this, a prediction says no more than "absent".
constexpr float kWeakestFragment = 1e-3F;
constexpr double kSameMz = 1e-3;

std::vector<std::pair<double, double>> excludedRanges(double precursor, const FragmentChoice& choice) {
  std::vector<std::pair<double, double>> ranges;
  if (choice.isolationWidth > 0) {
    ranges.emplace_back(precursor - choice.isolationWidth / 2, precursor + choice.isolationWidth / 2);
  }
  for (const auto& window : choice.isolationWindows) {
    if (precursor >= window.first && precursor <= window.second) ranges.push_back(window);
  }
  return ranges;
}

}  // namespace

std::vector<AssayFragment> chooseFragments(const Precursor& precursor, const std::vector<float>& intensity,
                                           const FragmentChoice& choice) {
  const std::vector<double> mzs = ionMzs(precursor);
  std::vector<std::uint32_t> candidates;
  candidates.reserve(mzs.size());
  for (std::uint32_t i = 0; i < mzs.size(); ++i) {
    if (intensity[i] >= kWeakestFragment && mzs[i] > 0 && mzs[i] >= choice.minMz && mzs[i] <= choice.maxMz) {
      candidates.push_back(i);
    }
  }
  std::sort(candidates.begin(), candidates.end(), [&](std::uint32_t a, std::uint32_t b) {
    return intensity[a] != intensity[b] ? intensity[a] > intensity[b] : a < b;
  });

  const auto excluded = excludedRanges(precursorMz(precursor), choice);
  const std::size_t wanted = std::min<std::size_t>(choice.topN, candidates.size());
  std::vector<AssayFragment> chosen;
  chosen.reserve(wanted);
  float strongest = 0;
  for (auto i = candidates.begin(); i != candidates.end() && chosen.size() < wanted; ++i) {
    const Ion ion = ionAt(*i, precursor.peptide.length());
    const double mz = mzs[*i];
    if (ion.ordinal < choice.minOrdinal || ion.charge > choice.maxCharge) continue;
    if (ion.phosphoLoss && !choice.phosphoLosses) continue;
    const auto holds = [&](const auto& range) { return mz >= range.first && mz <= range.second; };
    const auto coincides = [&](const AssayFragment& other) { return std::abs(other.mz - mz) < kSameMz; };
    if (std::any_of(excluded.begin(), excluded.end(), holds)) continue;
    if (std::any_of(chosen.begin(), chosen.end(), coincides)) continue;
    if (chosen.empty()) strongest = intensity[*i];
    chosen.push_back({ion, mz, intensity[*i] / strongest});
  }
  return chosen;
}

}  // namespace neurotopp
