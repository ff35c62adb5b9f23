/// @file
/// mzIdentML 1.1 and 1.2 (Jones et al., MCP 2012). Every item of every rank is kept.
#include <cmath>
#include <unordered_map>

#include "base/Text.h"
#include "chem/OpenMsSpelling.h"
#include "io/XmlReader.h"
#include "io/candidates/SearchResult.h"

namespace neurotopp {
namespace {

class MzIdentMlReader : public XmlReader {
 public:
  SearchResult result;

 private:
  enum class Part { Other, Modification, FixedModification, Result, Item, Fragments };

  struct StatedFixed {
    double shift = 0;
    std::string residues;
    char terminus = 0;
  };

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
    } else if (equalsIgnoreCase(name, "MzIdentML") && startsWith(tag.text("version"), "1.0")) {
      fail("this is mzIdentML 1.0, which is not read. Convert it with: idconvert FILE");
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
      substitutions_.clear();
    } else if (name == "PeptideSequence") {
      collectText(sequence_);
    } else if (name == "Modification") {
      part_ = Part::Modification;
      const std::string shift(trim(tag.text("monoisotopicMassDelta")));
      mods_.emplace_back(tag.integer("location"), !shift.empty() && isDigit(shift[0]) ? "+" + shift : shift);
    } else if (name == "SubstitutionModification" && tag.text("replacementResidue").size() == 1) {
      substitutions_.emplace_back(tag.integer("location"), tag.text("replacementResidue")[0]);
    } else if (name == "PeptideEvidence") {
      auto& [evidence, peptide] = evidences_[id];
      peptide = tag.text("peptide_ref");
      evidence.accession = lookUp(accessions_, tag.text("dBSequence_ref"));
      if (!tag.text("pre").empty()) evidence.before = tag.text("pre")[0];
      if (!tag.text("post").empty()) evidence.after = tag.text("post")[0];
      evidence.decoy = isTrue(tag.text("isDecoy"));
    } else {
      openInProtocols(tag);
      openInResults(tag);
    }
  }

  static bool isTrue(std::string_view text) { return text == "true" || text == "1"; }

  void openInProtocols(const XmlTag& tag) {
    const std::string_view name = tag.name();
    if (name == "SpectrumIdentification") {
      protocolOfList_[std::string(tag.text("spectrumIdentificationList_ref"))] =
          tag.text("spectrumIdentificationProtocol_ref");
    } else if (name == "SpectrumIdentificationProtocol") {
      protocols_[std::string(tag.text("id"))] = result.fixed.size();
      result.fixed.emplace_back();
    } else if (name == "SearchModification" && isTrue(tag.text("fixedMod")) && !result.fixed.empty()) {
      part_ = Part::FixedModification;
      stated_ = {tag.number("massDelta"), std::string(tag.text("residues"))};
      // Some writers name the terminus here.
      if (contains(toLower(stated_.residues), "term")) stated_ = {stated_.shift, "", toLower(stated_.residues[0])};
    } else if (name == "SpectrumIdentificationList") {
      const auto found = protocols_.find(protocolOfList_[std::string(tag.text("id"))]);
      search_ = found != protocols_.end() ? found->second : result.fixed.size() == 1 ? 0 : result.fixed.size();
    }
  }

  void openInResults(const XmlTag& tag) {
    const std::string_view name = tag.name();
    if (name == "SpectrumIdentificationResult") {
      part_ = Part::Result;
      const std::string_view id = tag.text("spectrumID");
      result.spectra.push_back(
          {lookUp(runs_, tag.text("spectraData_ref")), {std::string(id), numberInNativeId(id)}, search_, kUnknown, {}});
    } else if (name == "SpectrumIdentificationItem" && part_ == Part::Result) {
      part_ = Part::Item;
      SearchedSpectrum& spectrum = result.spectra.back();
      const int charge = tag.integer("chargeState");
      // An item may leave it to its evidence to name the peptide.
      const std::string_view peptide = tag.text("peptide_ref");
      spectrum.hits.push_back({peptide.empty() ? "" : lookUp(peptides_, peptide),
                               charge,
                               (tag.number("calculatedMassToCharge") - kProtonMass) * charge,
                               {},
                               {}});
      if (spectrum.hits.size() == 1) spectrum.reference.mz = tag.number("experimentalMassToCharge");
    } else if (name == "Fragmentation" && part_ == Part::Item) {
      part_ = Part::Fragments;
    } else if (name == "PeptideEvidenceRef" && part_ == Part::Item) {
      const auto& [protein, peptide] = lookUp(evidences_, tag.text("peptideEvidence_ref"));
      SearchHit& hit = result.spectra.back().hits.back();
      hit.proteins.push_back(protein);
      if (hit.peptide.empty()) hit.peptide = lookUp(peptides_, peptide);
    }
  }

