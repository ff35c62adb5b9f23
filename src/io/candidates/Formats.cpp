#include "io/candidates/Formats.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <unordered_map>
#include <utility>

#include "base/Text.h"
#include "io/candidates/FixedModifications.h"
#include "io/pairing/PeakGroupFit.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/base/Log.h"

namespace neurotopp {

std::unique_ptr<CandidateFile> CandidateFile::open(const std::string& path) {
  const FileType type = fileTypeOf(path);
  switch (type) {
    case FileType::Pin:
      return openPin(path);
    case FileType::Osw:
      return openOsw(path);
    case FileType::OpenSwathTsv:
      return openOpenSwathTsv(path);
    case FileType::IdXml:
      return openIdXml(path);
    case FileType::PepXml:
      return openPepXml(path);
    case FileType::MzIdentMl:
      return openMzIdentMl(path);
    default:
      throw Error(
          Failure::IncompatibleInput,
          "'" + path + "' (type: " + fileTypeName(type) +
              ") holds no PSMs or peak groups. Give an osw, pin, idXML, pepXML, mzIdentML or OpenSWATH TSV file.");
  }
}

CandidateFileBase::CandidateFileBase(std::string path, CandidateKind kind, FileType outputType)
    : path_(std::move(path)), outputType_(outputType) {
  table_.kind = kind;
}

std::vector<std::size_t> CandidateFileBase::matchRuns(const std::vector<std::string>& spectraPaths) {
  auto files = matchRunsToFiles(table_.runs, spectraPaths, [&](const std::string& path) -> FitOfRun {
    const auto spectra = SpectrumStore::read(path);
    return [spectra, fitOf = fitTo(*spectra, path)](std::size_t run) { return fitOf(run); };
  });
  spectraOfRun_.clear();
  for (const std::size_t file : files) spectraOfRun_.push_back(spectraPaths[file]);
  return files;
}

std::shared_ptr<const SpectrumStore> CandidateFileBase::openRun(std::size_t run) {
  if (run >= spectraOfRun_.size()) throw Error(Failure::Internal, "A run was opened before matchRuns gave it a file.");
  const std::string& path = spectraOfRun_[run];
  auto spectra = SpectrumStore::read(path);
  requireFit(fitTo(*spectra, path)(run), table_.runs[run], path);
  completeRun(run, *spectra);
  return spectra;
}

void CandidateFileBase::checkOutput(const std::string& path) const {
  const FileType asked = fileTypeByName(path);
  const bool text = outputType_ == FileType::Pin || outputType_ == FileType::OpenSwathTsv;
  if (asked != FileType::Unknown && asked != outputType_ && !(text && asked == FileType::Table)) {
    throw Error(Failure::IllegalParameters, "'" + path_ + "' can be written as " + fileTypeName(outputType_) +
                                                " only, but the name '" + path + "' asks for " + fileTypeName(asked) +
                                                ". Change its extension.");
  }
  if (outputType_ == FileType::Osw && endsWith(toLower(path), ".gz")) {
    throw Error(Failure::IllegalParameters, "An osw cannot be compressed. Remove '.gz' from '" + path + "'.");
  }
}

void CandidateFileBase::write(const std::string& path, const std::vector<Column>& columns) const {
  checkOutput(path);
  std::set<std::string> names;
  for (const Column& column : columns) {
    const bool plain = !column.name.empty() && std::all_of(column.name.begin(), column.name.end(),
                                                           [](char c) { return isLower(c) || isDigit(c) || c == '_'; });
    const bool finite =
        std::all_of(column.values.begin(), column.values.end(), [](float value) { return std::isfinite(value); });
    if (!plain || !names.insert(column.name).second || !finite || column.values.size() != table_.candidates.size()) {
      throw Error(Failure::Internal, "The column " + inQuotes(column.name) +
                                         " needs a plain name of its own, and one finite value for each row.");
    }
  }
  writeCopy(path, columns);
}

std::uint32_t CandidateFileBase::runNamed(std::string_view name) {
  auto& runs = table_.runs;
  if (lastRun_ < runs.size() && runs[lastRun_] == name) return lastRun_;
  lastRun_ = static_cast<std::uint32_t>(std::find(runs.begin(), runs.end(), name) - runs.begin());
  if (lastRun_ == runs.size()) runs.emplace_back(name);
  return lastRun_;
}

void CandidateFileBase::readPeptide(Analyte& analyte, std::string_view text, BareMass bare) {
  try {
    analyte.precursor.peptide = parsePeptide(text, bare);
  } catch (const Error& error) {
    if (error.failure() != Failure::InputCorrupt) throw;
    analyte.problem = "unreadable peptide";
    if (!std::exchange(warnedOfPeptide_, true))
      logWarning("'" + path_ + "': " + error.what() + " Such rows are kept, and counted.");
  }
}

void CandidateFileBase::finishTable() {
  if (table_.candidates.empty()) {
    throw Error(Failure::InputEmpty, "'" + path_ + "' holds no " +
                                         (table_.kind == CandidateKind::Psm ? "PSM" : "peak group") +
                                         ". Check the search that wrote it.");
  }
  std::vector<Column> kept;
  for (Column& column : table_.engineScores) {
    column.values.resize(table_.candidates.size(), static_cast<float>(kUnknown));
    double sum = 0;
    std::size_t count = 0;
    for (const float value : column.values) {
      if (!std::isfinite(value)) continue;
      sum += value;
      ++count;
    }
    if (count == 0) continue;
    const auto mean = static_cast<float>(sum / static_cast<double>(count));
    std::replace_if(
        column.values.begin(), column.values.end(), [](float value) { return !std::isfinite(value); }, mean);
    kept.push_back(std::move(column));
  }
  table_.engineScores = std::move(kept);
}

FitOfRun PeakGroupFile::fitTo(const SpectrumStore& spectra, const std::string& spectraPath) const {
  return [this, &spectra, spectraPath](std::size_t run) { return fitPeakGroups(table_, run, spectra, spectraPath); };
}

void PeakGroupFile::finishPeakGroups() {
  std::unordered_map<std::uint64_t, std::uint32_t> groups;
  for (Candidate& candidate : table_.candidates) {
    candidate.group =
        groups.try_emplace(std::uint64_t{candidate.run} << 32U | candidate.analyte, groups.size()).first->second;
  }
  std::vector<MassSample> masses;
  for (Analyte& analyte : table_.analytes) {
    Precursor& precursor = analyte.precursor;
    if (!analyte.problem.empty()) continue;
    const double charge = std::round(neutralMass(precursor.peptide) / analyte.mz);
    if (precursor.charge <= 0 && charge >= 1 && charge <= 100) precursor.charge = static_cast<int>(charge);
    masses.push_back({&precursor.peptide, (analyte.mz - kProtonMass) * precursor.charge});
  }
  applyFixed(fixedFromMeasuredMasses(masses), table_.analytes);
  finishTable();
}

std::vector<const Column*> mergeColumns(const std::vector<Column>& kept, const std::vector<Column>& fresh) {
  std::map<std::string_view, const Column*> byName;
  for (const Column& column : kept) byName[column.name] = &column;
  for (const Column& column : fresh) byName[column.name] = &column;
  std::vector<const Column*> merged;
  merged.reserve(byName.size());
  for (const auto& [name, column] : byName) merged.push_back(column);
  return merged;
}

void appendValue(std::string& text, float value) {
  char digits[32];
  // Percolator's reader takes a subnormal number for an error.
  if (std::abs(value) < 1e-30F) value = 0;
  text.append(digits, std::to_chars(std::begin(digits), std::end(digits), value).ptr);
}

std::optional<Ion> annotatedIon(std::string_view annotation) {
  std::string name(annotation.substr(0, annotation.find('/')));
  if (const auto loss = name.find("-98"); loss != std::string::npos) name.replace(loss, 3, "-H3PO4");
  return parseIonName(name);
}

}  // namespace neurotopp
