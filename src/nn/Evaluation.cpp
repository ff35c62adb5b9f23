#include "neurotopp/nn/Evaluation.h"

#include <map>

#include "base/Statistics.h"
#include "nn/Recorded.h"

namespace neurotopp {
namespace {

constexpr std::size_t kFewestListed = 3;
constexpr int kHighestFragmentCharge = 2;

/// Predicted and measured intensities of the same ions.
struct IonPairs {
  std::vector<double> predicted;
  std::vector<double> measured;

  void add(double prediction, double measurement) {
    predicted.push_back(prediction);
    measured.push_back(measurement);
  }

  double angle() const {
    const auto dot = [](const auto& a, const auto& b) {
      return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
    };
    const double norms = std::sqrt(dot(predicted, predicted) * dot(measured, measured));
    return norms > 0 ? 1 - std::acos(std::min(dot(predicted, measured) / norms, 1.0)) / M_PI_2 : 0;
  }

  double correlation() const {
    const double spreads = std::sqrt(covarianceOf(predicted, predicted) * covarianceOf(measured, measured));
    return spreads > 0 ? covarianceOf(predicted, measured) / spreads : 0;
  }
};

struct SpectrumScores {
  std::size_t count = 0;
  std::vector<double> listedCorrelation, listedAngle, allAngle, overlap;

