/// @file
/// Percolator's input (Käll et al., Nat. Methods 2007) in the dialects of Comet, Crux, MSFragger, Sage, msgf2pin,
/// sqt2pin, MetaMorpheus, PercolatorAdapter and Oktoberfest. The text is not kept: writing reads the file again.
#include <algorithm>
#include <cmath>

#include "base/Text.h"
#include "io/candidates/FixedModifications.h"
#include "io/candidates/PsmFile.h"
#include "io/candidates/SpecId.h"
#include "io/candidates/TextCopy.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/io/LineReader.h"

namespace neurotopp {
namespace {

constexpr std::string_view kPinPrefix = "nt_";
/// No gradient lasts this many minutes, and hardly any so few seconds.
constexpr double kLongestMinutes = 400;

/// The places of the fields; -1 for one that the file lacks.
struct PinLayout {
  int label = -1, scan = -1, measuredMass = -1, computedMass = -1, time = -1, file = -1, charge = -1, peptide = -1;
  std::vector<std::pair<int, int>> chargeFlags;  ///< A field, and the charge that a 1 in it stands for.
  std::vector<int> features;
  std::vector<std::string> names;

  PinLayout(const std::vector<std::string_view>& header, const LineReader& lines)
      : names(header.begin(), header.end()) {
    for (int i = 1; i < static_cast<int>(header.size()) && peptide < 0; ++i) place(toLower(trim(header[i])), i);
    if (label < 0 || peptide < 0 || header[0].empty()) {
      lines.fail(
          "this is no pin header. A pin starts with SpecId, Label, ScanNr, the features, Peptide and Proteins, "
          "unquoted and between tabs.");
    }
  }

  void place(const std::string& name, int field) {
    if (name == "label") {
      label = field;
    } else if (name == "scannr") {
      scan = field;
    } else if (name == "expmass") {
      measuredMass = field;
    } else if (name == "calcmass") {
      computedMass = field;
    } else if (name == "rt" || name == "retentiontime" || name == "ret_time") {
      time = field;
    } else if (name == "filename" || name == "spectrafile") {
      file = field;
    } else if (name == "peptide" || name == "peptides") {
      peptide = field;
    } else if (!startsWith(names[field], kPinPrefix)) {
      features.push_back(field);
      if (name == "charge" || name == "z=other" || name == "precursor_charge") charge = field;
      for (const std::string_view stem : {"charge", "charge_", "z="}) {
        const auto value =
            startsWith(name, stem) ? toValue<int>(std::string_view(name).substr(stem.size())) : std::nullopt;
        if (value) chargeFlags.emplace_back(field, *value);
      }
    }
  }
};

class PinFile : public PsmFile {
 public:
  explicit PinFile(const std::string& path) : PsmFile(path, FileType::Pin) {
    LineReader lines(path);
    std::optional<PinLayout> layout;
    std::vector<std::string_view> fields;
    for (std::string_view line; lines.next(line);) {
      const LineKind kind = kindOfLine(line, layout ? layout->names[0] : std::string_view());
      split(line, '\t', fields);
      if (kind == LineKind::Row) {
        addRow(*layout, fields, lines);
      } else if (kind == LineKind::Header && !layout) {
        layout.emplace(fields, lines);
        peptideField_ = layout->peptide;
        for (const int field : layout->features) table_.engineScores.push_back({std::string(trim(fields[field])), {}});
      } else if (kind == LineKind::Header &&
                 !std::equal(fields.begin(), fields.end(), layout->names.begin(), layout->names.end())) {
        lines.fail("a second header names other columns than the first. Score each of the joined files by itself.");
      }
    }
    if (lines.ending().empty()) logWarning("'" + path + "' stops without a line break, so it may be cut off.");
    finishPsms();
    interpretMasses();
    interpretTimes();
    computeMzs();
  }

