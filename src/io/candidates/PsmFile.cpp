#include "io/candidates/PsmFile.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/Text.h"
#include "io/candidates/FixedModifications.h"
#include "io/spectra/Records.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/base/Log.h"

namespace neurotopp {
namespace {

constexpr int kHighestCharge = 100;
/// Files round the measured m/z; two runs seldom agree this well on one scan.
constexpr double kSameMeasurement = 0.01;

std::string withoutLabelWords(const std::string& run) {
  std::string name = toLower(run);
  for (const std::string_view word : {"target", "decoy"}) {
    for (auto at = name.find(word); at != std::string::npos; at = name.find(word)) name.erase(at, word.size());
  }
  name.erase(std::remove_if(name.begin(), name.end(), [](char c) { return contains("_-./", {&c, 1}); }), name.end());
  return name;
}

}  // namespace

std::int64_t numberInNativeId(std::string_view nativeId) {
  return startsWith(nativeId, "index=") ? toInteger(nativeId.substr(6)).value_or(-1) : scanNumberIn(nativeId);
}

void PsmFile::addPsm(Psm psm) {
  if (psm.charge < 0 || psm.charge > kHighestCharge) psm.charge = 0;
  Analyte analyte;
  readPeptide(analyte, psm.peptide, psm.bare);
  analyte.precursor.charge = psm.charge;
  analyte.decoy = psm.decoy;
  analyte.protein = psm.protein;
  auto index = static_cast<std::uint32_t>(table_.analytes.size());
  // A PSM with no charge keeps an analyte to itself, which its spectrum completes.
  if (psm.charge > 0) {
    std::string key = analyte.problem.empty() ? toProForma(analyte.precursor.peptide) : std::string(psm.peptide);
    key.append({static_cast<char>(psm.charge), psm.decoy ? '-' : '+'});
    index = analyteByKey_.try_emplace(std::move(key), index).first->second;
  }
  if (index == table_.analytes.size()) table_.analytes.push_back(std::move(analyte));
  Candidate& candidate = table_.candidates.emplace_back();
  candidate.analyte = index;
  candidate.run = runNamed(psm.run);
  references_.push_back(std::move(psm.reference));
}

void PsmFile::finishPsms() {
  analyteByKey_ = {};
  finishTable();
  joinSeparateSearches();
  numberGroups();
  computeMzs();
}

/// Separate target and decoy searches may name one run in two ways. Calibrated apart, the two would give away the
/// label.
void PsmFile::joinSeparateSearches() {
  std::vector<std::array<bool, 2>> labels(table_.runs.size());
  for (std::size_t row = 0; row < table_.candidates.size(); ++row)
    labels[table_.candidates[row].run][table_.isDecoy(row) ? 1 : 0] = true;
  const auto targetsOnly = [&](std::size_t run) { return !labels[run][1]; };
  const auto decoysOnly = [&](std::size_t run) { return !labels[run][0]; };
  std::vector<std::string> keys(labels.size());
  std::transform(table_.runs.begin(), table_.runs.end(), keys.begin(), withoutLabelWords);
  std::vector<std::string> names = table_.runs;
  for (std::size_t decoys = 0; decoys < labels.size(); ++decoys) {
    if (!decoysOnly(decoys)) continue;
    for (std::size_t targets = 0; targets < labels.size(); ++targets) {
      const bool onlyPair = labels.size() == 2 && table_.candidates.size() >= 50;
      if (targetsOnly(targets) && (onlyPair || keys[targets] == keys[decoys])) names[decoys] = names[targets];
    }
  }
  if (names == table_.runs) return;
  table_.runs.clear();
  for (Candidate& candidate : table_.candidates) candidate.run = runNamed(names[candidate.run]);
}

void PsmFile::numberGroups() {
  std::unordered_map<std::string, std::uint32_t> groups;
  for (std::size_t row = 0; row < references_.size(); ++row) {
    const SpectrumReference& reference = references_[row];
    std::string key = std::to_string(table_.candidates[row].run) + ' ';
    if (!reference.nativeId.empty()) {
      key += reference.nativeId;
    } else {
      key += reference.number >= 0 ? std::to_string(reference.number) : format("%.3f %.4f", reference.rt, reference.mz);
    }
    table_.candidates[row].group = groups.try_emplace(std::move(key), groups.size()).first->second;
  }
}

void PsmFile::computeMzs() {
  for (Analyte& analyte : table_.analytes) {
    if (analyte.problem.empty() && analyte.precursor.charge > 0) analyte.mz = precursorMz(analyte.precursor);
  }
}

/// Takes the precursors of the spectra that the scan numbers name, since a peptide's m/z cannot confirm them yet.
void PsmFile::findFixedIn(const std::vector<std::string>& spectraPaths) {
  const auto named = std::find_if(spectraPaths.begin(), spectraPaths.end(),
                                  [&](const std::string& path) { return sameRunName(table_.runs[0], path); });
  const auto spectra = SpectrumStore::read(named == spectraPaths.end() ? spectraPaths[0] : *named);
  std::unordered_map<std::int64_t, double> mzOfScan;
  std::int64_t position = 0;
  for (const SpectrumInfo& info : spectra->spectra())
    mzOfScan[info.scan < 0 ? ++position : info.scan] = info.precursorMz;
  std::vector<MassSample> masses;
  for (const std::uint32_t row : rowsOfRun(table_, 0)) {
    const Precursor& precursor = table_.analytes[table_.candidates[row].analyte].precursor;
    const auto found = mzOfScan.find(references_[row].number);
    if (found != mzOfScan.end())
      masses.push_back({&precursor.peptide, (found->second - kProtonMass) * precursor.charge});
  }
  applyFixed(fixedFromMeasuredMasses(masses), table_.analytes);
  computeMzs();
}

std::vector<std::size_t> PsmFile::matchRuns(const std::vector<std::string>& spectraPaths) {
  if (!spectraPaths.empty() && std::exchange(fixedUnknown_, false)) findFixedIn(spectraPaths);
  if (table_.runs == std::vector<std::string>{""} && spectraPaths.size() > 1) splitByContent(spectraPaths);
  return CandidateFileBase::matchRuns(spectraPaths);
}

/// A file that names no run may pool several. Each PSM then goes to the file whose spectrum has its measured m/z.
void PsmFile::splitByContent(const std::vector<std::string>& spectraPaths) {
  const std::vector<std::uint32_t> rows = rowsOfRun(table_, 0);
  std::vector<double> errors(rows.size(), kSameMeasurement);
  std::vector<int> files(rows.size(), -1);
  std::vector<std::size_t> won(spectraPaths.size());
  for (std::size_t file = 0; file < spectraPaths.size(); ++file) {
    std::shared_ptr<const SpectrumStore> spectra;
    try {
      spectra = SpectrumStore::read(spectraPaths[file]);
    } catch (const Error&) {
      continue;  // Matching reports it, if it turns out to be needed.
    }
    const auto paired = PsmPairing(table_, references_, *spectra).pair(rows);
    for (const std::uint32_t row : rows) {
      const double error =
          paired[row] < 0 ? kUnknown : std::abs(spectra->spectra()[paired[row]].precursorMz - references_[row].mz);
      if (!(error < errors[row])) continue;
      if (files[row] >= 0) --won[files[row]];
      errors[row] = error;
      files[row] = static_cast<int>(file);
      ++won[file];
    }
  }
  const std::size_t placed = std::accumulate(won.begin(), won.end(), std::size_t{0});
  const auto largest = std::max_element(won.begin(), won.end());
  if (shareOf(placed, rows.size()) < 0.9 || shareOf(*largest, placed) > 0.98) return;
  table_.runs.clear();
  for (const std::uint32_t row : rows) {
    table_.candidates[row].run = runNamed(spectraPaths[files[row] < 0 ? largest - won.begin() : files[row]]);
  }
  numberGroups();
  logInfo(format("'%s' names no run; by their precursor m/z its PSMs come from %zu files.", path_.c_str(),
                 table_.runs.size()));
}

FitOfRun PsmFile::fitTo(const SpectrumStore& spectra, const std::string& /*spectraPath*/) const {
  return [this, pairing = PsmPairing(table_, references_, spectra)](std::size_t run) {
    return pairing.fit(rowsOfRun(table_, run));
  };
}

void PsmFile::completeRun(std::size_t run, const SpectrumStore& spectra) {
  const std::vector<std::uint32_t> rows = rowsOfRun(table_, run);
  const auto& infos = spectra.spectra();
  const auto paired = PsmPairing(table_, references_, spectra).pair(rows);
  const bool timed = std::any_of(infos.begin(), infos.end(), [](const SpectrumInfo& info) { return info.rt > 0; });
  for (std::size_t i = 0; i < rows.size(); ++i) {
    Candidate& candidate = table_.candidates[rows[i]];
    candidate.spectrum = paired[i];
    if (paired[i] < 0) continue;
    const SpectrumInfo& info = infos[paired[i]];
    candidate.rt = timed ? info.rt : references_[rows[i]].rt;
    Analyte& analyte = table_.analytes[candidate.analyte];
    if (analyte.precursor.charge > 0 || !analyte.problem.empty()) continue;
    const double charge = std::round(neutralMass(analyte.precursor.peptide) / (info.precursorMz - kProtonMass));
    analyte.precursor.charge = charge >= 1 && charge <= kHighestCharge
                                   ? static_cast<int>(charge)
                                   : std::clamp(info.precursorCharge, 0, kHighestCharge);
    if (analyte.precursor.charge > 0) analyte.mz = precursorMz(analyte.precursor);
  }
}

}  // namespace neurotopp
