/// @file
/// pepXML (Keller et al., Mol. Syst. Biol. 2005). Every hit of every rank is kept.
#include <cmath>
#include <map>

#include "base/Text.h"
#include "io/Accessions.h"
#include "io/XmlReader.h"
#include "io/candidates/PsmFile.h"
#include "io/candidates/SearchResult.h"
#include "neurotopp/base/Log.h"

namespace neurotopp {
namespace {

class PepXmlReader : public XmlReader {
 public:
  SearchResult result;

 private:
  void open(const XmlTag& tag) override {
    const std::string_view name = tag.name();
    if (name == "msms_run_summary") {
      run_ = tag.text("base_name");
      fixedTags_.clear();
    } else if (name == "search_summary") {
      result.engine = tag.text("search_engine");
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
    } else if (name == "search_hit") {
      if (result.spectra.empty()) fail("a search_hit lies outside every spectrum_query. Write the file again.");
      hit_ = {std::string(tag.text("peptide")), charge_, {}, {}};
      tags_.assign(hit_.peptide.size() + 2, "");
      addProtein(tag);
    } else if (!tags_.empty()) {
      openInHit(tag);
    }
  }

  void readFixed(const XmlTag& tag) {
    const std::string_view terminus = tag.text("terminus");
    const std::string_view site = terminus.empty() ? tag.text("aminoacid") : terminus;
    const bool anywhere = tag.text("peptide_terminus").empty() && tag.text("protein_terminus") != "Y";
    const double shift = tag.number("massdiff");
    if (tag.text("variable") != "N" || site.size() != 1 || !anywhere || !(std::abs(shift) > 0)) return;
    fixedTags_[terminus.empty() ? site[0] : toLower(site[0])] = format("[%+.4f]", shift);
  }

  void openInHit(const XmlTag& tag) {
    const std::string_view name = tag.name();
    // These masses are totals: of the residue, or of the terminal group.
    const auto setTag = [&](std::size_t position, const char* attribute) {
      if (tag.number(attribute) > 0) tags_[position] = "[" + std::string(trim(tag.text(attribute))) + "]";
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
    protein.decoy = isDecoyAccession(protein.accession) || (!decoyPrefix_.empty() && startsWith(text, decoyPrefix_));
    hit_.proteins.push_back(protein);
  }

  void close(std::string_view name) override {
    if (name != "search_hit" || tags_.empty()) return;
    // Some engines state a fixed modification in the summary only.
    const std::string sites = 'n' + hit_.peptide + 'c';
    for (std::size_t i = 0; i < sites.size(); ++i) {
      const auto fixed = fixedTags_.find(sites[i]);
      if (tags_[i].empty() && fixed != fixedTags_.end()) tags_[i] = fixed->second;
    }
    hit_.peptide = spellWithTags(hit_.peptide, tags_);
    result.spectra.back().hits.push_back(std::move(hit_));
    tags_.clear();
  }

  std::string run_;
  std::string decoyPrefix_;
  std::map<char, std::string> fixedTags_;
  int charge_ = 0;
  SearchHit hit_;
  std::vector<std::string> tags_;  ///< Empty outside a hit.
};

}  // namespace

std::unique_ptr<CandidateFile> openPepXml(const std::string& path) {
  PepXmlReader reader;
  reader.parse(path);
  return openSearchResult(path, std::move(reader.result));
}

}  // namespace neurotopp