  void add(const ObservedSpectrum& spectrum, const Prediction& prediction) {
    IonPairs listed;
    IonPairs all;
    double both = 0;
    double either = 0;
    for (std::size_t i = 0; i < spectrum.intensity.size(); ++i) {
      const Ion ion = ionAt(i, spectrum.precursor.peptide.length());
      if (ion.charge > std::min(kHighestFragmentCharge, spectrum.precursor.charge) || !couldBeRecorded(spectrum, i))
        continue;
      const bool seen = spectrum.intensity[i] > 0;
      if (!prediction.intensity.empty() && seen) listed.add(prediction.intensity[i], spectrum.intensity[i]);
      if (ion.phosphoLoss) continue;
      if (!prediction.intensity.empty()) all.add(prediction.intensity[i], spectrum.intensity[i]);
      const bool expected = !prediction.presence.empty() && prediction.presence[i] > 0.5F;
      both += static_cast<double>(seen && expected);
      either += static_cast<double>(seen || expected);
    }
    ++count;
    if (listed.measured.size() >= kFewestListed) {
      listedCorrelation.push_back(listed.correlation());
      listedAngle.push_back(listed.angle());
    }
    if (!all.measured.empty()) allAngle.push_back(all.angle());
    if (!prediction.presence.empty() && either > 0) overlap.push_back(both / either);
  }
};

std::string profileFor(const Predictor& predictor, const std::string& source, const std::string& asked,
                       bool Profile::*learned) {
  if (!asked.empty()) return asked;
  for (const Profile& profile : predictor.profiles()) {
    if (profile.name == source && profile.*learned) return source;
  }
  return kDefaultProfile;
}

/// Predicts each of `precursors` under the conditions of the spectrum beside it.
std::vector<Prediction> predictLike(const Predictor& predictor, const std::vector<Precursor>& precursors,
                                    const std::vector<const ObservedSpectrum*>& spectra, const std::string& asked) {
  std::map<std::pair<std::string, std::optional<float>>, std::vector<std::size_t>> groups;
  for (std::size_t i = 0; i < spectra.size(); ++i)
    groups[{spectra[i]->profile, spectra[i]->collisionEnergy}].push_back(i);
  std::vector<Prediction> result(spectra.size());
  for (const auto& [key, rows] : groups) {
    Conditions conditions{profileFor(predictor, key.first, asked, &Profile::spectra), {}};
    if (conditions.profile == key.first) conditions.collisionEnergy = key.second;
    std::vector<Precursor> part;
    for (const std::size_t row : rows) part.push_back(precursors[row]);
    std::vector<Prediction> predictions = predictor.predict(part, conditions, {true, true, false});
    for (std::size_t i = 0; i < rows.size(); ++i) result[rows[i]] = std::move(predictions[i]);
  }
  return result;
}

/// Where `from` first occurs without a modification, or -1.
int plainOccurrence(const Peptide& peptide, const std::string& from) {
  for (auto at = peptide.sequence.find(from); at != std::string::npos; at = peptide.sequence.find(from, at + 1)) {
    const auto inside = [&](const ModifiedSite& site) {
      return site.position >= static_cast<int>(at) && site.position < static_cast<int>(at + from.size());
    };
    if (std::none_of(peptide.mods.begin(), peptide.mods.end(), inside)) return static_cast<int>(at);
  }
  return -1;
}

/// How much closer the spectrum is to `own` than to `other`, whose residues from `place` on were swapped.
double angleGain(const ObservedSpectrum& spectrum, const Prediction& own, const Prediction& other, int place,
                 int growth) {
  IonPairs ownPairs;
  IonPairs otherPairs;
  for (std::size_t i = 0; i < spectrum.intensity.size(); ++i) {
    const auto site = static_cast<int>(i / kIonChannels);
    if (!couldBeRecorded(spectrum, i) || (growth < 0 && site == place)) continue;
    const int otherSite = site < place ? site : site + growth;
    ownPairs.add(own.intensity[i], spectrum.intensity[i]);
    otherPairs.add(other.intensity[static_cast<std::size_t>(otherSite) * kIonChannels + i % kIonChannels],
                   spectrum.intensity[i]);
  }
  return ownPairs.angle() - otherPairs.angle();
}

SwapFigures evaluateSwap(const Predictor& predictor, const std::vector<ObservedSpectrum>& spectra,
                         const std::string& profile, const std::string& from, const std::string& to) {
  const int growth = static_cast<int>(to.size()) - static_cast<int>(from.size());
  std::vector<const ObservedSpectrum*> rows;
  std::vector<Precursor> pairs;
  for (const ObservedSpectrum& spectrum : spectra) {
    const int place = plainOccurrence(spectrum.precursor.peptide, from);
    if (place < 0) continue;
    Precursor swapped = spectrum.precursor;
    swapped.peptide.sequence.replace(place, from.size(), to);
    for (ModifiedSite& site : swapped.peptide.mods) site.position += site.position > place ? growth : 0;
    pairs.insert(pairs.end(), {spectrum.precursor, swapped});
    rows.insert(rows.end(), 2, &spectrum);
  }
  const std::vector<Prediction> predictions = predictLike(predictor, pairs, rows, profile);
  std::vector<double> gains;
  std::vector<double> wins;
  for (std::size_t i = 0; i < rows.size(); i += 2) {
    if (predictions[i].intensity.empty() || predictions[i + 1].intensity.empty()) continue;
    const int place = plainOccurrence(pairs[i].peptide, from);
    gains.push_back(angleGain(*rows[i], predictions[i], predictions[i + 1], place, growth));
    wins.push_back(gains.back() == 0 ? 0.5 : static_cast<double>(gains.back() > 0));
  }
  return {from, to, gains.size(), meanOf(wins), meanOf(gains)};
}

}  // namespace

std::vector<SpectrumFigures> evaluateSpectra(const Predictor& predictor, const std::vector<ObservedSpectrum>& spectra,
                                             const std::string& profile) {
  if (!predictor.outputs().presence && !predictor.outputs().intensity) return {};
  std::vector<Precursor> precursors;
  std::vector<const ObservedSpectrum*> rows;
  for (const ObservedSpectrum& spectrum : spectra) {
    precursors.push_back(spectrum.precursor);
    rows.push_back(&spectrum);
  }
  const std::vector<Prediction> predictions = predictLike(predictor, precursors, rows, profile);
  std::map<std::pair<std::string, int>, SpectrumScores> groups;
  for (std::size_t i = 0; i < spectra.size(); ++i) {
    if (!predictions[i].valid) continue;
    for (const int charge : {0, precursors[i].charge})
      groups[{spectra[i].profile, charge}].add(spectra[i], predictions[i]);
  }
  std::vector<SpectrumFigures> result;
  result.reserve(groups.size());
  for (const auto& [key, scores] : groups) {
    result.push_back({key.first, key.second, scores.count, medianOf(scores.listedCorrelation),
                      medianOf(scores.listedAngle), medianOf(scores.allAngle), medianOf(scores.overlap)});
  }
  return result;
}

std::vector<RetentionFigures> evaluateRetention(const Predictor& predictor, const std::vector<ObservedRetention>& times,
                                                const std::string& profile) {
  if (!predictor.outputs().retention) return {};
  std::map<std::string, std::pair<std::vector<Precursor>, std::vector<double>>> sources;
  for (const ObservedRetention& time : times) {
    if (!predictor.whyUnsupported({time.peptide, 2}).empty()) continue;
    sources[time.profile].first.push_back({time.peptide, 2});
    sources[time.profile].second.push_back(time.rt);
  }
  std::vector<RetentionFigures> result;
  for (const auto& [source, rows] : sources) {
    const Conditions conditions{profileFor(predictor, source, profile, &Profile::retention), {}};
    const std::vector<double>& measured = rows.second;
    std::vector<double> predicted;
    for (const Prediction& p : predictor.predict(rows.first, conditions, {false, false, true}))
      predicted.push_back(p.irt);
    double slope = 1;
    double intercept = 0;
    if (conditions.profile != source && covarianceOf(predicted, predicted) > 0) {
      slope = covarianceOf(predicted, measured) / covarianceOf(predicted, predicted);
      intercept = meanOf(measured) - slope * meanOf(predicted);
    }
    std::vector<double> errors;
    errors.reserve(measured.size());
    for (std::size_t i = 0; i < measured.size(); ++i)
      errors.push_back(std::abs(intercept + slope * predicted[i] - measured[i]));
    result.push_back({source, errors.size(), medianOf(errors), 2 * quantileOf(errors, 0.95)});
  }
  return result;
}

std::vector<SwapFigures> evaluateSwaps(const Predictor& predictor, const std::vector<ObservedSpectrum>& spectra,
                                       const std::string& profile) {
  std::vector<SwapFigures> result;
  for (const auto& [a, b] : {std::pair{"I", "L"}, {"L", "I"}, {"GG", "N"}, {"N", "GG"}, {"AG", "Q"}, {"Q", "AG"}}) {
    SwapFigures figures = evaluateSwap(predictor, spectra, profile, a, b);
    if (figures.count > 0) result.push_back(std::move(figures));
  }
  return result;
}

}  // namespace neurotopp
