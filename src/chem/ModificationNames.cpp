#include <unordered_map>

#include "base/Text.h"
#include "chem/UniMod.h"
#include "neurotopp/base/Error.h"

namespace neurotopp {
namespace {

/// The accession for a name that MaxQuant, Spectronaut, MetaMorpheus, UniProt or PSI-MOD uses; 0 for any other.
int accessionOfAlias(std::string_view name) {
  static const std::unordered_map<std::string, int> aliases = [] {
    std::unordered_map<std::string, int> known;
    std::vector<std::string_view> names;
    for (const auto& [accession, list] : {std::pair(1, "ac acetylation n6-acetyllysine mod:00394 mod:00064"),
                                          {2, "amidation"},
                                          {4, "cam carbamidomethylation mod:01060 mod:00397"},
                                          {5, "carbamylation"},
                                          {7, "de deamidation citrullination citrulline mod:00400"},
                                          {21,
                                           "ph phos phosphorylation phosphoserine phosphothreonine phosphotyrosine "
                                           "mod:00696 mod:00046 mod:00047 mod:00048"},
                                          {34, "methylation"},
                                          {35, "ox hydroxylation mod:00719 mod:00425"},
                                          {36, "dimethylation"},
                                          {37, "trimethylation"},
                                          {121, "glygly"},
                                          {188, "arg6"},
                                          {259, "lys8"},
                                          {267, "arg10"},
                                          {481, "lys4"},
                                          {737, "tmt10plex tmt11plex"},
                                          {747, "malonylation"},
                                          {2016, "tmt16plex tmt18plex"}}) {
      split(list, ' ', names);
      for (const std::string_view alias : names) known.emplace(alias, accession);
    }
    return known;
  }();
  const std::string key = toLower(name);
  if (startsWith(key, "n-acetyl")) return 1;
  const auto found = aliases.find(key);
  return found == aliases.end() ? 0 : found->second;
}

}  // namespace

const Modification* modificationByAnyName(std::string_view name) {
  if (startsWithIgnoreCase(name, "unimod:")) {
    const auto accession = toValue<int>(trim(name.substr(7)));
    return accession ? uniModByAccession(*accession) : nullptr;
  }
  if (startsWithIgnoreCase(name, "U:")) name.remove_prefix(2);
  // MetaMorpheus: "Common Fixed:Carbamidomethyl on C".
  if (const auto on = name.rfind(" on "); on != std::string_view::npos) {
    name = name.substr(0, on);
    name.remove_prefix(name.find(':') + 1);
  }
  // MaxQuant, Spectronaut and OpenMS add the site: "Phospho (STY)". No name in UniMod has a space before a bracket.
  if (endsWith(name, ")")) name = name.substr(0, name.rfind(" ("));
  const int accession = accessionOfAlias(name);
  return accession != 0 ? uniModByAccession(accession) : uniModByName(name);
}

const Modification* findModification(std::string_view name) {
  if (const Modification* mod = modificationByAnyName(trim(name))) return mod;
  throw Error(Failure::IllegalParameters,
              "UniMod has no modification " + inQuotes(name) + ". Give its UniMod name, or UniMod:<accession>.");
}

double massOfFormula(std::string_view formula) {
  constexpr double masses[] = {12, 1.00782503207, 14.0030740048, 15.99491461956, 31.972071, 30.97376163};
  double mass = 0;
  for (formula = trim(formula); !formula.empty(); formula = trim(formula)) {
    const auto element = std::string_view("CHNOSP").find(formula[0]);
    if (element == std::string_view::npos) return std::nan("");
    int count = 1;
    formula.remove_prefix(std::from_chars(formula.data() + 1, formula.data() + formula.size(), count).ptr -
                          formula.data());
    mass += count * masses[element];
  }
  return mass;
}

}  // namespace neurotopp
