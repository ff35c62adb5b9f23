/// @file
/// The table that OpenSwathWorkflow's `-out_tsv` writes. It names a peak group's transitions but has no m/z for them,
/// so that is computed where the name tells the ion.
#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "base/Text.h"
#include "io/candidates/Formats.h"
#include "io/candidates/TableBuilders.h"
#include "io/candidates/TextCopy.h"
#include "neurotopp/io/LineReader.h"

namespace neurotopp {
namespace {

/// The ion in a name such as `12_y7_2_PEPTIDEK_3` or `PEPTIDEK_3_y7^2`.
std::optional<Ion> ionInName(std::string_view name) {
  std::vector<std::string_view> parts;
  split(name, '_', parts);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const auto ion = annotatedIon(parts[i]);
    if (!ion) continue;
    if (i + 1 == parts.size() || contains(parts[i], "^") || !toValue<int>(parts[i + 1])) return ion;
    return annotatedIon(std::string(parts[i].substr(0, parts[i].find('/'))) + '^' + std::string(parts[i + 1]));
  }
  return std::nullopt;
}

class OpenSwathTsvReader {
 public:
  explicit OpenSwathTsvReader(const std::string& path) : lines_(path), builder_("'" + path + "'") {}

  CandidateInput read() && {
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
    CandidateSet set = std::move(builder_).finish();
    for (Analyte& analyte : set.table.analytes) computeFragments(analyte);
    return {std::move(set), FileType::OpenSwathTsv,
            [path = lines_.path(), insertAt = header_.size()](const std::string& to, const CandidateSet& read,
                                                              const std::vector<Column>& columns) {
              copyWithColumns(path, to, insertAt, std::string(kPeakGroupPrefix), columns, read.table.candidates.size());
            }};
  }

 private:
  void readHeader() {
    header_.assign(fields_.begin(), fields_.end());
    for (std::size_t field = 0; field < header_.size(); ++field) {
      const std::string name = toLower(trim(header_[field]));
      fieldByName_.emplace(name, field);
      if ((!startsWith(name, "var_") && !startsWith(name, "main_var_")) || startsWith(name, kPeakGroupPrefix)) continue;
      scoreFields_.push_back(field);
      builder_.addScore(name);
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
    const auto [analyte, isNew] = analyteByKey_.try_emplace(key);
    if (isNew) analyte->second = addAnalyte(decoy);
    Candidate& candidate = builder_.addPeakGroup();
    candidate.analyte = analyte->second;
    candidate.run = builder_.runNamed(text("filename"));
    candidate.rt = number("rt");
    candidate.leftRt = number("leftwidth");
    candidate.rightRt = number("rightwidth");
    candidate.area = finiteOrNan(text("intensity"));
    candidate.mobility = finiteOrNan(text("im_drift"));
    for (std::size_t i = 0; i < scoreFields_.size(); ++i) builder_.setScore(i, finiteOrNan(fields_[scoreFields_[i]]));
  }

  /// The table has the peak's time on the library's scale, and how far the library's lies from it.
  double libraryRt() const {
    const double distance = std::copysign(finiteOrNan(text("rt_score")), finiteOrNan(text("delta_rt")));
    return std::round((finiteOrNan(text("norm_rt")) - distance) * 1e4) / 1e4;
  }

  std::uint32_t addAnalyte(bool decoy) {
    Analyte analyte;
    analyte.precursor.charge = toValue<int>(text("charge")).value_or(0);
    analyte.mz = number("m/z");
    analyte.decoy = decoy;
    analyte.protein = text("proteinname");
    const std::string_view group = text("transition_group_id");
    analyte.name = group.substr(0, group.rfind("_run"));
    analyte.libraryId = toInteger(analyte.name).value_or(-1);
    analyte.libraryRt = libraryRt();
    std::vector<std::string_view> names;
    split(text("aggr_fragment_annotation"), ';', names);
    for (const std::string_view name : names) {
      if (!name.empty()) analyte.fragments.push_back({std::string(name), 0, 0, ionInName(name)});
    }
    const std::uint32_t index = builder_.addPrecursor(std::move(analyte));
    builder_.setPeptide(index, text("fullpeptidename").empty() ? text("sequence") : text("fullpeptidename"));
    return index;
  }

  static void computeFragments(Analyte& analyte) {
    const int length = analyte.precursor.peptide.length();
    const std::vector<double> mzs = ionMzs(analyte.precursor);
    for (LibraryFragment& fragment : analyte.fragments) {
      if (fragment.ion) fragment.mz = std::fmax(mzs[ionIndex(*fragment.ion, length)], 0);
    }
  }

  LineReader lines_;
  PeakGroupBuilder builder_;
  std::vector<std::string> header_;
  std::vector<std::string_view> fields_;
  std::vector<std::size_t> scoreFields_;
  std::unordered_map<std::string, std::size_t> fieldByName_;
  std::unordered_map<std::string, std::uint32_t> analyteByKey_;
};

}  // namespace

CandidateInput readOpenSwathTsv(const std::string& path) {
  return OpenSwathTsvReader(path).read();
}

}  // namespace neurotopp
