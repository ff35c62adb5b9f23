#include "nn/mixer/RowGate.h"

#include "nn/mixer/Lanes.h"
#include "nn/mixer/Layout.h"

namespace neurotopp::mixer {
namespace {

constexpr std::int64_t kTapChannels = 16;
constexpr int kResiduesAtOnce = 8;

/// Some channels of one peptide.
struct Strip {
  const float* u;
  const float* taps;  ///< At the distance 0.
  const float* offset;
  float* y;
  std::int64_t channels;
  int length;
};

/// Several residues share each load of v, and keep their sums in registers.
template <int Count, int Residues>
NEUROTOPP_INLINE void gateResidues(const Strip& strip, int first) {
  using Wide = Lanes<Count>;
  typename Wide::Floats sums[Residues];
#pragma GCC unroll 8
  for (auto& sum : sums) sum = Wide::at(strip.offset);
  const float* taps = strip.taps - first * kTapChannels;
  for (int other = 0; other < strip.length; ++other, taps += kTapChannels) {
    const typename Wide::Floats v = Wide::at(strip.u + strip.channels * (2 * other + 1));
#pragma GCC unroll 8
    for (int i = 0; i < Residues; ++i) sums[i] += v * Wide::at(taps - i * kTapChannels);
  }
#pragma GCC unroll 8
  for (int i = 0; i < Residues; ++i) {
    if (first + i >= strip.length) break;
    const typename Wide::Floats u = Wide::at(strip.u + 2 * strip.channels * (first + i));
    typename Wide::Floats divisor = u;
    Wide::invertedSigmoid(divisor);
    Wide::at(strip.y + (first + i) * strip.channels) = sums[i] * u / divisor;
  }
}

/// All peptides in turn, while the taps of these channels are in the cache.
template <int Count>
NEUROTOPP_INLINE void gateStrips(Strip strip, std::int64_t rows) {
  for (std::int64_t row = 0; row < rows; row += strip.length) {
    int first = 0;
    for (; first + kResiduesAtOnce / 2 < strip.length; first += kResiduesAtOnce)
      gateResidues<Count, kResiduesAtOnce>(strip, first);
    if (first < strip.length) gateResidues<Count, kResiduesAtOnce / 2>(strip, first);
    strip.u += 2 * strip.channels * strip.length;
    strip.y += strip.channels * strip.length;
  }
}

/// `all` is the strip that begins with the first channel.
NEUROTOPP_VECTORISED void gateRows(const Strip& all, std::int64_t rows, std::int64_t tapCount, bool wide) {
  for (std::int64_t c = 0; c < all.channels;) {
    const float* taps = all.taps + c / kTapChannels * tapCount * kTapChannels + c % kTapChannels;
    const Strip strip{all.u + c, taps, all.offset + c, all.y + c, all.channels, all.length};
    if (wide && c + kTapChannels <= all.channels) {
      gateStrips<kTapChannels>(strip, rows);
      c += kTapChannels;
    } else if (c + kTapChannels / 2 <= all.channels) {
      gateStrips<kTapChannels / 2>(strip, rows);
      c += kTapChannels / 2;
    } else {
      gateStrips<1>(strip, rows);
      ++c;
    }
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

// NOLINTNEXTLINE(readability-non-const-parameter): it is written through the strip
void RowGate::apply(const float* uv, std::int64_t rows, int length, float* y) const {
  gateRows({uv, taps_[reach_].values, offset_.data(), y, static_cast<std::int64_t>(offset_.size()), length}, rows,
           2 * reach_ + 1, hasWideLanes());
}

}  // namespace neurotopp::mixer
