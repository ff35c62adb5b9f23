#include "io/candidates/SearchResult.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "base/Text.h"
#include "io/XmlReader.h"
#include "io/candidates/PsmFile.h"
#include "io/candidates/TextCopy.h"
#include "neurotopp/base/Log.h"

namespace neurotopp {
namespace {

bool mentions(const std::string& name, std::initializer_list<std::string_view> words) {
  const std::string lower = toLower(name);
  return std::any_of(words.begin(), words.end(), [&](std::string_view word) { return contains(lower, word); });
}

bool isExpectation(const std::string& name) {
  return mentions(name, {"expect", "evalue", "e-value", "pvalue", "p-value"});
}

/// Such a value was computed from the labels, so it must not become a feature.
bool comesFromLabels(const std::string& name) {
  return mentions(name, {"qvalue", "q-value", "fdr", "percolator", "probability", "prophet", "decoy"}) ||
         endsWith(name, "PEP");
}

/// A spelling that every version of OpenMS reads: one tag at each site, and a mass where it may not know the name.
std::string spellForOpenMs(const Peptide& peptide) {
  constexpr int newestKnown = 1900;
  std::vector<std::string> tags(peptide.length() + 2);
  std::vector<double> masses(tags.size());
  for (const ModifiedSite& site : peptide.mods) {
    const Modification& mod = *site.modification;
    std::string& tag = tags[site.position + 1];
    const double mass = masses[site.position + 1] += mod.mass;
    tag = tag.empty() && mod.unimod > 0 && mod.unimod <= newestKnown ? format("(UniMod:%d)", mod.unimod)
                                                                     : format("[%+.6f]", mass);
  }
  return spellWithTags(peptide.sequence, tags);
}

char flankForOpenMs(char residue, char terminus) {
  return isUpper(residue) ? residue : terminus;
}

class SearchResultFile : public PsmFile {
 public:
  SearchResultFile(const std::string& path, SearchResult result)
      : PsmFile(path, FileType::IdXml), result_(std::move(result)) {
    std::map<std::string, std::vector<float>> features;
    for (const SearchedSpectrum& spectrum : result_.spectra) {
      for (const SearchHit& hit : spectrum.hits) {
        const auto& proteins = hit.proteins;
        const bool decoy = !proteins.empty() && std::all_of(proteins.begin(), proteins.end(),
                                                            [](const auto& protein) { return protein.decoy; });
        addPsm({spectrum.run, hit.peptide, BareMass::Total, hit.charge, decoy,
                proteins.empty() ? std::string_view() : proteins[0].accession, spectrum.reference});
        for (const auto& [name, value] : hit.scores) {
          if (comesFromLabels(name) || contains(name, ",")) continue;
          const bool logarithm = isExpectation(name);
          if (logarithm && mainScore_.empty()) mainScore_ = name;
          std::vector<float>& values = features[logarithm ? "ln_" + name : name];
          values.resize(table_.candidates.size(), static_cast<float>(kUnknown));
          values.back() = static_cast<float>(logarithm ? std::log(std::max(value, 1e-300)) : value);
        }
        if (firstScore_.empty() && !hit.scores.empty()) firstScore_ = hit.scores[0].first;
      }
    }
    for (auto& [name, values] : features) table_.engineScores.push_back({name, std::move(values)});
    finishPsms();
    if (std::none_of(table_.analytes.begin(), table_.analytes.end(),
                     [](const Analyte& analyte) { return analyte.decoy; })) {
      logWarning("'" + path + "' has no decoy: no protein is marked as one, or has a prefix such as DECOY_ or rev_.");
    }
  }

 private:
  /// Numbers the proteins as it lists them.
  std::string header(const std::vector<const Column*>& columns, std::map<std::string, std::size_t>& proteinIds) const {
    std::string features;
    for (const Column& score : table_.engineScores) features += score.name + ',';
    for (const Column* column : columns) features += "nt_" + column->name + ',';
    if (!features.empty()) features.pop_back();
    std::string text =
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<IdXML version=\"1.5\">\n\t<SearchParameters id=\"SP_0\" db=\"" +
        escapeXml(result_.database) +
        "\" db_version=\"\" taxonomy=\"\" mass_type=\"monoisotopic\" charges=\"\" enzyme=\"unknown_enzyme\" "
        "missed_cleavages=\"0\" "
        "precursor_peak_tolerance=\"0\" peak_mass_tolerance=\"0\">" +
        userParameter("string", "extra_features", features) +
        "\n\t</SearchParameters>\n\t<IdentificationRun date=\"1970-01-01T00:00:00\" search_engine=\"" +
        escapeXml(result_.engine) +
        "\" search_engine_version=\"\" search_parameters_ref=\"SP_0\">\n"
        "\t\t<ProteinIdentification score_type=\"\" higher_score_better=\"true\" significance_threshold=\"0\">";
    for (const SearchedSpectrum& spectrum : result_.spectra) {
      for (const SearchHit& hit : spectrum.hits) {
        for (const ProteinEvidence& protein : hit.proteins) {
          if (!proteinIds.emplace(protein.accession, proteinIds.size()).second) continue;
          text += format("\n\t\t\t<ProteinHit id=\"PH_%zu\" accession=\"%s\" score=\"0\" sequence=\"\">",
                         proteinIds.size() - 1, escapeXml(protein.accession).c_str());
          text += userParameter("string", "target_decoy", protein.decoy ? "decoy" : "target") + "\n\t\t\t</ProteinHit>";
        }
      }
    }
    std::string runs;
    for (std::string run : table_.runs) {
      std::replace(run.begin(), run.end(), ',', '_');
      runs += (runs.empty() ? "" : ",") + run;
    }
    return text + userParameter("stringList", "spectra_data", "[" + runs + "]") + "\n\t\t</ProteinIdentification>\n";
  }

