/// @file
/// The mixer's normalisation and gate for training on a CPU, with their gradients, each in one pass over memory.
///
/// Activations are [channel, position, peptide], so a filter's tap is a shift of one contiguous row.
#pragma once

#include <cstdint>

namespace neurotopp::mixer {

struct Extent {
  std::int64_t channels;
  std::int64_t length;
  std::int64_t peptides;

  std::int64_t row() const { return length * peptides; }
};

/// y = x * scale, where scale is one over the root mean square of each column.
void normalise(const float* x, std::int64_t channels, std::int64_t columns, float* y, float* scale);
void normaliseGradient(const float* dy, const float* y, const float* scale, std::int64_t channels, std::int64_t columns,
                       float* dx);

/// The inputs of a gate, or their gradients. `uv` has the rows of u and then those of v; `bias` has the biases of u,
/// those of v, and the offsets.
template <class Float>
struct GateInputs {
  Float* uv;
  Float* bias;
  Float* filter;
};

/// For one channel: mixed = filter(v + bias) + offset, y = silu(u + bias) * mixed.
void gate(const GateInputs<const float>& in, const Extent& extent, std::int64_t channel, float* mixed, float* y);

/// For one channel. `d.filter` must start at zero.
void gateGradient(const GateInputs<const float>& in, const Extent& extent, std::int64_t channel, const float* mixed,
                  const float* dy, const GateInputs<float>& d);

}  // namespace neurotopp::mixer
