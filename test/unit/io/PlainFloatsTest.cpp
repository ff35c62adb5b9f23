#include "io/spectra/PlainFloats.h"

#include <OpenMS/FORMAT/Base64.h>
#include <gtest/gtest.h>

#include <random>

namespace neurotopp {
namespace {

template <class Float>
void expectToReadWhatOpenMsWrites(std::size_t count, bool zlib) {
  std::mt19937 random(count);
  std::vector<Float> values(count);
  for (Float& value : values) value = std::normal_distribution<Float>(0, 1e4)(random);
  const std::vector<double> expected(values.begin(), values.end());
  OpenMS::String text;
  OpenMS::Base64::encode(values, OpenMS::Base64::BYTEORDER_LITTLEENDIAN, text, zlib);
  const auto decoded = [&](std::string_view base64, std::size_t stated) {
    return PlainFloats{base64, sizeof(Float) == 8, zlib, stated}.decode();
  };
  EXPECT_EQ(decoded(text, count), expected);
  EXPECT_EQ(decoded(std::string_view(text).substr(0, text.find('=')), count), expected);
  for (const std::size_t wrong : {count - 1, count + 1, SIZE_MAX / 4 + 1 + count})
    EXPECT_EQ(decoded(text, wrong), std::nullopt);
  EXPECT_EQ(decoded(std::string_view(text).substr(0, text.size() - 4), count), std::nullopt);
  text[2] = '=';
  EXPECT_EQ(decoded(text, count), std::nullopt);
}

TEST(PlainFloats, ReadsWhatOpenMsWritesAndLeavesAllElseToIt) {
  for (const std::size_t count : {1, 2, 3, 50, 1001}) {
    for (const bool zlib : {false, true}) {
      expectToReadWhatOpenMsWrites<float>(count, zlib);
      expectToReadWhatOpenMsWrites<double>(count, zlib);
    }
  }
}

}  // namespace
}  // namespace neurotopp
