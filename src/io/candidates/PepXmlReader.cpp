/// @file
/// pepXML (Keller et al., Mol. Syst. Biol. 2005). Every hit of every rank is kept.
#include <cmath>

#include "base/Text.h"
#include "chem/OpenMsSpelling.h"
#include "io/XmlReader.h"
#include "io/candidates/SearchResult.h"
#include "neurotopp/base/Log.h"

namespace neurotopp {
namespace {

constexpr double kTerminalH = 1.007825;

class PepXmlReader : public XmlReader {
 public:
  SearchResult result;

 private:
  void open(const XmlTag& tag) override {
    const std::string_view name = tag.name();
    if (name == "msms_run_summary") {
      run_ = tag.text("base_name");
      result.fixed.emplace_back();
    } else if (name == "search_summary") {
      result.engine = tag.text("search_engine");
      result.fixed.emplace_back();
    } else if (name == "search_database") {
      result.database = tag.text("local_path");
    } else if (name == "parameter" && tag.text("name") == "decoy_prefix") {
      decoyPrefix_ = trim(tag.text("value"));
    } else if (name == "aminoacid_modification" || name == "terminal_modification") {
      readFixed(tag);
    } else if (name == "spectrum_query") {
      SearchedSpectrum& spectrum = result.spectra.emplace_back();
      charge_ = tag.integer("assumed_charge");
      spectrum.run = run_;
      spectrum.reference = {std::string(tag.text("spectrumNativeID")), tag.integer("start_scan", -1),
                            tag.number("retention_time_sec"),
                            charge_ > 0 ? tag.number("precursor_neutral_mass") / charge_ + kProtonMass : kUnknown};
      // Most engines name a query `run.scan.scan.charge`, and some after the spectrum's title.
      if (!endsWith(tag.text("spectrum"), format(".%d", charge_))) spectrum.reference.title = tag.text("spectrum");
      spectrum.search = result.fixed.size() - 1;
      spectrum.mobility = std::fmax(tag.number("ion_mobility"), tag.number("inverse_reduced_ion_mobility"));
    } else if (name == "search_hit") {
      if (result.spectra.empty()) fail("a search_hit lies outside every spectrum_query. Write the file again.");
      hit_ = {std::string(tag.text("peptide")), charge_, tag.number("calc_neutral_pep_mass"), {}, {}};
      tags_.assign(hit_.peptide.size() + 2, "");
      addProtein(tag);
    } else if (!tags_.empty()) {
      openInHit(tag);
    }
  }

  void readFixed(const XmlTag& tag) {
    if (tag.text("variable") != "N" || tag.text("protein_terminus") == "Y" || result.fixed.empty()) return;
    const std::string terminus = toLower(tag.text(tag.text("terminus").empty() ? "peptide_terminus" : "terminus"));
    // Some writers use protein_terminus to name the end that a residue must be at.
    if (terminus.empty() && !tag.text("protein_terminus").empty() && tag.text("protein_terminus") != "N") return;
    addStatedFixed(result.fixed.back(), tag.number("massdiff"), tag.text("aminoacid"),
                   terminus == "n" || terminus == "c" ? terminus[0] : '\0');
  }

  void openInHit(const XmlTag& tag) {
    const std::string_view name = tag.name();
    // These masses are totals: of the residue, or of the terminal group.
    const auto setTag = [&](std::size_t position, const char* attribute) {
      const double mass = tag.number(attribute);
      if (mass > 0) tags_[position] = "[" + std::string(trim(tag.text(attribute))) + "]";
      // A terminus that lost more than it weighs, as in Mascot's pyro-Glu. With its sign, the total would be a shift.
      if (mass < 0) tags_[position] = format("[%+.4f]", mass - (position == 0 ? kTerminalH : kWaterMass - kTerminalH));
    };
    if (name == "alternative_protein") {
      addProtein(tag);
    } else if (name == "modification_info") {
      setTag(0, "mod_nterm_mass");
      setTag(tags_.size() - 1, "mod_cterm_mass");
    } else if (name == "mod_aminoacid_mass") {
      const int position = tag.integer("position");
      if (position < 1 || position > static_cast<int>(hit_.peptide.size()))
        fail("a modification lies outside its peptide. Write the file again.");
      setTag(position, "mass");
    } else if (name == "search_score" && !std::isnan(tag.number("value"))) {
      hit_.scores.emplace_back(tag.text("name"), tag.number("value"));
    }
  }

  void addProtein(const XmlTag& tag) {
    const std::string_view text = trim(tag.text("protein"));
    if (text.empty()) return;
    ProteinEvidence protein = hit_.proteins.empty() ? ProteinEvidence() : hit_.proteins[0];
    protein.accession = text.substr(0, text.find(' '));
    if (!tag.text("peptide_prev_aa").empty()) protein.before = tag.text("peptide_prev_aa")[0];
    if (!tag.text("peptide_next_aa").empty()) protein.after = tag.text("peptide_next_aa")[0];
    protein.decoy = !decoyPrefix_.empty() && startsWith(text, decoyPrefix_);
    hit_.proteins.push_back(protein);
  }

  void close(std::string_view name) override {
    if (name != "search_hit" || tags_.empty()) return;
    hit_.peptide = spellWithTags(hit_.peptide, tags_);
    result.spectra.back().hits.push_back(std::move(hit_));
    tags_.clear();
  }

  std::string run_;
  std::string decoyPrefix_;
  int charge_ = 0;
  SearchHit hit_;
  std::vector<std::string> tags_;  ///< Empty outside a hit.
};

}  // namespace

CandidateInput readPepXml(const std::string& path, const CandidateOptions& options) {
  PepXmlReader reader;
  reader.parse(path);
  return inputOfSearchResult(path, std::move(reader.result), options);
}

}  // namespace neurotopp
