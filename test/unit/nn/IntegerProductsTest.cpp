#include "nn/mixer/IntegerProducts.h"

#include <gtest/gtest.h>

#include <random>

namespace neurotopp::mixer {
namespace {

TEST(IntegerProducts, EveryInstructionSetGivesTheExactSums) {
  std::mt19937 random(1);
  for (const auto& [outputs, inputs, rows] : {std::tuple(288, 96, 37), {96, 144, 16}, {5, 3, 1}, {49, 65, 17}}) {
    std::vector<std::int8_t> values(static_cast<std::size_t>(outputs) * inputs);
    for (std::int8_t& value : values) value = static_cast<std::int8_t>(static_cast<int>(random() % 127) - 63);
    std::fill_n(values.begin(), inputs, 63);  // With the first row's inputs, the largest sum that there can be.
    const IntegerWeights weights(values, outputs, inputs);
    const std::size_t room = rows + IntegerWeights::kRowBlock;
    std::vector<std::uint8_t> in(room * weights.inputStride());
    for (std::uint8_t& value : in) value = static_cast<std::uint8_t>(random());
    std::fill_n(in.begin(), inputs, 255);
    for (const InstructionSet instructions : instructionSets()) {
      std::vector<std::int32_t> products(room * weights.productStride(), -1);
      weights.multiply(instructions, in.data(), rows, products.data());
      for (int row = 0; row < rows; ++row) {
        for (int output = 0; output < outputs; ++output) {
          int sum = 0;
          for (int i = 0; i < inputs; ++i) sum += in[row * weights.inputStride() + i] * values[output * inputs + i];
          ASSERT_EQ(products[row * weights.productStride() + output], sum) << nameOf(instructions);
        }
      }
    }
  }
}

}  // namespace
}  // namespace neurotopp::mixer
