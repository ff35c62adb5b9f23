#include "neurotopp/chem/Peptide.h"

#include <algorithm>
#include <limits>

#include "base/Text.h"

namespace neurotopp {
namespace {

constexpr double formulaMass(int c, int h, int n, int o, int s = 0) {
  return c * 12.0 + h * 1.00782503207 + n * 14.0030740048 + o * 15.99491461956 + s * 31.972071;
}

constexpr double kNoMass = std::numeric_limits<double>::quiet_NaN();
constexpr double kSeleniumMass = 79.9165213;

constexpr std::array<double, 26> kResidueMasses = {
    formulaMass(3, 5, 1, 1),                  // A
    kNoMass,                                  // B
    formulaMass(3, 5, 1, 1, 1),               // C
    formulaMass(4, 5, 1, 3),                  // D
    formulaMass(5, 7, 1, 3),                  // E
    formulaMass(9, 9, 1, 1),                  // F
    formulaMass(2, 3, 1, 1),                  // G
    formulaMass(6, 7, 3, 1),                  // H
    formulaMass(6, 11, 1, 1),                 // I
    formulaMass(6, 11, 1, 1),                 // J
    formulaMass(6, 12, 2, 1),                 // K
    formulaMass(6, 11, 1, 1),                 // L
    formulaMass(5, 9, 1, 1, 1),               // M
    formulaMass(4, 6, 2, 2),                  // N
    formulaMass(12, 19, 3, 2),                // O
    formulaMass(5, 7, 1, 1),                  // P
    formulaMass(5, 8, 2, 2),                  // Q
    formulaMass(6, 12, 4, 1),                 // R
    formulaMass(3, 5, 1, 2),                  // S
    formulaMass(4, 7, 1, 2),                  // T
    formulaMass(3, 5, 1, 1) + kSeleniumMass,  // U
    formulaMass(5, 9, 1, 1),                  // V
    formulaMass(11, 10, 2, 1),                // W
    kNoMass,                                  // X
    formulaMass(9, 9, 1, 2),                  // Y
    kNoMass,                                  // Z
};

/// Writes residues and modifications in order, with a mark after the N-terminal ones and before the C-terminal ones.
template <class Spell>
std::string spellPeptide(const Peptide& peptide, const char* afterNTerm, const char* beforeCTerm, Spell spell) {
  std::string text;
  auto site = peptide.mods.begin();
  const auto end = peptide.mods.end();
  for (; site != end && site->position < 0; ++site) text += spell(*site->modification);
  if (!text.empty()) text += afterNTerm;
  for (int i = 0; i < peptide.length(); ++i) {
    text += peptide.sequence[i];
    for (; site != end && site->position == i; ++site) text += spell(*site->modification);
  }
  if (site != end) text += beforeCTerm;
  for (; site != end; ++site) text += spell(*site->modification);
  return text;
}

}  // namespace

void addModification(Peptide& peptide, int position, const Modification* modification) {
  const auto after = std::find_if(peptide.mods.begin(), peptide.mods.end(),
                                  [&](const ModifiedSite& site) { return site.position > position; });
  peptide.mods.insert(after, {position, modification});
}

std::string toProForma(const Peptide& peptide) {
  if (peptide.mods.empty()) return peptide.sequence;
  return spellPeptide(peptide, "-", "-", [](const Modification& mod) { return "[" + mod.name + "]"; });
}

std::string toUniModString(const Peptide& peptide) {
  if (peptide.mods.empty()) return peptide.sequence;
  return (peptide.mods.front().position < 0 ? "." : "") + spellPeptide(peptide, "", ".", [](const Modification& mod) {
           return mod.unimod == 0 ? "[" + mod.name + "]" : "(UniMod:" + std::to_string(mod.unimod) + ")";
         });
}

bool hasStandardResidues(const Peptide& peptide) {
  return std::all_of(peptide.sequence.begin(), peptide.sequence.end(), [](char c) {
    return isUpper(c) && c != 'B' && c != 'J' && c != 'O' && c != 'U' && c != 'X' && c != 'Z';
  });
}

double residueMass(char residue) {
  return isUpper(residue) ? kResidueMasses[residue - 'A'] : kNoMass;
}

std::vector<double> residueMasses(const Peptide& peptide) {
  std::vector<double> masses(peptide.sequence.size());
  if (masses.empty()) return masses;
  std::transform(peptide.sequence.begin(), peptide.sequence.end(), masses.begin(), residueMass);
  for (const ModifiedSite& site : peptide.mods) {
    masses[std::clamp(site.position, 0, peptide.length() - 1)] += site.modification->mass;
  }
  return masses;
}

double neutralMass(const Peptide& peptide) {
  double mass = kWaterMass;
  for (const char residue : peptide.sequence) mass += residueMass(residue);
  for (const ModifiedSite& site : peptide.mods) mass += site.modification->mass;
  return mass;
}

double precursorMz(const Precursor& precursor) {
  return neutralMass(precursor.peptide) / precursor.charge + kProtonMass;
}

}  // namespace neurotopp
