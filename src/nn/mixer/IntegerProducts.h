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

class IntegerWeights {
 public:
  /// Rows are multiplied in blocks of this many, so inputs and products need room for whole blocks.
  static constexpr int kRowBlock = 16;

  IntegerWeights() = default;
  /// `values` is [outputs, inputs], each within ±63: without VNNI, pairs of products are added in 16 bits.
  IntegerWeights(const std::vector<std::int8_t>& values, int outputs, int inputs);

  /// How far rows lie apart. What fills them up may have any value.
  int inputStride() const { return inputStride_; }
  int productStride() const { return productStride_; }

  void multiply(InstructionSet instructions, const std::uint8_t* in, std::int64_t rows, std::int32_t* products) const;

  /// Four inputs of each of 16 outputs.
  struct alignas(64) Quads {
    std::int8_t values[16][4];
  };

 private:
  int inputs_ = 0;
  int inputStride_ = 0;
  int productStride_ = 0;
  std::vector<Quads> quads_;  ///< [outputs / 16, inputStride / 4]
};

}  // namespace neurotopp::mixer
