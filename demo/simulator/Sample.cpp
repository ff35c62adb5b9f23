#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "Simulation.h"
#include "library/TextOutput.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/base/Hash.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/library/LibraryReader.h"

namespace neurotopp::simulator {
namespace {

constexpr std::size_t kEluentsPerRound = 16384;

/// Residues in about the proportions of the inside of tryptic peptides.
constexpr std::string_view kResiduePool =
    "AAAAAAAADDDDDDEEEEEEEEFFFFGGGGGGGHHIIIIIILLLLLLLLLLMMNNNNPPPPPQQQQSSSSSSSTTTTTTVVVVVVVWYYYK";

Precursor randomPrecursor(Random& random) {
  Precursor precursor;
  std::string& sequence = precursor.peptide.sequence;
  const int length = 7 + std::min(static_cast<int>(std::abs(random.normal(8))), 23);
  for (int i = 1; i < length; ++i) sequence += kResiduePool[random.bits() % kResiduePool.size()];
  sequence += random.uniform() < 0.55 ? 'K' : 'R';
  precursor.charge = random.uniform() < length / 35.0 ? 3 : 2;
  return precursor;
}

/// Appends the first isotopes of an ion. Their heights follow a Poisson law, which is close for peptides.
void addIsotopes(double mz, int charge, double share, int count, std::vector<SimulatedIon>& ions) {
  const double meanExtraNeutrons = mz * charge / 1800;
  for (int k = 0; k < count; ++k) {
    ions.push_back({static_cast<float>(mz + k * kIsotopeSpacing / charge), static_cast<float>(share)});
    share *= meanExtraNeutrons / (k + 1);
  }
}

/// Each ion deviates on its own, the whole spectrum tilts as under another collision energy, and a few ions appear that
/// were not predicted.
void fragment(Eluent& eluent, const std::vector<float>& predicted, const Settings& settings, Random& random) {
  const std::vector<double> mzs = ionMzs(eluent.precursor);
  const double tilt = random.normal(settings.intensityDeviation / 1000);
  for (std::size_t i = 0; i < mzs.size(); ++i) {
    if (mzs[i] < 150 || mzs[i] > 2000) continue;
    const int charge = ionAt(i, eluent.precursor.peptide.length()).charge;
    double share = predicted[i];
    if (random.uniform() < 0.1 * settings.intensityDeviation / charge) share += random.uniform(0, 0.2);
    share *= std::exp(random.normal(settings.intensityDeviation) + tilt * (mzs[i] - 700));
    if (share * eluent.abundance > kDetectionLimit / 3) addIsotopes(mzs[i], charge, share, 3, eluent.fragments);
  }
  addIsotopes(eluent.mz, eluent.precursor.charge, 4 * std::exp(random.normal(0.6)), 4, eluent.isotopes);
}

/// Maps a scale of retention onto the gradient, with a slight bend, so that nearly all of `values` elute.
class Gradient {
 public:
  Gradient(std::vector<double> values, double seconds) : seconds_(seconds) {
    std::sort(values.begin(), values.end());
    first_ = values[values.size() / 200];
    span_ = values[values.size() - 1 - values.size() / 200] - first_;
  }

  bool isFlat() const { return !(span_ > 0); }

  double secondsOf(double value) const {
    const double x = std::clamp((value - first_) / span_, -0.03, 1.03);
    return seconds_ * (0.06 + 0.88 * (x + 0.08 * x * (1 - x)));
  }

