/// @file
/// What a model can learn from a search engine's table alone.
#pragma once

#include <string>

#include "neurotopp/chem/Observations.h"

namespace neurotopp {

/// True for MaxQuant's msms.txt and evidence.txt, and the tables of Sage, FragPipe and DIA-NN.
bool isEngineTable(const std::string& path);

/// Each peptide's median retention time in minutes, each precursor's median mobility, and its best spectrum where the
/// table lists matched ions. Decoys are left out, and so are rows whose q-value is above `fdr`. Throws Error if nothing
/// is left.
Observations readTableObservations(const std::string& path, const std::string& profile, double fdr);

}  // namespace neurotopp
