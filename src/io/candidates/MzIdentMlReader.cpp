/// @file
/// mzIdentML 1.1 and 1.2 (Jones et al., MCP 2012). Every item of every rank is kept.
#include <cmath>
#include <unordered_map>

#include "base/Text.h"
#include "io/Accessions.h"
#include "io/XmlReader.h"
#include "io/candidates/PsmFile.h"
#include "io/candidates/SearchResult.h"

namespace neurotopp {
namespace {

class MzIdentMlReader : public XmlReader {
 public:
  SearchResult result;

 private:
  enum class Part { Other, Modification, Result, Item };

  template <class Value>
  const Value& lookUp(const std::unordered_map<std::string, Value>& known, std::string_view id) const {
    const auto found = known.find(std::string(id));
    if (found == known.end()) fail("the reference " + inQuotes(id) + " names nothing in the file. Write it again.");
    return found->second;
  }

  void open(const XmlTag& tag) override {
    const std::string_view name = tag.name();
    const std::string id(tag.text("id"));
    if (name == "cvParam" || name == "userParam") {
      readParameter(tag);
    } else if (name == "AnalysisSoftware" && result.engine.empty()) {
      result.engine = tag.text("name");
    } else if (name == "SearchDatabase") {
      result.database = tag.text("location");
    } else if (name == "SpectraData") {
      runs_[id] = tag.text("location");
    } else if (name == "DBSequence") {
      accessions_[id] = tag.text("accession");
    } else if (name == "Peptide") {
      peptideId_ = id;
      sequence_.clear();
      mods_.clear();
    } else if (name == "PeptideSequence") {
      collectText(sequence_);
    } else if (name == "Modification") {
      part_ = Part::Modification;
      const std::string shift(trim(tag.text("monoisotopicMassDelta")));
      mods_.emplace_back(tag.integer("location"), !shift.empty() && isDigit(shift[0]) ? "+" + shift : shift);
    } else if (name == "PeptideEvidence") {
      ProteinEvidence& evidence = evidences_[id];
      evidence.accession = lookUp(accessions_, tag.text("dBSequence_ref"));
      if (!tag.text("pre").empty()) evidence.before = tag.text("pre")[0];
      if (!tag.text("post").empty()) evidence.after = tag.text("post")[0];
      // Engines that searched a joined database do not know its decoys.
      evidence.decoy =
          tag.text("isDecoy") == "true" || tag.text("isDecoy") == "1" || isDecoyAccession(evidence.accession);
    } else {
      openInResults(tag);
    }
  }

  void openInResults(const XmlTag& tag) {
    const std::string_view name = tag.name();
    if (name == "SpectrumIdentificationResult") {
      part_ = Part::Result;
      const std::string_view id = tag.text("spectrumID");
      result.spectra.push_back(
          {lookUp(runs_, tag.text("spectraData_ref")), {std::string(id), numberInNativeId(id)}, {}});
    } else if (name == "SpectrumIdentificationItem" && part_ == Part::Result) {
      part_ = Part::Item;
      SearchedSpectrum& spectrum = result.spectra.back();
      spectrum.hits.push_back({lookUp(peptides_, tag.text("peptide_ref")), tag.integer("chargeState"), {}, {}});
      if (spectrum.hits.size() == 1) spectrum.reference.mz = tag.number("experimentalMassToCharge");
    } else if (name == "PeptideEvidenceRef" && part_ == Part::Item) {
      result.spectra.back().hits.back().proteins.push_back(lookUp(evidences_, tag.text("peptideEvidence_ref")));
    }
  }

  void readParameter(const XmlTag& tag) {
    const std::string_view accession = tag.text("accession");
    const double value = tag.number("value");
    if (part_ == Part::Modification && !mods_.empty() && mods_.back().second.empty()) {
      // The mass is preferred, because it also serves for an entry newer than the installed UniMod.
      if (startsWith(accession, "UNIMOD:")) mods_.back().second = accession;
    } else if (std::isnan(value)) {
      return;
    } else if (part_ == Part::Item) {
      result.spectra.back().hits.back().scores.emplace_back(tag.text("name"), value);
    } else if (part_ == Part::Result &&
               (accession == "MS:1000016" || accession == "MS:1000894" || accession == "MS:1001114")) {
      const bool minutes = tag.text("unitAccession") == "UO:0000031" || tag.text("unitName") == "minute";
      result.spectra.back().reference.rt = minutes ? 60 * value : value;
    } else if (part_ == Part::Result && accession == "MS:1001115") {
      result.spectra.back().reference.number = tag.integer("value", -1);
    }
  }

  void close(std::string_view name) override {
    if (name == "SpectrumIdentificationItem" && part_ == Part::Item) part_ = Part::Result;
    if (name == "Modification" || name == "SpectrumIdentificationResult") part_ = Part::Other;
    if (name != "Peptide") return;
    const std::string_view sequence = trim(sequence_);
    std::vector<std::string> tags(sequence.size() + 2);
    for (const auto& [location, tag] : mods_) {
      if (location < 0 || location >= static_cast<int>(tags.size()))
        fail("a modification lies outside its peptide. Write the file again.");
      tags[location] += "[" + tag + "]";
    }
    peptides_[peptideId_] = spellWithTags(sequence, tags);
  }

  Part part_ = Part::Other;
  std::unordered_map<std::string, std::string> runs_, accessions_, peptides_;
  std::unordered_map<std::string, ProteinEvidence> evidences_;
  std::string peptideId_;
  std::string sequence_;
  std::vector<std::pair<int, std::string>> mods_;
};

}  // namespace

std::unique_ptr<CandidateFile> openMzIdentMl(const std::string& path) {
  MzIdentMlReader reader;
  reader.parse(path);
  return openSearchResult(path, std::move(reader.result));
}

}  // namespace neurotopp
