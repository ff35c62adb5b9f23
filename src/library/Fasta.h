/// @file
/// FASTA files, also as editors and spreadsheets save them.
#pragma once

#include <functional>
#include <string>

#include "neurotopp/library/Targets.h"

namespace neurotopp {

/// Calls `visit` with each protein and its upper-case residues. The accession is the header's first word, and the gene
/// is UniProt's `GN=`. A `*` stays in the sequence. Throws Error for a character that no sequence can hold.
void readFasta(const std::string& path, const std::function<void(const Protein&, const std::string&)>& visit);

/// The precursors of a FASTA file's digest. Decoy proteins, and peptides with a residue such as X, are left out.
Targets digestFasta(const std::string& path, const Digestion& digestion);

}  // namespace neurotopp