  void readParameter(const XmlTag& tag) {
    const std::string_view accession = tag.text("accession");
    const double value = tag.number("value");
    if (part_ == Part::Modification && !mods_.empty() && mods_.back().second.empty()) {
      // The mass is preferred, because it also serves for an entry newer than the installed UniMod.
      mods_.back().second = startsWith(accession, "UNIMOD:") ? accession : tag.text("name");
    } else if (part_ == Part::FixedModification) {
      if (accession == "MS:1001189" || accession == "MS:1001190")
        stated_.terminus = accession.back() == '9' ? 'n' : 'c';
      // Few peptides are at their protein's end, and the masses show which.
      if (accession == "MS:1002057" || accession == "MS:1002058") stated_.shift = 0;
    } else if (part_ == Part::Result && accession == "MS:1000796") {
      result.spectra.back().reference.title = trim(tag.text("value"));
    } else if (std::isnan(value)) {
      return;
    } else if ((part_ == Part::Item || part_ == Part::Result) && accession == "MS:1002815") {
      result.spectra.back().mobility = value;
    } else if ((part_ == Part::Item || part_ == Part::Result) &&
               (accession == "MS:1000016" || accession == "MS:1000894" || accession == "MS:1001114")) {
      const bool minutes = tag.text("unitAccession") == "UO:0000031" || tag.text("unitName") == "minute";
      result.spectra.back().reference.rt = minutes ? 60 * value : value;
    } else if (part_ == Part::Item) {
      result.spectra.back().hits.back().scores.emplace_back(tag.text("name"), value);
    } else if (part_ == Part::Result && accession == "MS:1001115") {
      result.spectra.back().reference.number = tag.integer("value", -1);
    }
  }

  void close(std::string_view name) override {
    if (name == "SpectrumIdentificationItem" && part_ == Part::Item) part_ = Part::Result;
    if (name == "Fragmentation" && part_ == Part::Fragments) part_ = Part::Item;
    if (name == "SearchModification" && part_ == Part::FixedModification) {
      const bool known = stated_.terminus == 'n' || stated_.terminus == 'c';
      addStatedFixed(result.fixed.back(), stated_.shift, stated_.residues, known ? stated_.terminus : '\0');
    }
    if (name == "Modification" || name == "SearchModification" || name == "SpectrumIdentificationResult")
      part_ = Part::Other;
    if (name != "Peptide") return;
    std::string sequence(trim(sequence_));
    for (const auto& [location, residue] : substitutions_) {
      if (location >= 1 && location <= static_cast<int>(sequence.size())) sequence[location - 1] = residue;
    }
    std::vector<std::string> tags(sequence.size() + 2);
    for (const auto& [location, tag] : mods_) {
      if (location < 0 || location >= static_cast<int>(tags.size()))
        fail("a modification lies outside its peptide. Write the file again.");
      tags[location] += "[" + tag + "]";
    }
    peptides_[peptideId_] = spellWithTags(sequence, tags);
  }

  Part part_ = Part::Other;
  std::unordered_map<std::string, std::string> runs_, accessions_, peptides_, protocolOfList_;
  std::unordered_map<std::string, std::size_t> protocols_;
  std::size_t search_ = -1;
  StatedFixed stated_;
  std::unordered_map<std::string, std::pair<ProteinEvidence, std::string>> evidences_;  ///< With the peptide's ID.
  std::string peptideId_;
  std::string sequence_;
  std::vector<std::pair<int, std::string>> mods_;
  std::vector<std::pair<int, char>> substitutions_;
};

}  // namespace

CandidateInput readMzIdentMl(const std::string& path, const CandidateOptions& options) {
  MzIdentMlReader reader;
  reader.parse(path);
  return inputOfSearchResult(path, std::move(reader.result), options);
}

}  // namespace neurotopp
