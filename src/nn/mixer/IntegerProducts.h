/// @file
/// Products of 8-bit matrices, with a kernel for each instruction set. All give the same integers.
///
/// oneDNN's function for this lays the weights out anew in every call, and under AMX version 2.6 spends most of its
/// time in a scalar loop over the result. Here the weights are laid out once.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace neurotopp::mixer {

enum class InstructionSet { Plain, Avx2, Avx512, Vnni, Amx };

/// Those that this processor and its kernel allow, with the fastest last. NEUROTOPP_INSTRUCTIONS may name the last.
const std::vector<InstructionSet>& instructionSets();
std::string nameOf(InstructionSet instructions);

/// An input is stored as its value plus this, since only AMX multiplies two signed bytes.
constexpr int inputZero(InstructionSet instructions) {
  return instructions == InstructionSet::Amx ? 0 : 128;
}

class IntegerWeights {
 public:
  /// Rows are multiplied in blocks of this many, so inputs and products need room for whole blocks.
  static constexpr int kRowBlock = 16;

  IntegerWeights() = default;
  /// `values` is [outputs, inputs], each within ±63: without VNNI, pairs of products are added in 16 bits.
  IntegerWeights(const std::vector<std::int8_t>& values, int outputs, int inputs);

  int inputs() const { return inputs_; }
  /// How far rows lie apart. What fills them up may have any value.
  int inputStride() const { return inputStride_; }
  int productStride() const { return productStride_; }

  /// Without VNNI, a narrow layer adds each half of a row's products in 16 bits, which saves a third of the work. The
  /// inputs 0, 1, 4, 5 and so on are one half, and the others the second. This is the Euclidean length that neither
  /// half of an input row may exceed: by the Cauchy-Schwarz inequality its sum then fits. It is infinite for a wide
  /// layer.
  float longestInputHalf() const { return longestInputHalf_; }
  /// The length of a half of an output's weights that leaves the inputs as much precision as the weights.
  static float longestWeightHalf(int inputs);
  static double longerHalf(const float* values, int count);

  void multiply(InstructionSet instructions, const std::uint8_t* in, std::int64_t rows, std::int32_t* products) const;

  /// Four inputs of each of 16 outputs.
  struct alignas(64) Quads {
    std::int8_t values[16][4];
  };

 private:
  int inputs_ = 0;
  int inputStride_ = 0;
  int productStride_ = 0;
  float longestInputHalf_ = 0;
  std::vector<Quads> quads_;  ///< [outputs / 16, inputStride / 4]
  /// What each output's sum starts from, to cancel inputZero: whole, and for each half modulo 2^16.
  std::vector<std::int32_t> starts_;
  std::vector<std::uint16_t> halfStarts_;
};

}  // namespace neurotopp::mixer
