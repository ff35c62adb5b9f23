/// @file
/// Peptides, their modifications and their masses. All masses are monoisotopic.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace neurotopp {

inline constexpr double kProtonMass = 1.007276466621;
inline constexpr double kIsotopeSpacing = 1.0033548378;
inline constexpr double kWaterMass = 18.0105646837;
inline constexpr int kPhosphoUnimod = 21;

/// parsePeptide refuses more residues than this. Search engines stop at about 100.
inline constexpr int kMaxParsedLength = 1000;

/// Atoms of C, H, N, O, S and P. A heavy isotope counts as its element.
using Composition = std::array<int, 6>;

/// Modifications are interned: they live as long as the program, and equal ones have equal addresses.
struct Modification {
  std::string name;  ///< UniMod's name ("Oxidation", "TMT6plex"), or the signed mass of an unknown shift ("+12.3456").
  int unimod = 0;    ///< UniMod's accession; 0 for an unknown shift.
  double mass = 0;
  Composition composition{};  ///< All zero for an unknown shift.
};

struct ModifiedSite {
  int position = 0;  ///< Residue index from 0; -1 is the N-terminus and the peptide's length the C-terminus.
  const Modification* modification = nullptr;
};

struct Peptide {
  std::string sequence;            ///< Upper-case letters; may hold ones without a mass, such as X.
  std::vector<ModifiedSite> mods;  ///< Sorted by position; a position may appear more than once.

  int length() const { return static_cast<int>(sequence.size()); }
};

struct Precursor {
  Peptide peptide;
  int charge = 0;
};

/// What a number without a sign means: Comet writes the shift, `M[15.9949]`, and OpenMS the total, `M[147.0354]`.
enum class BareMass { Guess, Shift, Total };

/// Reads a peptide in any supported spelling. Throws Error with the cause. Thread-safe.
Peptide parsePeptide(std::string_view text, BareMass bare = BareMass::Guess);

/// Adds a modification, and keeps the sites sorted.
void addModification(Peptide& peptide, int position, const Modification* modification);

/// ProForma with UniMod names: `[Acetyl]-AS[Phospho]K`.
std::string toProForma(const Peptide& peptide);

/// OpenSWATH's spelling: `.(UniMod:1)AS(UniMod:21)K`.
std::string toUniModString(const Peptide& peptide);

/// The modification with this UniMod name or `UniMod:N` accession. Throws Error if there is none.
const Modification* findModification(std::string_view name);

/// The UniMod entry for `site` within `tolerance` of `mass`, or else an unknown shift. Common entries come first, and
/// only they get a tolerance above 0.002. The site is a residue, or `n` or `c` for a terminus.
const Modification* modificationByMass(double mass, char site, double tolerance);

/// True if the peptide has only the 20 standard residues.
bool hasStandardResidues(const Peptide& peptide);

/// The mass of an unmodified residue; NaN for a letter that has none.
double residueMass(char residue);

/// The mass of each residue with its modifications; terminal ones count towards the first and last residue.
std::vector<double> residueMasses(const Peptide& peptide);

double neutralMass(const Peptide& peptide);
double precursorMz(const Precursor& precursor);

}  // namespace neurotopp
