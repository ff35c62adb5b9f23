/// @file
/// The table that OpenSwathWorkflow's `-out_tsv` writes. It names a peak group's transitions but has no m/z for them,
/// so that is computed where the name tells the ion.
#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "base/Text.h"
#include "io/candidates/Formats.h"
#include "io/candidates/TextCopy.h"
#include "neurotopp/io/LineReader.h"

namespace neurotopp {
namespace {

constexpr std::string_view kTsvPrefix = "var_nt_";

/// The ion in a name such as `12_y7_2_PEPTIDEK_3` or `PEPTIDEK_3_y7^2`.
std::optional<Ion> ionInName(std::string_view name) {
  std::vector<std::string_view> parts;
  split(name, '_', parts);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    auto ion = annotatedIon(parts[i]);
    if (!ion) continue;
    const auto charge = i + 1 < parts.size() && !contains(parts[i], "^") ? toValue<int>(parts[i + 1]) : std::nullopt;
    if (charge && (*charge < 1 || *charge > kMaxFragmentCharge)) return std::nullopt;
    ion->charge = charge.value_or(ion->charge);
    return ion;
  }
  return std::nullopt;
}

class OpenSwathTsvFile : public PeakGroupFile {
 public:
  explicit OpenSwathTsvFile(const std::string& path) : PeakGroupFile(path, FileType::OpenSwathTsv), lines_(path) {
    for (std::string_view line; lines_.next(line);) {
      const LineKind kind = kindOfLine(line, header_.empty() ? std::string_view() : header_[0]);
      if (kind == LineKind::Blank) continue;
      split(line, '\t', fields_);
      if (header_.empty()) {
        readHeader();
      } else if (fields_.size() != header_.size()) {
        lines_.fail("the row has " + std::to_string(fields_.size()) + " fields and the header " +
                    std::to_string(header_.size()) + ". The file is cut off or damaged; write it again.");
      } else if (kind == LineKind::Row) {
        addRow();
      }
    }
    finishPeakGroups();
    for (Analyte& analyte : table_.analytes) computeFragments(analyte);
  }

 private:
  void readHeader() {
    header_.assign(fields_.begin(), fields_.end());
    for (std::size_t field = 0; field < header_.size(); ++field) {
      const std::string name = toLower(trim(header_[field]));
      fieldByName_.emplace(name, field);
      if ((!startsWith(name, "var_") && !startsWith(name, "main_var_")) || startsWith(name, kTsvPrefix)) continue;
      scoreFields_.push_back(field);
      table_.engineScores.push_back({name, {}});
    }
    for (const char* name : {"transition_group_id", "decoy", "RT", "leftWidth", "rightWidth", "m/z"}) {
      if (fieldByName_.count(toLower(name)) == 0 || header_[0].empty()) {
        lines_.fail("the header has no column '" + std::string(name) +
                    "'. Give the tab-separated table that OpenSwathWorkflow's -out_tsv wrote.");
      }
    }
  }

  std::string_view text(const std::string& name) const {
    const auto found = fieldByName_.find(name);
    return found == fieldByName_.end() ? std::string_view() : trim(fields_[found->second]);
  }

  double number(const std::string& name) const {
    const double value = finiteOrNan(text(name));
    if (std::isnan(value))
      lines_.fail("the column '" + name + "' holds " + inQuotes(text(name)) +
                  ", but needs a number with a decimal point.");
    return value;
  }

  void addRow() {
    const bool decoy =
        equalsIgnoreCase(text("decoy"), "true") || (!equalsIgnoreCase(text("decoy"), "false") && number("decoy") != 0);
    const std::string key = std::string(text("transition_group_id")) + (decoy ? '-' : '+');
    const auto [analyte, isNew] = analyteByKey_.try_emplace(key, table_.analytes.size());
    if (isNew) addAnalyte(decoy);
    Candidate& candidate = table_.candidates.emplace_back();
    candidate.analyte = analyte->second;
    candidate.run = runNamed(text("filename"));
    candidate.rt = number("rt");
    candidate.leftRt = number("leftwidth");
    candidate.rightRt = number("rightwidth");
    candidate.area = finiteOrNan(text("intensity"));
    if (const double mobility = finiteOrNan(text("im_drift")); mobility > 0) candidate.mobility = mobility;
    for (std::size_t i = 0; i < scoreFields_.size(); ++i) {
      table_.engineScores[i].values.push_back(static_cast<float>(finiteOrNan(fields_[scoreFields_[i]])));
    }
  }

  void addAnalyte(bool decoy) {
    Analyte& analyte = table_.analytes.emplace_back();
    const std::string_view peptide = text("fullpeptidename").empty() ? text("sequence") : text("fullpeptidename");
    if (peptide.empty()) {
      analyte.problem = "compound";
    } else {
      readPeptide(analyte, peptide, BareMass::Total);
    }
    analyte.precursor.charge = std::clamp(toValue<int>(text("charge")).value_or(0), 0, 100);
    analyte.mz = number("m/z");
    analyte.decoy = decoy;
    analyte.protein = text("proteinname");
    const std::string_view group = text("transition_group_id");
    analyte.libraryId = toInteger(group.substr(0, group.find("_run"))).value_or(-1);
    std::vector<std::string_view> names;
    split(text("aggr_fragment_annotation"), ';', names);
    for (const std::string_view name : names) {
      if (!name.empty()) analyte.fragments.push_back({std::string(name), 0, 0, ionInName(name)});
    }
  }

  static void computeFragments(Analyte& analyte) {
    const int length = analyte.precursor.peptide.length();
    const std::vector<double> mzs = ionMzs(analyte.precursor);
    for (LibraryFragment& fragment : analyte.fragments) {
      if (fragment.ion && fragment.ion->ordinal >= length) fragment.ion.reset();
      if (fragment.ion) fragment.mz = std::fmax(mzs[ionIndex(*fragment.ion, length)], 0);
    }
  }

  void writeCopy(const std::string& path, const std::vector<Column>& columns) const override {
    copyWithColumns(path_, path, header_.size(), std::string(kTsvPrefix), columns, table_.candidates.size());
  }

  LineReader lines_;
  std::vector<std::string> header_;
  std::vector<std::string_view> fields_;
  std::vector<std::size_t> scoreFields_;
  std::unordered_map<std::string, std::size_t> fieldByName_;
  std::unordered_map<std::string, std::uint32_t> analyteByKey_;
};

}  // namespace

std::unique_ptr<CandidateFile> openOpenSwathTsv(const std::string& path) {
  return std::make_unique<OpenSwathTsvFile>(path);
}

}  // namespace neurotopp
