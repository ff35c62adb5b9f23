#include <algorithm>
#include <unordered_map>

#include "base/Text.h"
#include "chem/UniMod.h"
#include "neurotopp/base/Error.h"

namespace neurotopp {
namespace {

using Aliases = std::unordered_map<std::string, int>;

/// Each accession with its names in lower case, between `|`.
Aliases aliasesOf(std::initializer_list<std::pair<int, const char*>> lists) {
  Aliases known;
  std::vector<std::string_view> names;
  for (const auto& [accession, list] : lists) {
    split(list, '|', names);
    for (const std::string_view alias : names) known.emplace(alias, accession);
  }
  return known;
}

int lookUp(const Aliases& aliases, const std::string& key) {
  const auto found = aliases.find(key);
  return found == aliases.end() ? 0 : found->second;
}

/// The accession for a name that MaxQuant, Spectronaut, MetaMorpheus, UniProt or PSI-MOD uses; 0 for any other.
/// `name@R` holds for one residue only.
int accessionOfAlias(const std::string& name, char residue) {
  static const Aliases aliases = aliasesOf({
      {1, "ac|acetylation|mod:00394|mod:00064"},
      {2, "amidation|glutamic acid 1-amide|aspartic acid 1-amide"},
      {3, "biotinylation"},
      {4, "cam|ca@C|carbamidomethylation|mod:01060|mod:00397"},
      {5, "carbamylation"},
      {6, "carboxymethylation"},
      {7, "de|deamidation|citrullination|citrulline|deamidated asparagine|deamidated glutamine|mod:00400"},
      {11, "homoserine lactone"},
      {21, "ph|phos|phosphorylation|4-aspartylphosphate|mod:00696|mod:00046|mod:00047|mod:00048"},
      {23,
       "water "
       "loss|dehydroalanine@S|dehydrobutyrine|2,3-didehydroalanine@S|2,3-didehydrobutyrine|(e)-2,3-didehydrobutyrine|("
       "z)-2,3-didehydrobutyrine"},
      {24, "propionamidation"},
      {27, "gl@E|water loss@E|pyrrolidone carboxylic acid@E"},
      {28, "gl@Q|glu to pyroglu|pyrrolidone carboxylic acid"},
      {30, "sodium"},
      {34, "me|methylation"},
      {35,
       "ox|hydroxylation|methionine sulfoxide|methionine (r)-sulfoxide|methionine (s)-sulfoxide|"
       "cysteine sulfenic acid|3',4'-dihydroxyphenylalanine|mod:00719|mod:00425"},
      {36, "di|dimethylation|dimethylated arginine|dimethlys0|dimethnter0"},
      {37, "tr|trimethylation"},
      {39, "cysteine methyl disulfide|3-methylthioaspartic acid"},
      {40, "sulfonation|sulfation"},
      {44, "farnesylation"},
      {45, "myristoylation"},
      {46, "pyridoxal phosphate"},
      {47, "palmitoylation"},
      {58, "propionylation"},
      {64, "succinylation"},
      {121, "gl@K|glygly"},
      {122, "formylation"},
      {188, "arg6|lys6"},
      {199, "dimethlys4|dimethnter4"},
      {213, "adp-ribosylation"},
      {214, "itraq-4plex"},
      {259, "lys8"},
      {267, "arg10"},
      {275, "nitrosylation"},
      {280, "ethylation"},
      {299, "carboxylation"},
      {330, "dimethlys8|dimethnter8"},
      {345, "cysteine sulfonic acid"},
      {351, "oxidation to kynurenine"},
      {354, "nitrosylation@Y|nitration|nitrated tyrosine"},
      {360, "pyrrolidinone"},
      {368, "dehydroalanine@C|2,3-didehydroalanine@C"},
      {379, "hypusine"},
      {385, "ammonia loss|pyruvic acid@S"},
      {392, "2',4',5'-topaquinone"},
      {400, "2,3-didehydroalanine@Y"},
      {402, "3-oxoalanine@C"},
      {421, "cysteine persulfide"},
      {425, "cysteine sulfinic acid|methionine sulfone"},
      {447, "reduction"},
      {481, "lys4"},
      {530, "potassium"},
      {531, "cu[i]"},
      {730, "itraq-8plex"},
      {737, "tmt6|tmt6-plex|tmt10|tmt11|tmt10plex|tmt11plex"},
      {747, "malonylation"},
      {951, "calcium"},
      {952, "fe[ii]"},
      {954, "zinc"},
      {956, "magnesium"},
      {1289, "butyrylation"},
      {1322, "dileu-4plex|dileu-12plex"},
      {1363, "cr@K|crotonylation"},
      {1848, "glutarylation"},
      {1849, "hydroxybutyrylation"},
      {1870, "fe[iii]"},
      {2016, "tmt16|tmt18|tmt16plex|tmt18plex"},
  });
  const int specific = lookUp(aliases, name + '@' + residue);
  return specific != 0 ? specific : lookUp(aliases, name);
}

/// MetaMorpheus's names that have no entry of UniMod with their mass.
const Modification* modificationOfFormula(const std::string& name, char residue) {
  constexpr std::pair<std::string_view, std::string_view> formulas[] = {
      {"lactylation", "C3H3O2"},  // As it is searched, which is a hydrogen short of the lactyl group.
      {"decarboxylation", "C-1H-2O-1"},
      {"carbon adduct", "C"},
      {"proline pyrrole to pyrrolidine six member ring", "C"},
      {"oxidation and then loss of oxidized m side chain", "C-1H-4OS-1"},
      {"h-2", "H-2"},
      {"h-2 o1", "H-2O"},
      {"dvievyqeqtgg", "C57H86N14O22"},
      {"dvfqqqtgg", "C41H60N12O15"},
      {"eqigg", "C20H32N6O8"},
      {"hydrogen dodecyl sulfate", "C15H22O4"},
      {"hydrogen tetradecyl sulfate", "C17H26O4"},
      {"allysine", "H-3N-1O"},
      {"1-thioglycine", "O-1S"},
      {"5-glutamyl glutamate", "C5H7NO3"},
      {"5-glutamyl glycerylphosphorylethanolamine", "C5H12NO5P"},
      {"o-(pantetheine 4'-phosphoryl)serine", "C11H21N2O6PS"},
      {"s-stearoyl cysteine", "C18H34O"},
      {"n6-lactoyllysine", "C3H4O2"},
      {"n6-1-carboxyethyl lysine", "C3H4O2"}};
  for (const auto& [known, formula] : formulas) {
    if (name == known) return modificationByMass(massOfFormula(formula), residue, 0.001);
  }
  // A substitution: `W->G`.
  if (name.size() != 4 || name.compare(1, 2, "->") != 0) return nullptr;
  const double shift = residueMass(toUpper(name[3])) - residueMass(toUpper(name[0]));
  return std::isnan(shift) ? nullptr : modificationByMass(shift, toUpper(name[0]), 0.001);
}

/// UniProt names the residue that results: `N6,N6-dimethyllysine`, `(3R)-3-hydroxyaspartate`, `Valine amide`.
int accessionOfResidueName(std::string name) {
  static const Aliases groups = aliasesOf({{1, "acetyl"},
                                           {2, "amide"},
                                           {3, "biotinyl"},
                                           {5, "carbamoyl"},
                                           {21, "phospho"},
                                           {34, "methyl|methylester"},
                                           {35, "hydroxy"},
                                           {36, "dimethyl"},
                                           {37, "trimethyl"},
                                           {40, "sulfo"},
                                           {42, "lipoyl"},
                                           {44, "farnesyl"},
                                           {45, "myristoyl"},
                                           {46, "pyridoxalphosphate"},
                                           {47, "palmitoyl"},
                                           {48, "geranylgeranyl"},
                                           {50, "alphafad"},
                                           {55, "glutathionyl"},
                                           {58, "propionyl"},
                                           {64, "succinyl"},
                                           {122, "formyl"},
                                           {129, "iodo"},
                                           {130, "diiodo"},
                                           {213, "adpribosyl"},
                                           {275, "nitroso"},
                                           {299, "carboxy"},
                                           {312, "cysteinyl"},
                                           {340, "bromo"},
                                           {354, "nitro"},
                                           {380, "retinylidene"},
                                           {401, "didehydro"},
                                           {405, "amp"},
                                           {417, "ump"},
                                           {425, "dihydroxy"},
                                           {426, "octanoyl"},
                                           {431, "palmitoleoyl"},
                                           {438, "cyano"},
                                           {442, "fmnphosphoryl"},
                                           {445, "trimethylhydroxy"},
                                           {449, "decanoyl"},
                                           {747, "malonyl"},
                                           {936, "chloro"},
                                           {1289, "butyryl"},
                                           {1363, "crotonyl"},
                                           {1848, "glutaryl"},
                                           {1849, "hydroxyisobutyryl|hydroxybutyryl"}});
  std::size_t at = std::string::npos;
  for (const std::string_view residue :
       {"phenylalanine", "isoleucine", "alanine",   "arginine",   "asparagine", "aspartate",
        "aspartic acid", "cysteine",   "glutamate", "glutamine",  "glycine",    "glutamic acid",
        "histidine",     "leucine",    "lysine",    "methionine", "proline",    "serine",
        "threonine",     "tryptophan", "tyrosine",  "valine"}) {
    if (at == std::string::npos && (at = name.rfind(residue)) != std::string::npos)
      name.replace(at, residue.size(), " ");
  }
  if (at == std::string::npos) return 0;
  std::replace_if(
      name.begin(), name.end(), [](char c) { return !isLower(c); }, ' ');
  std::vector<std::string_view> words;
  split(name, ' ', words);
  // Single letters and these words only say where the group sits.
  constexpr std::string_view places[] = {"omega", "tele", "pros", "beta", "symmetric", "asymmetric"};
  std::string group;
  for (const std::string_view word : words) {
    if (word.size() > 1 && std::count(std::begin(places), std::end(places), word) == 0) group += word;
  }
  return lookUp(groups, group);
}

}  // namespace

const Modification* modificationByAnyName(std::string_view name, char residue) {
  if (const auto on = name.find(" on "); on != std::string_view::npos) {
    // MetaMorpheus: "Common Fixed:Carbamidomethyl on C".
    if (isUpper(name.back()) && name.back() != 'X' && name[name.size() - 2] == ' ') residue = name.back();
    name = name.substr(0, on);
    name = trim(name.substr(name.find(':') + 1));
  } else if (startsWithIgnoreCase(name, "unimod:")) {
    const auto accession = toValue<int>(trim(name.substr(7)));
    return accession ? uniModByAccession(*accession) : uniModByName(name.substr(7));
  }
  if (startsWithIgnoreCase(name, "U:")) name.remove_prefix(2);
  // MaxQuant, Spectronaut and OpenMS add the site: "Phospho (STY)". No name in UniMod has a space before a bracket.
  if (endsWith(name, ")")) name = name.substr(0, name.find(" ("));
  const std::string key = toLower(name);
  if (const int accession = accessionOfAlias(key, residue)) return uniModByAccession(accession);
  if (const Modification* mod = uniModByName(name)) return mod;
  if (const Modification* mod = modificationOfFormula(key, residue)) return mod;
  // A glutamine's ester has lost its amide too.
  const int accession = residue == 'Q' && endsWith(key, " methyl ester") ? 528 : accessionOfResidueName(key);
  return accession == 0 ? nullptr : uniModByAccession(accession);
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
