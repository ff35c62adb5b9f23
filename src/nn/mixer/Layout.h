/// @file
/// The default architecture, "mixer": a gated MLP (Liu et al. 2021) whose residues exchange information through one
/// learned filter for each channel, as long as the peptide.
///
///     x  = embedding(features) + profile
///     x += out(silu(u) * (filter(v) + offset)),  (u, v) = in(x / rms(x)) + bias      for each layer
///     y  = head(x / rms(x))
///
/// Nearly all its work is in two matrix products a layer, which is what a CPU does best. Residue i answers for the
/// cleavage site after it. For retention time and mobility, y is summed over the residues and read by a small MLP.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include "base/Simd.h"
#include "nn/Architecture.h"
#include "nn/Encoding.h"

namespace neurotopp::mixer {

/// Residues farther apart than this share the filter's outermost tap.
inline constexpr int kReach = 24;
inline constexpr int kTaps = 2 * kReach + 1;
inline constexpr float kNormEpsilon = 1e-5F;
inline constexpr float kMaxLogIntensity = 15;
inline constexpr int kPooled = 32;
inline constexpr int kReadout = 64;
inline constexpr float kPoolScale = 0.25F;
/// The last layers count as the head.
inline constexpr int kHeadLayers = 2;

/// The tap that carries the residue `offset` places further on.
NEUROTOPP_INLINE int tapOf(int offset) {
  if (offset < -kReach) return 0;
  return offset > kReach ? kTaps - 1 : offset + kReach;
}

/// One over the root mean square of a row.
NEUROTOPP_INLINE float normalisingFactor(float squares, int width) {
  return 1 / __builtin_sqrtf(squares / static_cast<float>(width) + kNormEpsilon);
}

/// A stored tap is multiplied by this. Channels range from those that see a neighbour to those that see the whole
/// peptide, and far taps learn more slowly, as there are many.
inline float envelope(int channel, int channels, int tap) {
  const double span = 0.5 * std::pow(40.0, channel / std::max(channels - 1.0, 1.0));
  return static_cast<float>(0.7 * std::exp(-std::abs(tap - kReach) / span) * std::sqrt(std::tanh(1 / span)) + 0.03);
}

struct StackShape {
  std::string name;  ///< What its tensors' names begin with.
  int features;
  int width;
  int channels;
  int layers;

  std::string layerName(int layer) const {
    return name + (layer >= layers - kHeadLayers ? "head." : "trunk.") + std::to_string(layer) + ".";
  }
};

inline StackShape ionShape(const Sizes& sizes) {
  return {"ions.", feature::kCount, sizes.at("width"), sizes.at("channels"), sizes.at("layers")};
}

inline StackShape retentionShape(const Sizes& sizes) {
  return {"rt.", feature::kPeptide, sizes.at("rt_width"), sizes.at("rt_channels"), sizes.at("rt_layers")};
}

inline StackShape mobilityShape(const Sizes& sizes) {
  return {"im.", feature::kPrecursor, sizes.at("im_width"), sizes.at("im_channels"), sizes.at("im_layers")};
}

/// Presence is read after this many layers, so that it costs less when asked for alone.
inline int presenceLayers(const Sizes& sizes) {
  return std::min(sizes.at("presence_layers"), sizes.at("layers"));
}

}  // namespace neurotopp::mixer