 private:
  double seconds_;
  double first_ = 0;
  double span_ = 0;
};

/// Lists the library and adds its present targets. Returns all its sequences, with L for I.
std::unordered_set<std::string> addListed(const std::string& library, const Settings& settings, Sample& sample) {
  std::unordered_set<std::string> sequences;
  sample.lowestMz = HUGE_VAL;
  readLibrary(library, [&](LibraryEntry& entry) {
    if (!hasStandardResidues(entry.precursor.peptide)) return;
    std::string sequence = entry.precursor.peptide.sequence;
    std::replace(sequence.begin(), sequence.end(), 'I', 'L');
    const double mz = precursorMz(entry.precursor);
    sample.lowestMz = std::min(sample.lowestMz, std::floor(mz) - 1);
    sample.highestMz = std::max(sample.highestMz, std::ceil(mz) + 1);
    sample.listings.push_back({entry.id, mz, std::isfinite(entry.rt) ? entry.rt : 0});
    if (!entry.decoy &&
        static_cast<double>(stableHash(sequence, settings.seed) % 10000) < 10000 * settings.presentShare) {
      sample.listings.back().eluent = static_cast<int>(sample.eluents.size());
      Eluent& eluent = sample.eluents.emplace_back();
      eluent.precursor = std::move(entry.precursor);
      eluent.listed = true;
      eluent.mz = mz;
    }
    sequences.insert(std::move(sequence));
  });
  return sequences;
}

void addUnlisted(const std::unordered_set<std::string>& listed, const Settings& settings, Random& random,
                 Sample& sample) {
  const auto wanted =
      static_cast<std::size_t>((1 + settings.unlistedPerPresent) * static_cast<double>(sample.eluents.size()));
  for (std::size_t attempt = 0; sample.eluents.size() < wanted && attempt < 1000 * wanted; ++attempt) {
    Eluent eluent;
    eluent.precursor = randomPrecursor(random);
    eluent.mz = precursorMz(eluent.precursor);
    std::string sequence = eluent.precursor.peptide.sequence;
    std::replace(sequence.begin(), sequence.end(), 'I', 'L');
    if (eluent.mz < sample.lowestMz || eluent.mz >= sample.highestMz || listed.count(sequence) > 0) continue;
    sample.eluents.push_back(std::move(eluent));
  }
}

}  // namespace

Sample makeSample(const std::string& library, const Predictor& predictor, const Settings& settings) {
  Sample sample;
  Random random(settings.seed);
  addUnlisted(addListed(library, settings, sample), settings, random, sample);
  if (sample.eluents.empty()) throw Error(Failure::InputEmpty, "No target would be present. Raise -present.");

  Progress progress("Making the sample", sample.eluents.size());
  std::vector<double> predictedRts;
  for (std::size_t first = 0; first < sample.eluents.size(); first += kEluentsPerRound) {
    std::vector<Precursor> round(std::min(kEluentsPerRound, sample.eluents.size() - first));
    for (std::size_t i = 0; i < round.size(); ++i) round[i] = sample.eluents[first + i].precursor;
    const std::vector<Prediction> predictions = predictor.predict(round, {}, {false, true, true});
    for (std::size_t i = 0; i < round.size(); ++i) {
      Eluent& eluent = sample.eluents[first + i];
      eluent.abundance = 8 * kDetectionLimit * std::exp(random.normal(1.5));
      eluent.width = 1.3 * settings.cycleTime * std::exp(random.normal(0.2));
      if (predictions[i].valid) fragment(eluent, predictions[i].intensity, settings, random);
      predictedRts.push_back(predictions[i].irt);
    }
    progress.advance(round.size());
  }

  std::vector<double> libraryRts;
  for (const Listing& listing : sample.listings) libraryRts.push_back(listing.libraryRt);
  const Gradient byLibrary(libraryRts, settings.gradient);
  const Gradient byModel(predictedRts, settings.gradient);
  for (std::size_t i = 0; i < predictedRts.size(); ++i) {
    sample.eluents[i].rt = byModel.isFlat() ? settings.gradient / 2 : byModel.secondsOf(predictedRts[i]);
  }
  for (Listing& listing : sample.listings) {
    listing.expectedRt = byLibrary.isFlat() ? settings.gradient / 2 : byLibrary.secondsOf(listing.libraryRt);
    if (listing.eluent >= 0 && !byLibrary.isFlat()) sample.eluents[listing.eluent].rt = listing.expectedRt;
  }
  for (Eluent& eluent : sample.eluents) eluent.rt += random.normal(settings.rtDeviation * settings.gradient);
  return sample;
}

void writeTruth(const Sample& sample, const std::string& path) {
  TextOutput out(path);
  out.add("peptide\tcharge\trt\tabundance\n");
  for (const Eluent& eluent : sample.eluents) {
    if (!eluent.listed) continue;
    out.add(toUniModString(eluent.precursor.peptide), '\t', eluent.precursor.charge, '\t', Fixed{eluent.rt, 2}, '\t',
            Fixed{eluent.abundance, 0}, '\n');
  }
  out.commit();
}

}  // namespace neurotopp::simulator
