#include "io/candidates/FixedModifications.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <unordered_map>

#include "neurotopp/base/Log.h"

namespace neurotopp {
namespace {

constexpr std::size_t kMostMassSamples = 3000;
/// Some pins have six significant digits, and of an m/z.
constexpr double kComputedMassError = 0.04;
constexpr double kMeasuredMassError = 4.2;
/// Smaller shifts are rounding, or the difference between average and monoisotopic masses.
constexpr double kSmallestShift = 0.4;
constexpr double kLeastExplained = 0.98;

/// An even sample, each mass replaced by its excess over the peptide as spelled.
std::vector<MassSample> excessMasses(const std::vector<MassSample>& samples) {
  std::vector<MassSample> excesses;
  for (std::size_t i = 0; i < samples.size(); i += 1 + samples.size() / kMostMassSamples) {
    const double excess = samples[i].mass - neutralMass(*samples[i].peptide);
    if (std::isfinite(excess) && !samples[i].peptide->sequence.empty())
      excesses.push_back({samples[i].peptide, excess});
  }
  return excesses;
}

template <class Visit>
void forEachSite(const Peptide& peptide, const FixedModification& fixed, Visit visit) {
  for (int position = -1; position <= peptide.length(); ++position) {
    const char site = position < 0 ? 'n' : position == peptide.length() ? 'c' : peptide.sequence[position];
    if (site != fixed.site) continue;
    const auto here = [&](const ModifiedSite& other) { return other.position == position; };
    if (fixed.stacks || std::none_of(peptide.mods.begin(), peptide.mods.end(), here)) visit(position);
  }
}

std::size_t countExplained(const std::vector<MassSample>& excesses, const std::vector<FixedModification>& fixed) {
  std::size_t count = 0;
  for (const MassSample& sample : excesses) {
    double excess = sample.mass;
    for (const FixedModification& one : fixed)
      forEachSite(*sample.peptide, one, [&](int) { excess -= one.modification->mass; });
    if (std::abs(excess) < kMeasuredMassError) ++count;
  }
  return count;
}

/// Least absolute deviations, by reweighting: the shift of each of `sites`, where `n` counts once for each peptide.
/// Empty unless the shifts explain nearly every excess less `offset`.
std::optional<Eigen::VectorXd> fitShifts(const std::vector<MassSample>& excesses, std::string_view sites,
                                         double offset) {
  const auto rows = static_cast<Eigen::Index>(excesses.size());
  const auto columns = static_cast<Eigen::Index>(sites.size());
  Eigen::MatrixXd counts(rows, columns);
  Eigen::VectorXd excess(rows);
  for (Eigen::Index row = 0; row < rows; ++row) {
    const std::string& sequence = excesses[row].peptide->sequence;
    excess[row] = excesses[row].mass - offset;
    for (Eigen::Index c = 0; c < columns; ++c) {
      counts(row, c) =
          sites[c] == 'n' ? 1.0 : static_cast<double>(std::count(sequence.begin(), sequence.end(), sites[c]));
    }
  }
  Eigen::VectorXd weights = Eigen::VectorXd::Ones(rows);
  for (int round = 0; round < 12; ++round) {
    const Eigen::MatrixXd weighted = weights.asDiagonal() * counts;
    Eigen::MatrixXd normal = weighted.transpose().lazyProduct(counts);
    normal.diagonal().array() += 1e-9;
    const Eigen::VectorXd shifts = normal.ldlt().solve(weighted.transpose().lazyProduct(excess));
    const Eigen::ArrayXd errors = (excess - counts.lazyProduct(shifts)).array().abs();
    const auto explained = (errors < kComputedMassError).count();
    if (explained == rows ||
        (round == 11 && static_cast<double>(explained) >= kLeastExplained * static_cast<double>(rows)))
      return shifts;
    weights = errors.max(1e-3).inverse();
  }
  return std::nullopt;
}

/// The constant may or may not hold a proton, and may sit on either terminus.
void addTerminal(double constant, std::vector<FixedModification>& fixed) {
  for (const double shift : {constant - kProtonMass, constant}) {
    if (std::abs(shift) < kSmallestShift) return;
  }
  for (const char site : {'n', 'c'}) {
    for (const double shift : {constant - kProtonMass, constant}) {
      const Modification* mod = modificationByMass(shift, site, 0.01);
      if (mod->unimod != 0) return fixed.push_back({site, mod, true});
    }
  }
  fixed.push_back({'n', modificationByMass(constant - kProtonMass, 'n', 0), true});
}

std::vector<FixedModification> fixedFromComputedMasses(const std::vector<MassSample>& samples) {
  const std::vector<MassSample> excesses = excessMasses(samples);
  // The simplest account comes first, so that a few rows suffice for the usual case.
  constexpr std::pair<std::string_view, double> accounts[] = {
      {"C", kProtonMass}, {"C", 0},  {"CK", kProtonMass}, {"CK", 0},   {"CKR", kProtonMass},
      {"CKR", 0},         {"Cn", 0}, {"CKn", 0},          {"CKRn", 0}, {"ACDEFGHIKLMNPQRSTVWYn", 0}};
  for (const auto& [sites, offset] : accounts) {
    if (excesses.size() < 3 * (sites.size() - 1) + 1) continue;
    const auto shifts = fitShifts(excesses, sites, offset);
    if (!shifts || !(shifts->cwiseAbs().maxCoeff() < 1e4)) continue;
    std::vector<FixedModification> fixed;
    for (std::size_t i = 0; i < sites.size(); ++i) {
      const double shift = (*shifts)[static_cast<Eigen::Index>(i)];
      if (sites[i] == 'n') {
        addTerminal(shift, fixed);
      } else if (std::abs(shift) >= kSmallestShift) {
        fixed.push_back({sites[i], modificationByMass(shift, sites[i], kComputedMassError), true});
      }
    }
    // With a handful of rows, an unknown shift explains anything.
    const auto unknown = [](const FixedModification& one) { return one.modification->unimod == 0; };
    if (excesses.size() >= 10 * sites.size() || std::none_of(fixed.begin(), fixed.end(), unknown)) return fixed;
  }
  return fixedFromMeasuredMasses(samples);
}

/// Crux counts a fixed modification twice in its computed mass. Halves each shift for which the measured masses say so.
void confirmFixed(std::vector<FixedModification>& fixed, const std::vector<MassSample>& measured) {
  const std::vector<MassSample> excesses = excessMasses(measured);
  for (FixedModification& one : fixed) {
    if (one.modification == findModification("Carbamidomethyl")) continue;
    const std::size_t explained = countExplained(excesses, fixed);
    const Modification* whole = one.modification;
    one.modification = modificationByMass(whole->mass / 2, one.site, 0.001);
    if (countExplained(excesses, fixed) <= explained + excesses.size() / 200) one.modification = whole;
  }
}

std::vector<FixedModification> fixedFrom(const RunMasses& masses) {
  if (masses.computed.empty()) return fixedFromMeasuredMasses(masses.measured);
  auto fixed = fixedFromComputedMasses(masses.computed);
  confirmFixed(fixed, masses.measured);
  return fixed;
}

}  // namespace

std::vector<FixedModification> fixedFromMeasuredMasses(const std::vector<MassSample>& samples) {
  const std::vector<MassSample> excesses = excessMasses(samples);
  std::vector<FixedModification> best;
  std::size_t mostVotes = 0;
  for (const std::string_view label : {"", "TMT6plex", "TMTpro", "iTRAQ4plex"}) {
    for (const std::string_view reagent : {"", "Carbamidomethyl", "Methylthio", "Propionamide", "Nethylmaleimide"}) {
      std::vector<FixedModification> fixed;
      if (!reagent.empty()) fixed.push_back({'C', findModification(reagent), false});
      if (!label.empty())
        fixed.insert(fixed.end(), {{'K', findModification(label), false}, {'n', findModification(label), false}});
      const std::size_t votes = countExplained(excesses, fixed);
      // In an open search a few masses fit by chance.
      const bool plain = fixed.empty();
      if (!plain && (votes <= mostVotes + excesses.size() / 200 || 3 * votes < excesses.size())) continue;
      mostVotes = votes;
      best = fixed;
    }
  }
  return best;
}

void applyFixed(const std::vector<FixedModification>& fixed, std::vector<Analyte>& analytes) {
  std::string names;
  for (const FixedModification& one : fixed) {
    const std::string site = one.site == 'n' ? "N-term" : one.site == 'c' ? "C-term" : std::string(1, one.site);
    names += (names.empty() ? "" : ", ") + one.modification->name + " (" + site + ")";
    for (Analyte& analyte : analytes) {
      Peptide& peptide = analyte.precursor.peptide;
      if (peptide.sequence.empty()) continue;
      forEachSite(peptide, one, [&](int position) { addModification(peptide, position, one.modification); });
    }
  }
  if (!fixed.empty()) logInfo("Fixed modifications, worked out from the masses: " + names + ".");
}

void addFixedModifications(const std::vector<RunMasses>& runs, CandidateTable& table) {
  // Runs with equal modifications form a set. The largest come first, because a small one may lack the residue that
  // tells.
  std::vector<std::vector<FixedModification>> sets;
  std::vector<std::size_t> setOfRun(runs.size());
  std::vector<std::size_t> order(runs.size());
  std::iota(order.begin(), order.end(), 0);
  const auto massesOf = [&](std::size_t run) -> const auto& {
    return runs[run].computed.empty() ? runs[run].measured : runs[run].computed;
  };
  std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) { return massesOf(a).size() > massesOf(b).size(); });
  for (const std::size_t run : order) {
    const std::vector<MassSample> excesses = excessMasses(massesOf(run));
    sets.push_back(fixedFrom(runs[run]));
    const std::size_t own = countExplained(excesses, sets.back());
    std::size_t& set = setOfRun[run];
    while (countExplained(excesses, sets[set]) + excesses.size() / 200 < own) ++set;
    if (set + 1 < sets.size()) sets.pop_back();
  }
  if (sets.size() == 1) return applyFixed(sets[0], table.analytes);

  std::vector<Analyte> all;
  for (std::size_t set = 0; set < sets.size(); ++set) {
    std::vector<Analyte> analytes;
    std::unordered_map<std::uint32_t, std::uint32_t> newIndex;
    for (Candidate& candidate : table.candidates) {
      if (setOfRun[candidate.run] != set) continue;
      const auto [entry, isNew] = newIndex.try_emplace(candidate.analyte, all.size() + analytes.size());
      if (isNew) analytes.push_back(table.analytes[candidate.analyte]);
      candidate.analyte = entry->second;
    }
    applyFixed(sets[set], analytes);
    all.insert(all.end(), analytes.begin(), analytes.end());
  }
  table.analytes = std::move(all);
  if (!sets.empty()) logInfo("The runs differ in their fixed modifications; each has its own.");
}

}  // namespace neurotopp
