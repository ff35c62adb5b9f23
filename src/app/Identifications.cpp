#include "neurotopp/app/Identifications.h"
#include "io/pairing/RunMatching.h"

#include <cmath>

#include "neurotopp/base/Error.h"
#include "neurotopp/base/Log.h"
#include "score/calibration/Anchoring.h"
#include "score/calibration/Confident.h"
#include "score/calibration/Mobility.h"
#include "score/calibration/Retention.h"

namespace neurotopp {
namespace {

void observeRun(const CandidateTable& table, const std::vector<std::uint32_t>& confident, const SpectrumStore& spectra,
                const Predictor& reference, const std::string& profile, Observations& observations) {
  Calibration chosen;
  calibration::AnchorMatcher matcher(table, spectra, chosen);
  const calibration::RunModel model(reference, chosen.options);
  calibration::Anchors anchors =
      calibration::makeAnchors(table, matcher.withSpectra(confident), &model, chosen.options.seed, confident.size());
  matcher.fitInstrument(anchors);
  for (const std::string& warning : chosen.warnings) logWarning(warning);
  matcher.match(anchors);

  const RetentionFit fit = reference.outputs().retention ? calibration::fitRetention(anchors, 0) : RetentionFit();
  const bool timed = calibration::spansGradient(anchors, fit);
  if (!timed) logWarning("The retention times of this run cover too little of a gradient to learn from.");
  for (const calibration::Anchor& anchor : anchors) {
    observations.spectra.push_back(calibration::observedSpectrum(anchor));
    observations.spectra.back().profile = profile;
    if (const double mobility = calibration::measuredMobility(table, spectra, anchor); mobility > 0) {
      observations.mobility.push_back({*anchor.precursor, static_cast<float>(mobility), profile});
    }
    if (!timed || !std::isfinite(anchor.rt)) continue;
    const auto irt = static_cast<float>(fit.expectedIrt[anchor.fold](anchor.rt));
    observations.retention.push_back({anchor.precursor->peptide, irt, profile});
  }
}

}  // namespace

Observations observeIdentifications(const std::string& in, const std::vector<std::string>& spectra,
                                    const Predictor& reference, const std::string& profile, double fdr) {
  const std::unique_ptr<CandidateFile> file = CandidateFile::open(in);
  const std::vector<std::size_t> files = file->matchRuns(spectra);
  const std::vector<std::vector<std::uint32_t>> rows = rowsByRun(file->table());
  Observations observations;
  for (std::size_t run = 0; run < rows.size(); ++run) {
    if (rows[run].empty()) continue;
    const std::shared_ptr<const SpectrumStore> store = file->openRun(run);
    const CandidateTable& table = file->table();
    const std::vector<std::uint32_t> confident =
        calibration::confidentRows(table, calibration::rankByEngineScores(table, rows[run]), fdr);
    logInfo(format("%s: %zu precursors at %g %% FDR", spectra[files[run]].c_str(), confident.size(), 100 * fdr));
    if (!confident.empty()) observeRun(table, confident, *store, reference, profile, observations);
  }
  if (observations.spectra.empty()) {
    throw Error(Failure::IncompatibleInput,
                format("No identification in %s passes %g %% FDR by the engine's scores. That takes decoys in the "
                       "file, and at least %.0f targets above the first of them.",
                       in.c_str(), 100 * fdr, std::ceil(1 / fdr)));
  }
  return observations;
}

}  // namespace neurotopp
