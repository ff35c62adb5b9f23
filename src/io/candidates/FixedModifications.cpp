#include "io/candidates/FixedModifications.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "base/Text.h"
#include "io/candidates/MassAccounts.h"
#include "neurotopp/base/Log.h"

namespace neurotopp {
namespace {

/// Empirical libraries list measured m/z, so a smaller error is not worth a warning.
constexpr double kNamedMassError = 0.1;

bool sameFixed(const FixedSet& a, const FixedSet& b) {
  const auto key = [](const FixedModification& one) {
    return std::tie(one.site, one.modification, one.stacks, one.terminus, one.timesCounted);
  };
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [&](auto& x, auto& y) { return key(x) == key(y); });
}

/// NaN for a row with no peptide or no such mass.
double excessOf(const MassSample& sample, double mass) {
  return sample.peptide->sequence.empty() || !(mass > 0 && mass < 1e9) ? kUnknown : mass - neutralMass(*sample.peptide);
}

/// The protons that a writer's computed masses hold too many. Some forget those of an m/z.
struct Protons {
  int once = 0;
  int perCharge = 0;

  double massAt(int charge) const { return kProtonMass * (once + perCharge * charge); }
};

std::vector<MassExcess> lessOffset(std::vector<MassExcess> excesses, Protons offset) {
  for (MassExcess& excess : excesses) excess.mass -= offset.massAt(excess.charge);
  return excesses;
}

std::size_t countUnknownShifts(const std::vector<FixedSet>& states) {
  std::size_t count = 0;
  for (const FixedSet& state : states)
    count += std::count_if(state.begin(), state.end(), [](const auto& one) { return one.modification->unimod == 0; });
  return count;
}

/// True if a computed mass is too high by what its average mass would be.
bool looksAveraged(double error, double mass) {
  return std::abs(error - 6.3e-4 * mass) < 2.5e-4 * mass;
}

struct Account {
  std::vector<FixedSet> states;
  Protons offset;
  bool exact = false;     ///< The states explain most computed masses.
  bool averaged = false;  ///< Most computed masses are average ones.
};

Account accountFor(const std::vector<MassExcess>& computed, const std::vector<MassExcess>& measured,
                   const std::vector<FixedSet>& known, bool mayHoldProton) {
  const std::vector<Protons> offsets =
      mayHoldProton ? std::vector<Protons>{{1, 0}, {0, 0}} : std::vector<Protons>{{0, 0}, {0, -1}, {1, -1}, {1, 0}};
  Account best{{}, offsets[0]};
  std::size_t most = 0;
  for (const Protons offset : offsets) {
    if (10 * most >= 9 * computed.size() && countUnknownShifts(best.states) == 0) break;
    const std::vector<MassExcess> excesses = lessOffset(computed, offset);
    std::vector<FixedSet> states = accountForComputed(excesses, known);
    // Any constant would do for an unknown shift, so a writer is blamed only where none is needed.
    if (!mayHoldProton && (offset.once != 0 || offset.perCharge != 0) && countUnknownShifts(states) > 0) continue;
    const std::size_t count = countComputed(excesses, states);
    if (count < most || (count == most && countUnknownShifts(states) >= countUnknownShifts(best.states))) continue;
    most = count;
    best = {std::move(states), offset};
  }
  best.exact = 2 * most > computed.size();
  if (!best.exact) {
    best.offset = offsets[0];
    best.states = accountForMeasured(measured.empty() ? computed : measured, known);
    const auto averaged = std::count_if(computed.begin(), computed.end(), [&](const MassExcess& excess) {
      const double error =
          excess.mass - best.offset.massAt(excess.charge) - shiftOf(best.states[0], *excess.peptide, true);
      return looksAveraged(error, neutralMass(*excess.peptide));
    });
    best.averaged = 2 * static_cast<std::size_t>(averaged) > computed.size();
  } else if (!best.states[0].empty() && countComputed(lessOffset(computed, best.offset), {best.states[0]}) == most) {
    halveDoubled(best.states[0], measured);
  }
  return best;
}

/// The state that leaves the least error; the first unless another is clearly better and fits.
std::size_t nearestState(const std::vector<FixedSet>& states, const Peptide& peptide, double excess, bool computed) {
  const auto errorOf = [&](const FixedSet& state) {
    const double error = excess - shiftOf(state, peptide, computed);
    return computed ? std::abs(error) : offIsotope(error);
  };
  std::size_t best = 0;
  double least = std::min(errorOf(states[0]) - 0.005, computed ? kComputedMassError : 0.1);
  for (std::size_t i = 1; i < states.size() && least > 0; ++i) {
    const double error = errorOf(states[i]);
    if (!(error < least)) continue;
    least = error - 0.005;
    best = i;
  }
  return best;
}

std::string namesOf(const FixedSet& fixed) {
  std::string names;
  for (const FixedModification& one : fixed) {
    const std::string site = one.site == 'n' ? "N-term" : one.site == 'c' ? "C-term" : std::string(1, one.site);
    names += (names.empty() ? "" : ", ") + one.modification->name + " (" + site + ")";
  }
  return names;
}

}  // namespace

