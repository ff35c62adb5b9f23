/// @file
/// Reads tables of measured spectra, retention times or ion mobilities.
///
/// Spectra need `peptide`, `charge` and `ions` (`y5^1:77.3;b5-H3PO4^2:21.7`), and may have `coverage` and `nce`.
/// Retention times need `peptide` and `rt` or `irt`. Mobilities need `peptide`, `charge` and `ion_mobility` (1/K0).
/// All may have `source` and `split`, and one table may hold all three.
#pragma once

#include <string>

#include "neurotopp/chem/Observations.h"

namespace neurotopp {

struct SplitObservations {
  Observations training;
  Observations evaluation;  ///< Rows whose `split` is anything but `train` or empty. Never trained on.
};

/// Appends the table's rows to `data`. Rows without a `source` get `profile`. Throws Error for a row it cannot read.
void readTrainingTable(const std::string& path, const std::string& profile, SplitObservations& data);

}  // namespace neurotopp
