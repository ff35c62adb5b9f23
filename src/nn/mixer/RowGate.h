/// @file
/// The mixer's gate on the fast path: y = silu(u) * (filter(v) + offset).
#pragma once

#include <cstdint>
#include <vector>

namespace neurotopp::mixer {

class RowGate {
 public:
  /// `filter` is [tap, channel]. No peptide may have more than `longest` residues.
  RowGate(const std::vector<float>& filter, std::vector<float> offset, int longest);

  /// For peptides of one length. A row of `uv` holds a residue's u and then its v.
  void apply(const float* uv, std::int64_t rows, int length, float* y) const;

  /// One tap of 16 channels.
  struct alignas(64) Taps {
    float values[16];
  };

 private:
  std::vector<float> offset_;
  int reach_;
  std::vector<Taps> taps_;  ///< [channels / 16, 2 * reach + 1]: every distance has its own, so none needs a test.
};

}  // namespace neurotopp::mixer