void applyFixed(const FixedSet& fixed, Peptide& peptide) {
  if (fixed.empty()) return;
  const Peptide spelled = peptide;
  for (const FixedModification& one : fixed)
    forEachFixedSite(spelled, one, [&](int position) { addModification(peptide, position, one.modification); });
}

std::uint32_t FixedFinder::indexOf(const FixedSet& fixed, bool stated) {
  std::uint32_t index = 0;
  while (index < states_.size() && !sameFixed(states_[index].fixed, fixed)) ++index;
  if (index == states_.size()) states_.push_back({fixed, stated});
  return index;
}

std::vector<std::uint32_t> FixedFinder::choose(const std::vector<MassSample>& samples, const FixedSet& stated) {
  const auto counts = [&](const MassSample& sample) { return source_ != MassSource::Library || !sample.decoy; };
  std::vector<MassExcess> computed, measured;
  for (const MassSample& sample : samples) {
    if (!counts(sample)) continue;
    if (const double mass = excessOf(sample, sample.computed); !std::isnan(mass))
      computed.push_back({sample.peptide, mass, sample.charge});
    if (const double mass = excessOf(sample, sample.measured); !std::isnan(mass))
      measured.push_back({sample.peptide, mass, sample.charge});
  }

  std::vector<FixedSet> known;
  if (!stated.empty()) {
    // Engines differ in whether a variable modification replaces a fixed one, or adds to it.
    known = {stated, stated};
    for (FixedModification& one : known[1]) one.stacks = true;
    for (const FixedSet& fixed : known) indexOf(fixed, true);
  }
  for (const State& state : states_) {
    if (state.changesRow && !state.stated && known.size() < 20) known.push_back(state.fixed);
  }
  known.emplace_back();
  const Account account = accountFor(computed, measured, known, source_ == MassSource::MaybeProtonated);
  foundNeutral_ = account.exact && account.offset.once == 0;
  std::vector<std::uint32_t> indexes;
  indexes.reserve(account.states.size());
  for (const FixedSet& fixed : account.states) indexes.push_back(indexOf(fixed, false));

  std::vector<std::uint32_t> chosen;
  chosen.reserve(samples.size());
  for (const MassSample& sample : samples) {
    const double exact = excessOf(sample, sample.computed) - account.offset.massAt(sample.charge);
    const double rough =
        excessOf(sample, sample.measured) - (source_ == MassSource::MaybeProtonated ? account.offset.massAt(0) : 0);
    const bool byComputed = !std::isnan(exact) && (account.exact || std::isnan(rough));
    chosen.push_back(indexes[nearestState(account.states, *sample.peptide, byComputed ? exact : rough, byComputed)]);
    State& state = states_[chosen.back()];
    ++state.rows;
    state.changesRow = state.changesRow || shiftOf(state.fixed, *sample.peptide, false) != 0;
    if (!counts(sample) || (std::isnan(exact) && std::isnan(rough))) continue;
    if (std::isnan(exact)) {
      const double error = rough - shiftOf(state.fixed, *sample.peptide, false);
      ++measured_.checked;
      if (std::abs(error) > kMeasuredMassError) measured_.add(sample, state.fixed, error);
    } else {
      const double error = exact - shiftOf(state.fixed, *sample.peptide, true);
      ++computed_.checked;
      // A file that joins several engines' results may have an m/z without its protons in some rows only.
      const bool fits = std::abs(error) <= kNamedMassError || std::abs(error + sample.charge * kProtonMass) < 0.005;
      if (!fits && !(account.averaged && looksAveraged(error, sample.computed)))
        computed_.add(sample, state.fixed, error);
    }
  }
  return chosen;
}

