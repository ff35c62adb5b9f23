/// @file
/// What goes into a network and what comes out. A batch holds peptides of one length, so nothing is padded.
#pragma once

#include <vector>

#include "base/Blocks.h"
#include "nn/Encoding.h"
#include "nn/Weights.h"

namespace neurotopp {

struct Batch {
  Batch(std::vector<Query> batchQueries, at::Device device, bool forTraining);

  std::vector<Query> queries;
  std::int64_t size;
  std::int64_t length;
  bool training;          ///< Turns dropout on.
  double dropout = 0;     ///< For networks that do not fix their own.
  bool bfloat16 = false;  ///< Allows products of rounded factors in training.
  at::Tensor features;    ///< [length, size, feature::kCount]
  at::Tensor profiles;    ///< [size]
};

/// Each is [size, length - 1, kSiteOutputs], or undefined if the architecture lacks it.
struct IonOutput {
  at::Tensor presence;   ///< Logits.
  at::Tensor intensity;  ///< On any scale; negative counts as 0.
};

inline Batch::Batch(std::vector<Query> batchQueries, at::Device device, bool forTraining)
    : queries(std::move(batchQueries)),
      size(static_cast<std::int64_t>(queries.size())),
      length(queries.front().peptide->length()),
      training(forTraining) {
  std::vector<float> values(length * size * feature::kCount);
  std::vector<std::int64_t> rows(size);
  parallelInBlocks(queries.size(), [&](std::size_t i) {
    encode(queries[i], &values[i * feature::kCount], size * feature::kCount);
    rows[i] = queries[i].profile;
  });
  features = toTensor(values, {length, size, feature::kCount}, device);
  profiles = toIndices(rows, {size}, device);
}

}  // namespace neurotopp
