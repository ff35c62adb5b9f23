/// @file
/// Finds the target whose assay a decoy copies, in a whole library.
///
/// A decoy's relatives are the targets of its length and charge with its name less the decoy tag, with its residues, or
/// with its pattern of intensities. It copies one's ions if it lists the same ones in the same order of intensity, on
/// whatever scale. It copies one's RT if the library gives both the same.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "neurotopp/io/Candidates.h"

namespace neurotopp {

class AssayPairs {
 public:
  struct Original {
    Precursor target;
    bool ions = false;  ///< What the decoy copies.
    bool retention = false;
  };

  struct Counts {
    std::size_t targets = 0;
    std::size_t decoys = 0;
    std::size_t copyIons = 0;
    std::size_t copyRetention = 0;
    bool comparable = false;  ///< The library has ions or retention times by which a copy could be told.
  };

  /// Analytes without a peptide are passed over.
  void add(const Analyte& analyte);
  /// Call after the last analyte. It frees all that originalOf does not need.
  void pair();

  const Counts& counts() const { return counts_; }
  /// Empty for a target, and for a decoy that copies nothing.
  std::optional<Original> originalOf(const Analyte& analyte) const;

 private:
  /// Millions are held, so their parts lie in shared arrays, and each ends where the next assay's begins.
  struct Assay {
    std::uint32_t residues = 0;
    std::uint32_t mods = 0;
    std::uint32_t ions = 0;
    float rt = 0;
    std::uint64_t name = 0;
    std::int8_t charge = 0;
    bool decoy = false;
  };
  struct ListedIon {
    std::uint16_t index;
    std::uint16_t intensity;  ///< Relative to the strongest.
  };
  enum class Likeness : std::int8_t { Different, Unknown, SameOrder, Proportional };
  struct Link {
    std::uint64_t key = 0;  ///< The decoy's precursor.
    std::uint32_t target = 0;
    Likeness likeness = Likeness::Different;
    bool ions = false;
    bool retention = false;
  };

  std::string_view sequenceOf(std::size_t assay) const;
  Precursor precursorOf(std::size_t assay) const;
  std::vector<std::uint64_t> keysOf(std::size_t assay) const;
  Likeness compareIons(std::size_t decoy, std::size_t target) const;
  void decide(std::vector<Link>& links, bool timed);

  std::vector<Assay> assays_{Assay()};  ///< The last one only marks the ends.
  std::string residues_;
  std::vector<ModifiedSite> mods_;
  std::vector<ListedIon> ions_;
  std::vector<Link> links_;  ///< By key.
  Counts counts_;
};

}  // namespace neurotopp
