/// @file
/// Peptides as text that OpenMS's AASequence reads.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "neurotopp/chem/Peptide.h"

namespace neurotopp {

/// A spelling that OpenMS reads with the same mass and the same fragments. OpenMS takes one modification at a site, and
/// a name only where its UniMod lists it; anything else is written as a mass.
std::string spellForOpenMs(const Peptide& peptide, bool massesOnly = false);

/// True if OpenMS's reader of MSP puts each of the peptide's `Mods=` in its place. It takes whatever is listed for an
/// outer residue for a terminal modification, and gives up on the file if there is no such thing.
bool openMsReadsMspMods(const Peptide& peptide);

/// Spells a peptide from its sequence and, for each position from the N-terminus to the C-terminus, its bracketed tags.
std::string spellWithTags(std::string_view sequence, const std::vector<std::string>& tags);

}  // namespace neurotopp
