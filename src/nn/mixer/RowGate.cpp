#include "nn/mixer/RowGate.h"

#include "nn/mixer/IntegerProducts.h"
#include "nn/mixer/Layout.h"

namespace neurotopp::mixer {
namespace {

constexpr std::int64_t kTapChannels = 16;
constexpr int kResiduesAtOnce = 8;

using EightLanes = float __attribute__((vector_size(32)));
using SixteenLanes = float __attribute__((vector_size(64)));

/// Some channels of one peptide.
struct Strip {
  const float* v;
  const float* taps;  ///< At the distance 0.
  const float* offset;
  float* y;
  std::int64_t channels;
  int length;
};

/// Several residues share each load of v, and keep their sums in registers.
template <class Lanes, int Residues>
NEUROTOPP_INLINE void filterResidues(const Strip& strip, int first) {
  Lanes sums[Residues];
  __builtin_memcpy(sums, strip.offset, sizeof(Lanes));
#pragma GCC unroll 8
  for (int i = 1; i < Residues; ++i) sums[i] = sums[0];
  const float* taps = strip.taps - first * kTapChannels;
  for (int other = 0; other < strip.length; ++other, taps += kTapChannels) {
    Lanes v;
    __builtin_memcpy(&v, strip.v + 2 * strip.channels * other, sizeof v);
#pragma GCC unroll 8
    for (int i = 0; i < Residues; ++i) sums[i] += v * *reinterpret_cast<const Lanes*>(taps - i * kTapChannels);
  }
#pragma GCC unroll 8
  for (int i = 0; i < Residues; ++i) {
    const Lanes sum = sums[i];
    if (first + i < strip.length) __builtin_memcpy(strip.y + (first + i) * strip.channels, &sum, sizeof sum);
  }
}

template <class Lanes>
NEUROTOPP_INLINE void filterStrip(const Strip& strip) {
  int first = 0;
  for (; first + kResiduesAtOnce / 2 < strip.length; first += kResiduesAtOnce)
    filterResidues<Lanes, kResiduesAtOnce>(strip, first);
  if (first < strip.length) filterResidues<Lanes, kResiduesAtOnce / 2>(strip, first);
}

NEUROTOPP_VECTORISED void gateRows(const float* uv, int length, std::int64_t channels, const RowGate::Taps* centres,
                                   std::int64_t tapCount, const float* offset, bool wide, float* y) {
  for (std::int64_t c = 0; c < channels;) {
    const float* taps = centres[c / kTapChannels * tapCount].values + c % kTapChannels;
    const Strip strip{uv + channels + c, taps, offset + c, y + c, channels, length};
    if (wide && c + kTapChannels <= channels) {
      filterStrip<SixteenLanes>(strip);
      c += kTapChannels;
    } else if (c + kTapChannels / 2 <= channels) {
      filterStrip<EightLanes>(strip);
      c += kTapChannels / 2;
    } else {
      filterStrip<float>(strip);
      ++c;
    }
  }
  for (int i = 0; i < length; ++i, uv += 2 * channels, y += channels) {
#pragma omp simd
    for (std::int64_t k = 0; k < channels; ++k) y[k] *= uv[k] * quickSigmoid(uv[k]);
  }
}

}  // namespace

RowGate::RowGate(const std::vector<float>& filter, std::vector<float> offset, int longest)
    : offset_(std::move(offset)), reach_(longest + kResiduesAtOnce) {
  const auto channels = static_cast<std::int64_t>(offset_.size());
  for (std::int64_t first = 0; first < channels; first += kTapChannels) {
    for (int distance = -reach_; distance <= reach_; ++distance) {
      std::copy_n(&filter[tapOf(distance) * channels + first], std::min(kTapChannels, channels - first),
                  taps_.emplace_back().values);
    }
  }
}

void RowGate::apply(const float* uv, int length, float* y) const {
  gateRows(uv, length, static_cast<std::int64_t>(offset_.size()), &taps_[reach_], 2 * reach_ + 1, offset_.data(),
           instructionSets().back() >= InstructionSet::Avx512, y);
}

}  // namespace neurotopp::mixer
