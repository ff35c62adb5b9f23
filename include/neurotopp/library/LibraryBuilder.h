/// @file
/// Predicts a spectral library and streams it to a file.
///
/// A decoy goes through the same code as a target: its fragments, intensities and RT are predicted from its own
/// sequence. The same input, model and seed give the same library.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "neurotopp/library/Targets.h"
#include "neurotopp/nn/Predictor.h"

namespace neurotopp {

enum class LibraryFormat { Pqp, Traml, OpenSwathTsv, SpectronautTsv, Msp };
enum class DecoyMethod { None, Shuffle, Reverse };

struct FragmentChoice {
  int topN = 6;
  int minCount = 3;  ///< A precursor with fewer usable fragments is left out.
  int minOrdinal = 3;
  int maxCharge = 2;
  bool phosphoLosses = true;
  double minMz = 200;
  double maxMz = 2000;
  double isolationWidth = 0;  ///< Leave out fragments within half of this from the precursor's m/z.
  /// Leave out fragments in any of these m/z ranges that also holds the precursor.
  std::vector<std::pair<double, double>> isolationWindows;
};

struct LibraryOptions {
  LibraryFormat format = LibraryFormat::Pqp;
  Conditions conditions;  ///< Without a collision energy here, a precursor's own is used.
  FragmentChoice fragments;
  DecoyMethod decoys = DecoyMethod::Shuffle;
  std::uint64_t seed = 1;
  bool predictMobility = false;  ///< Gives every precursor its predicted 1/K0, in place of any that the input states.
};

/// What suits a format's readers: 6 fragments and decoys for OpenSWATH, 12 for Spectronaut, whole spectra in MSP.
LibraryOptions defaultLibraryOptions(LibraryFormat format);

/// The format that a file name implies; `.tsv` is OpenSWATH's. Throws Error if it implies none.
LibraryFormat libraryFormatOf(const std::string& path);

/// Reads OpenSWATH's window file: the lower and the upper m/z on each line, below an optional header.
std::vector<std::pair<double, double>> readIsolationWindows(const std::string& path);

struct LibrarySummary {
  std::size_t targets = 0;
  std::size_t decoys = 0;
  std::size_t fragments = 0;
};

/// Writes the library whole or not at all, and logs what it had to leave out. Sequences that the input lists as
/// decoys are replaced by new ones. Throws Error if no target is left.
LibrarySummary buildLibrary(const Targets& targets, const Predictor& predictor, const LibraryOptions& options,
                            const std::string& path);

}  // namespace neurotopp
