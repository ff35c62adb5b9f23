/// @file
/// OpenMS's idXML. The output is the input with our values spliced in, so nothing that OpenMS wrote is lost or
/// respelled, whichever version that was. Our names go into `extra_features`, where PercolatorAdapter looks for them.
#include <algorithm>
#include <cmath>
#include <map>
#include <unordered_map>
#include <utility>

#include "base/Text.h"
#include "io/Accessions.h"
#include "io/ByteSource.h"
#include "io/XmlReader.h"
#include "io/candidates/PsmFile.h"
#include "io/candidates/SearchResult.h"
#include "io/candidates/TextCopy.h"
#include "neurotopp/base/Log.h"

namespace neurotopp {
namespace {

constexpr std::string_view kIdXmlPrefix = "nt_";

/// The items of `[a,b]` or `a,b`.
std::vector<std::string> listItems(std::string_view text) {
  if (startsWith(text, "[") && endsWith(text, "]")) text = text.substr(1, text.size() - 2);
  std::vector<std::string_view> parts;
  split(text, ',', parts);
  std::vector<std::string> items;
  for (const std::string_view part : parts) {
    if (!trim(part).empty()) items.emplace_back(trim(part));
  }
  return items;
}

class IdXmlFile : public PsmFile, private XmlReader {
 public:
  explicit IdXmlFile(const std::string& path) : PsmFile(path, FileType::IdXml) {
    parse(path);
    if (unlabelled_ > 0) {
      logWarning(
          format("%zu hits of '%s' have no target_decoy, so their proteins' names give the label. PercolatorAdapter "
                 "leaves such hits out: run PeptideIndexer before it.",
                 unlabelled_, path.c_str()));
    }
    collectScores();
    finishPsms();
  }

 private:
  /// A range of the input that the output replaces.
  struct Edit {
    enum Kind { Remove, HitValues, FeatureList } kind;
    std::uint64_t begin;
    std::uint64_t end;
    std::size_t index = 0;  ///< Of the hit, or of the search parameters.
    bool unclosed = false;  ///< The range is the `/>` of an empty element.
  };

  struct Hit {
    std::string peptide;
    int charge = 0;
    std::string label;
    std::string protein;
    bool decoyProteins = false;
  };

  void open(const XmlTag& tag) override {
    const std::string_view name = tag.name();
    if (depth_++ == 0 && name != "IdXML") fail("this is no idXML file, since it begins with " + inQuotes(name) + ".");
    if (depth_ == 1 && isUtf16()) fail("idXML in UTF-16 is not supported. Save it as UTF-8.");
    if (name == "UserParam") return readParameter(tag);
    if (name == "SearchParameters") {
      inParameters_ = true;
      features_.emplace_back();
    } else if (name == "IdentificationRun") {
      spectraData_.clear();
      ++identificationRuns_;
    } else if (name == "ProteinHit") {
      accessions_[std::string(tag.text("id"))] = tag.text("accession");
    } else if (name == "PeptideIdentification") {
      const std::string_view id = tag.text("spectrum_reference");
      reference_ = {std::string(id), numberInNativeId(id), tag.number("RT"), tag.number("MZ")};
      lowerIsBetter_ = tag.text("higher_score_better") == "false" || tag.text("higher_score_better") == "0";
      run_ = spectraData_.size() == 1  ? spectraData_[0]
             : identificationRuns_ > 1 ? format("run %d", identificationRuns_)
                                       : "";
    } else if (name == "PeptideHit") {
      openHit(tag);
    }
  }

  bool isUtf16() const {
    std::string head;
    ByteSource(path_).appendTo(head, 4);
    return head.find('\0') != std::string::npos;
  }

  void openHit(const XmlTag& tag) {
    if (inHit_) fail("a PeptideHit lies inside another. The file is damaged; write it again.");
    inHit_ = true;
    Hit& hit = hits_.emplace_back();
    hit.peptide = tag.text("sequence");
    hit.charge = tag.integer("charge");
    std::vector<std::string_view> proteins;
    split(trim(tag.text("protein_refs")), ' ', proteins);
    hit.protein = accessions_[std::string(proteins[0])];
    hit.decoyProteins = std::all_of(proteins.begin(), proteins.end(),
                                    [&](auto id) { return isDecoyAccession(accessions_[std::string(id)]); });
    const double score = tag.number("score");
    setValue("score", lowerIsBetter_ && score >= 0 ? -std::log(score + 1e-300) : lowerIsBetter_ ? -score : score);
  }

  void setValue(std::string_view name, double value) {
    auto column = values_.find(name);
    if (column == values_.end()) column = values_.emplace(name, std::vector<float>()).first;
    column->second.resize(table_.candidates.size() + hits_.size(), static_cast<float>(kUnknown));
    column->second.back() = static_cast<float>(value);
  }

  void readParameter(const XmlTag& tag) {
    const std::string_view name = tag.text("name");
    const std::string_view value = tag.text("value");
    if (inHit_) {
      if (name == "target_decoy") hits_.back().label = value;
      if (const double number = finiteOrNan(value); !std::isnan(number) && name != "score") setValue(name, number);
      if (startsWith(name, kIdXmlPrefix) && tag.text("type") == "float") removing_ = tagBegin();
    } else if (inParameters_ && name == "extra_features") {
      features_.back() = listItems(value);
      removing_ = tagBegin();
    } else if (name == "spectra_data") {
      spectraData_ = listItems(value);
    } else if (name == "file_origin" && !hits_.empty()) {
      run_ = value;
    } else if (name == "id_merge_index" || name == "map_index") {
      const auto index = toValue<std::size_t>(value);
      if (index && *index < spectraData_.size()) run_ = spectraData_[*index];
    } else if ((name == "spectrum_reference" || name == "spectrum_id" || name == "scan_number") &&
               reference_.nativeId.empty()) {
      reference_.nativeId = value;
      reference_.number = numberInNativeId(value);
    }
  }

