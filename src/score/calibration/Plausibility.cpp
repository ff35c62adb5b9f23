#include "score/calibration/Plausibility.h"

#include <cmath>

#include "neurotopp/base/Log.h"

namespace neurotopp::calibration {

void warnOfAbsurdFit(Calibration& calibration) {
  // An ion trap picks its precursors to some hundreds of ppm.
  const bool coarse = calibration.tolerance.halfWidth(600) > 0.1;
  const double absurdPpm = coarse ? 2000 : 100;
  constexpr double kAbsurdAngle = 0.3;
  const PrecursorFit& precursor = calibration.precursor;
  if (precursor.fitted && std::max(std::abs(precursor.centre), precursor.spread) > absurdPpm) {
    calibration.warnings.push_back(format(
        "The confident PSMs miss their precursors by %+.0f ppm, with a spread of %.0f ppm. The peptides probably "
        "lack a label or a fixed modification. After an open search, set -calibration:precursor off.",
        precursor.centre, precursor.spread));
  }
  if (calibration.angleAfter < kAbsurdAngle) {
    calibration.warnings.push_back(
        format("The confident identifications fit their predictions poorly, at a median spectral angle of %.2f. The "
               "peptides may lack a label or a modification, the spectra may be another run's, or they may be from ETD "
               "without saying so.",
               calibration.angleAfter));
  }
}

}  // namespace neurotopp::calibration