void FixedFinder::complete(const std::vector<ListedPrecursor>& listed) {
  std::vector<MassSample> samples;
  samples.reserve(listed.size());
  for (const auto& [precursor, mass, decoy] : listed)
    samples.push_back({&precursor->peptide, mass, kUnknown, decoy, precursor->charge});
  const std::vector<std::uint32_t> states = choose(samples);
  for (std::size_t i = 0; i < listed.size(); ++i) applyFixed(state(states[i]), listed[i].precursor->peptide);
}

void FixedFinder::Misfits::add(const MassSample& sample, const FixedSet& fixed, double error) {
  ++(sample.decoy ? decoys : targets);
  auto& [count, example] = byError[std::llround(error * 10)];
  if (count++ > 0) return;
  Peptide peptide = *sample.peptide;
  applyFixed(fixed, peptide);
  example = format("%+.3f Da, as for %s", error, inQuotes(toProForma(peptide)).c_str());
}

std::string FixedFinder::Misfits::describe() const {
  std::vector<std::pair<std::size_t, std::string>> kinds;
  kinds.reserve(byError.size());
  for (const auto& entry : byError) kinds.push_back(entry.second);
  std::stable_sort(kinds.begin(), kinds.end(), [](const auto& a, const auto& b) { return a.first > b.first; });
  std::string text = format("%zu of %zu (%zu targets and %zu decoys). The stated mass differs most often by",
                            targets + decoys, checked, targets, decoys);
  for (std::size_t i = 0; i < std::min<std::size_t>(kinds.size(), 3); ++i)
    text += format("%s %s (%zu)", i == 0 ? "" : ";", kinds[i].second.c_str(), kinds[i].first);
  return text + '.';
}

void FixedFinder::logStates() const {
  const bool several = std::count_if(states_.begin(), states_.end(), [](const State& s) { return s.rows > 0; }) > 1;
  for (const State& state : states_) {
    if (!state.changesRow) continue;
    logInfo(format("Fixed modifications%s, %s: %s.", several ? format(" of %zu rows", state.rows).c_str() : "",
                   state.stated ? "from the search settings" : "worked out from the masses",
                   namesOf(state.fixed).c_str()));
  }
}

void FixedFinder::warnOfMisfits(const std::string& source) const {
  for (const State& state : states_) {
    if (state.stated || !state.changesRow || countUnknownShifts({state.fixed}) == 0) continue;
    logWarning(source + " has masses that only an unknown fixed modification explains: " + namesOf(state.fixed) +
               ". Check that the search had it.");
  }
  if (!computed_.byError.empty()) {
    logWarning(source + " has peptides that do not fit their calculated mass: " + computed_.describe() +
               " They are taken as spelled, so their fragments may be wrong. Write out every modification and label.");
  }
  // Chimeric spectra and wrong charges leave a few.
  if (20 * (measured_.targets + measured_.decoys) > measured_.checked) {
    logWarning(source + " has peptides that do not fit their measured mass: " + measured_.describe() +
               " Unless this is an open or wide-window search, a fixed modification or a label is missing.");
  }
}

}  // namespace neurotopp