  std::string hitElement(const SearchHit& hit, std::size_t row, const std::vector<const Column*>& columns,
                         const std::map<std::string, std::size_t>& proteinIds) const {
    const Analyte& analyte = table_.analytes[table_.candidates[row].analyte];
    double score = 0;
    std::string parameters = userParameter("string", "target_decoy", analyte.decoy ? "decoy" : "target");
    for (const auto& [name, value] : hit.scores) {
      if (name == (mainScore_.empty() ? firstScore_ : mainScore_)) score = value;
      if (isExpectation(name) || comesFromLabels(name))
        parameters += userParameter("float", name, format("%.10g", value));
    }
    const auto addValue = [&](const std::string& name, float value) {
      std::string digits;
      appendValue(digits, value);
      parameters += userParameter("float", name, digits);
    };
    for (const Column& column : table_.engineScores) addValue(column.name, column.values[row]);
    for (const Column* column : columns) addValue("nt_" + column->name, column->values[row]);
    std::string before, after, references;
    for (const ProteinEvidence& protein : hit.proteins) {
      before.append({' ', flankForOpenMs(protein.before, '[')});
      after.append({' ', flankForOpenMs(protein.after, ']')});
      references += " PH_" + std::to_string(proteinIds.at(protein.accession));
    }
    const std::string evidence = hit.proteins.empty()
                                     ? ""
                                     : " aa_before=\"" + before.substr(1) + "\" aa_after=\"" + after.substr(1) +
                                           "\" protein_refs=\"" + references.substr(1) + '"';
    const std::string sequence =
        analyte.problem.empty() ? spellForOpenMs(analyte.precursor.peptide) : escapeXml(hit.peptide);
    return format("\t\t\t<PeptideHit score=\"%.10g\" sequence=\"%s\" charge=\"%d\"%s>%s\n\t\t\t</PeptideHit>\n", score,
                  sequence.c_str(), analyte.precursor.charge, evidence.c_str(), parameters.c_str());
  }

  void writeCopy(const std::string& path, const std::vector<Column>& fresh) const override {
    const std::vector<const Column*> columns = mergeColumns({}, fresh);
    std::map<std::string, std::size_t> proteinIds;
    CopyOutput output(path);
    output.write(header(columns, proteinIds));
    const std::string scoring = mainScore_.empty()
                                    ? "score_type=\"" + escapeXml(firstScore_) + "\" higher_score_better=\"true\""
                                    : "score_type=\"" + escapeXml(mainScore_) + "\" higher_score_better=\"false\"";
    std::size_t row = 0;
    for (const SearchedSpectrum& spectrum : result_.spectra) {
      if (spectrum.hits.empty()) continue;
      const SpectrumReference& reference = spectrum.reference;
      const Candidate& first = table_.candidates[row];
      const double rt = std::isnan(reference.rt) ? first.rt : reference.rt;
      std::string text = "\t\t<PeptideIdentification " + scoring + " significance_threshold=\"0\"";
      if (!std::isnan(reference.mz)) text += format(" MZ=\"%.12g\"", reference.mz);
      if (!std::isnan(rt)) text += format(" RT=\"%.10g\"", rt);
      const bool named = contains(reference.nativeId, "=");
      text += " spectrum_reference=\"" +
              (named ? escapeXml(reference.nativeId) : "scan=" + std::to_string(reference.number)) + "\">\n";
      for (const SearchHit& hit : spectrum.hits) text += hitElement(hit, row++, columns, proteinIds);
      if (table_.runs.size() > 1)
        text += userParameter("int", "id_merge_index", std::to_string(first.run)).substr(1) + '\n';
      output.write(text + "\t\t</PeptideIdentification>\n");
    }
    output.write("\t</IdentificationRun>\n</IdXML>\n");
    output.commit();
  }

  SearchResult result_;
  std::string mainScore_;  ///< The first expectation value, if there is one.
  std::string firstScore_;
};

}  // namespace

std::unique_ptr<CandidateFile> openSearchResult(const std::string& path, SearchResult result) {
  return std::make_unique<SearchResultFile>(path, std::move(result));
}

std::string spellWithTags(std::string_view sequence, const std::vector<std::string>& tags) {
  std::string text = tags.front().empty() ? "" : "." + tags.front();
  for (std::size_t i = 0; i < sequence.size(); ++i) text.append(1, sequence[i]).append(tags[i + 1]);
  return tags.back().empty() ? text : text + "." + tags.back();
}

std::string userParameter(std::string_view type, std::string_view name, std::string_view value) {
  std::string text = "\n\t\t\t\t<UserParam type=\"";
  return text.append(type)
      .append("\" name=\"")
      .append(escapeXml(name))
      .append("\" value=\"")
      .append(escapeXml(value))
      .append("\"/>");
}

}  // namespace neurotopp
