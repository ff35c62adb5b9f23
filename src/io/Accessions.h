/// @file
/// What a protein's name says about it.
#pragma once

#include <string_view>

#include "base/Text.h"

namespace neurotopp {

/// True for the prefixes and suffixes that search engines give decoy proteins.
inline bool isDecoyAccession(std::string_view accession) {
  for (const char* prefix : {"decoy_", "decoy-", "rev_", "reverse_", "reversed_", "shuffled_", "xxx_", "##"}) {
    if (startsWithIgnoreCase(accession, prefix)) return true;
  }
  // Case matters here: UniProt's entry names end in an upper-case species code.
  return endsWith(accession, "_rev") || endsWith(accession, "_REVERSED") || endsWith(accession, ":reversed") ||
         endsWith(toLower(accession), "_decoy");
}

}  // namespace neurotopp
