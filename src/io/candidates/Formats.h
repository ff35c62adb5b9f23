/// @file
/// What the candidate formats share. A new format is a subclass of PsmFile or PeakGroupFile, and a case in
/// CandidateFile::open.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "io/pairing/RunMatching.h"
#include "neurotopp/io/Candidates.h"
#include "neurotopp/io/FileType.h"

namespace neurotopp {

std::unique_ptr<CandidateFile> openPin(const std::string& path);
std::unique_ptr<CandidateFile> openOsw(const std::string& path);
std::unique_ptr<CandidateFile> openOpenSwathTsv(const std::string& path);
std::unique_ptr<CandidateFile> openIdXml(const std::string& path);
std::unique_ptr<CandidateFile> openPepXml(const std::string& path);
std::unique_ptr<CandidateFile> openMzIdentMl(const std::string& path);

class CandidateFileBase : public CandidateFile {
 public:
  const CandidateTable& table() const override { return table_; }
  std::vector<std::size_t> matchRuns(const std::vector<std::string>& spectraPaths) override;
  std::shared_ptr<const SpectrumStore> openRun(std::size_t run) override;
  void checkOutput(const std::string& path) const override;
  void write(const std::string& path, const std::vector<Column>& columns) const override;

 protected:
  CandidateFileBase(std::string path, CandidateKind kind, FileType outputType);

  /// The fit of each run to these spectra, which outlive the result.
  virtual FitOfRun fitTo(const SpectrumStore& spectra, const std::string& spectraPath) const = 0;
  virtual void completeRun(std::size_t /*run*/, const SpectrumStore& /*spectra*/) {}
  /// `columns` are whole and finite, and have distinct names.
  virtual void writeCopy(const std::string& path, const std::vector<Column>& columns) const = 0;

  /// The index of the run of this name, which is added if it is new.
  std::uint32_t runNamed(std::string_view name);
  /// Sets the peptide, or else the problem. The first unreadable peptide is logged with its cause.
  void readPeptide(Analyte& analyte, std::string_view text, BareMass bare);
  /// Throws for a file with no row, drops engine scores that are missing throughout, and fills other gaps.
  void finishTable();

  std::string path_;
  CandidateTable table_;

 private:
  FileType outputType_;
  std::vector<std::string> spectraOfRun_;
  std::uint32_t lastRun_ = 0;
  bool warnedOfPeptide_ = false;
};

class PeakGroupFile : public CandidateFileBase {
 protected:
  PeakGroupFile(std::string path, FileType outputType)
      : CandidateFileBase(std::move(path), CandidateKind::PeakGroup, outputType) {}
  FitOfRun fitTo(const SpectrumStore& spectra, const std::string& spectraPath) const override;

  /// finishTable, after numbering the groups and adding the modifications that only the library's m/z show.
  void finishPeakGroups();
};

/// `fresh`, and those of `kept` that it does not replace, sorted by name.
std::vector<const Column*> mergeColumns(const std::vector<Column>& kept, const std::vector<Column>& fresh);

/// The shortest text that reads back as the same value.
void appendValue(std::string& text, float value);

/// The ion that a library's annotation names, such as `y7`, `y7^2`, `b5-98^1` or `y7/0.002`; empty if there is none.
std::optional<Ion> annotatedIon(std::string_view annotation);

}  // namespace neurotopp