 private:
  void addRow(const PinLayout& layout, const std::vector<std::string_view>& fields, const LineReader& lines) {
    const std::size_t needed = std::min(layout.names.size(), peptideField_ + 2);
    if (fields.size() < needed) {
      lines.fail("the row has " + std::to_string(fields.size()) + " fields, and the header asks for " +
                 std::to_string(needed) + ". The file is cut off or damaged; write it again.");
    }
    const auto numberAt = [&](int field) { return field < 0 ? kUnknown : finiteOrNan(fields[field]); };
    const auto failAt = [&](int field, const std::string& wanted) {
      lines.fail("the column " + inQuotes(layout.names[field]) + " holds " + inQuotes(fields[field]) + ", but needs " +
                 wanted + ".");
    };
    for (std::size_t i = 0; i < layout.features.size(); ++i) {
      const std::string_view field = trim(fields[layout.features[i]]);
      const auto value = toNumber(field);
      std::vector<float>& values = table_.engineScores[i].values;
      const bool decimalComma =
          !value && contains(field, ",") && field.find_first_not_of("0123456789,+-eE") == std::string_view::npos;
      if (decimalComma) failAt(layout.features[i], "a number with a decimal point. Percolator reads no decimal comma");
      if (!value && !field.empty() && !values.empty() && !std::isnan(values[0]))
        failAt(layout.features[i], "a number. Is a field missing before it?");
      values.push_back(static_cast<float>(value.value_or(kUnknown)));
    }

    Psm psm;
    const std::string label = toLower(trim(fields[layout.label]));
    const double labelValue = label == "true" ? 1 : label == "false" ? -1 : numberAt(layout.label);
    if (labelValue != 1 && labelValue != -1 && labelValue != 0)
      failAt(layout.label, "1 for a target or -1 for a decoy");
    psm.decoy = labelValue != 1;
    double scan = numberAt(layout.scan);
    // Older versions of Sage write the native ID.
    if (layout.scan >= 0 && contains(fields[layout.scan], "="))
      scan = static_cast<double>(numberInNativeId(trim(fields[layout.scan])));
    if (layout.scan >= 0 && !(std::abs(scan) < 1e15)) failAt(layout.scan, "a scan number");
    const SpecId id = readSpecId(trim(fields[0]), layout.scan < 0 ? -1 : static_cast<std::int64_t>(scan));
    psm.run = layout.file >= 0 ? trim(fields[layout.file]) : id.run;
    psm.reference = {std::string(id.nativeId), id.scan, numberAt(layout.time), numberAt(layout.measuredMass)};
    // The name comes first, because the last flag also stands for every higher charge.
    psm.charge = id.charge;
    for (const auto& [field, charge] : layout.chargeFlags) {
      if (numberAt(field) == 1 && psm.charge < charge) psm.charge = charge;
    }
    const double charge = numberAt(layout.charge);
    if (psm.charge == 0 && charge >= 1 && charge < 100) psm.charge = static_cast<int>(charge);
    psm.peptide = fields[peptideField_];
    if (toNumber(trim(psm.peptide)) && !isUpper(trim(psm.peptide)[0]))
      failAt(layout.peptide, "a peptide. Does the row have a field too many?");
    if (fields.size() > peptideField_ + 1) psm.protein = trim(fields[peptideField_ + 1]);
    computedMasses_.push_back(numberAt(layout.computedMass));
    addPsm(std::move(psm));
  }

  /// ExpMass and CalcMass are a neutral mass, MH+ or an m/z, depending on the writer.
  void interpretMasses() {
    const auto precursorOf = [&](std::size_t row) -> const Precursor& {
      return table_.analytes[table_.candidates[row].analyte].precursor;
    };
    long mzVotes = 0;
    for (std::size_t row = 0; row < references_.size(); ++row) {
      const double stated = std::isnan(computedMasses_[row]) ? references_[row].mz : computedMasses_[row];
      if (precursorOf(row).charge > 1 && stated > 0)
        mzVotes += stated < 0.8 * neutralMass(precursorOf(row).peptide) ? 1 : -1;
    }
    std::vector<RunMasses> runs(table_.runs.size());
    fixedUnknown_ = true;
    for (std::size_t row = 0; row < references_.size(); ++row) {
      const Precursor& precursor = precursorOf(row);
      auto& [computed, measured] = runs[table_.candidates[row].run];
      const auto asMass = [&](double value) { return mzVotes > 0 ? (value - kProtonMass) * precursor.charge : value; };
      if (computedMasses_[row] > 0) computed.push_back({&precursor.peptide, asMass(computedMasses_[row])});
      double& mz = references_[row].mz;
      if (mz > 0) measured.push_back({&precursor.peptide, asMass(mz)});
      fixedUnknown_ = fixedUnknown_ && computed.empty() && measured.empty();
      // Taken as MH+. A neutral mass is then one proton off, which pairing allows for as an isotope error.
      if (mzVotes <= 0)
        mz = precursor.charge > 0 && mz > 0 ? (mz - kProtonMass) / precursor.charge + kProtonMass : kUnknown;
    }
    addFixedModifications(runs, table_);
    computedMasses_ = {};
  }

  void interpretTimes() {
    const auto inSeconds = [](const SpectrumReference& reference) { return reference.rt > kLongestMinutes; };
    if (std::any_of(references_.begin(), references_.end(), inSeconds)) return;
    for (SpectrumReference& reference : references_) reference.rt *= 60;
  }

  void writeCopy(const std::string& path, const std::vector<Column>& columns) const override {
    copyWithColumns(path_, path, peptideField_, std::string(kPinPrefix), columns, table_.candidates.size());
  }

  std::size_t peptideField_ = 0;
  std::vector<double> computedMasses_;
};

}  // namespace

std::unique_ptr<CandidateFile> openPin(const std::string& path) {
  return std::make_unique<PinFile>(path);
}

}  // namespace neurotopp
