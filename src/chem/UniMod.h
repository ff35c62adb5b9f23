/// @file
/// The catalogue of modifications (Creasy and Cottrell, Proteomics 2004).
///
/// Common entries are built in. All others come from OpenMS's unimod.xml, which is scanned when first needed: that
/// takes milliseconds, where OpenMS's ModificationsDB takes seconds.
#pragma once

#include <string>
#include <string_view>

#include "neurotopp/chem/Peptide.h"

namespace neurotopp {

/// The path of OpenMS's unimod.xml.
std::string uniModPath();

/// By UniMod name or a search engine's name for it, in any case; null if there is none.
const Modification* uniModByName(std::string_view name);
const Modification* uniModByAccession(int accession);

/// The nearest entry that may sit on one of `sites` (residues, `n`, `c`); null if none is within the tolerance.
const Modification* commonModByMass(double mass, std::string_view sites, double tolerance);
const Modification* rareModByMass(double mass, std::string_view sites, double tolerance);

/// The interned shift of this mass, rounded to four decimals.
const Modification* unknownShift(double mass);

}  // namespace neurotopp