  void insertAtEnd(Edit::Kind kind, std::size_t index) {
    const bool empty = tagBegin() == tagEnd();
    edits_.push_back({kind, empty ? tagEnd() - 2 : tagBegin(), empty ? tagEnd() : tagBegin(), index, empty});
  }

  void close(std::string_view name) override {
    if (name == "UserParam" && removing_ > 0) {
      edits_.push_back({Edit::Remove, std::exchange(removing_, 0), tagEnd()});
    } else if (name == "SearchParameters") {
      inParameters_ = false;
      insertAtEnd(Edit::FeatureList, features_.size() - 1);
    } else if (name == "PeptideHit") {
      inHit_ = false;
      insertAtEnd(Edit::HitValues, table_.candidates.size() + hits_.size() - 1);
    } else if (name == "PeptideIdentification" && !inHit_) {
      // The run is known only now, because an identification's own parameters follow its hits.
      for (const Hit& hit : hits_) {
        if (hit.label.empty()) ++unlabelled_;
        const bool decoy = hit.label.empty() ? hit.decoyProteins : hit.label == "decoy";
        addPsm({run_, hit.peptide, BareMass::Total, hit.charge, decoy, hit.protein, reference_});
      }
      hits_.clear();
    }
    if (--depth_ == 0 && !hits_.empty())
      fail("a PeptideHit lies outside every PeptideIdentification. Write the file again.");
  }

  void collectScores() {
    const std::vector<std::string> listed = features_.empty() ? std::vector<std::string>() : features_[0];
    for (auto& [name, values] : values_) {
      values.resize(table_.candidates.size(), static_cast<float>(kUnknown));
      if (startsWith(name, kIdXmlPrefix)) {
        ourColumns_.push_back({name.substr(kIdXmlPrefix.size()), std::move(values)});
      } else if (name == "score" || std::count(listed.begin(), listed.end(), name) > 0) {
        table_.engineScores.push_back({name, std::move(values)});
      }
    }
    values_.clear();
  }

  std::string featureList(std::size_t index, const std::vector<const Column*>& columns) const {
    std::string list;
    for (const std::string& name : features_[index]) {
      if (!startsWith(name, kIdXmlPrefix)) list += name + ',';
    }
    // Once the list exists, PercolatorAdapter no longer adds the engine's score by itself.
    if (list.empty()) list = "score,";
    for (const Column* column : columns) list.append(kIdXmlPrefix).append(column->name) += ',';
    list.pop_back();
    return userParameter("string", "extra_features", list);
  }

  static std::string hitValues(std::size_t row, const std::vector<const Column*>& columns) {
    std::string text;
    for (const Column* column : columns) {
      if (std::isnan(column->values[row])) continue;
      std::string value;
      appendValue(value, column->values[row]);
      text += userParameter("float", std::string(kIdXmlPrefix) + column->name, value);
    }
    return text;
  }

  void writeCopy(const std::string& path, const std::vector<Column>& fresh) const override {
    const std::vector<const Column*> columns = mergeColumns(ourColumns_, fresh);
    ByteSource source(path_);
    CopyOutput output(path);
    std::uint64_t position = 0;
    std::string text;
    for (const Edit& edit : edits_) {
      if (edit.begin < position) continue;
      text.clear();
      while (position < edit.end) {
        const std::size_t read = source.appendTo(text, std::min<std::uint64_t>(edit.end - position, 1U << 24U));
        if (read == 0) failAsChanged(path_);
        position += read;
      }
      text.resize(text.size() - (edit.end - edit.begin));
      // Each of our lines starts with its own break, so the white space before the range belongs behind them.
      const std::size_t kept = text.find_last_not_of(" \t\r\n") + 1;
      if (edit.kind == Edit::Remove) {
        text.resize(kept);
      } else {
        const bool hit = edit.kind == Edit::HitValues;
        const std::string lines = hit ? hitValues(edit.index, columns) : featureList(edit.index, columns);
        text.insert(kept, edit.unclosed ? ">" + lines + (hit ? "</PeptideHit>" : "</SearchParameters>") : lines);
      }
      output.write(text);
    }
    for (text.clear(); source.appendTo(text, 1U << 16U) > 0; text.clear()) output.write(text);
    output.commit();
  }

  std::vector<Edit> edits_;
  std::vector<std::vector<std::string>> features_;  ///< `extra_features` of each set of search parameters.
  std::vector<Column> ourColumns_;                  ///< Those that the file already has.

  // The state of reading.
  std::unordered_map<std::string, std::string> accessions_;
  std::map<std::string, std::vector<float>, std::less<>> values_;
  std::vector<std::string> spectraData_;
  std::vector<Hit> hits_;
  SpectrumReference reference_;
  std::string run_;
  std::uint64_t removing_ = 0;
  std::size_t unlabelled_ = 0;
  int depth_ = 0;
  int identificationRuns_ = 0;
  bool inParameters_ = false;
  bool inHit_ = false;
  bool lowerIsBetter_ = false;
};

}  // namespace

std::unique_ptr<CandidateFile> openIdXml(const std::string& path) {
  return std::make_unique<IdXmlFile>(path);
}

}  // namespace neurotopp
