#include "nn/mixer/FastEngine.h"

#include "base/Simd.h"
#include "nn/mixer/Dense.h"
#include "nn/mixer/Layout.h"
#include "nn/mixer/RowGate.h"
#include "nn/mixer/RowKernels.h"

namespace neurotopp::mixer {
namespace {

constexpr std::size_t kFastResidues = 128;

Dense headOf(const TensorFile& file, const std::string& name) {
  return {file.tensors.at(name + ".weight"), file.tensors.at(name + ".bias").values, false};
}

/// Joins the two parts of the embedding, with zeros for the features that this network does not read.
StoredTensor wholeEmbedding(const TensorFile& file, const StackShape& shape) {
  StoredTensor whole{{shape.width, feature::kCount}, std::vector<float>(std::size_t{feature::kCount} * shape.width)};
  std::int64_t first = 0;
  for (const char* name : {"trunk.residues", "trunk.context"}) {
    const StoredTensor& part = file.tensors.at(shape.name + name);
    for (std::int64_t row = 0; row < shape.width; ++row) {
      std::copy_n(&part.values[row * part.shape[1]], part.shape[1], &whole.values[row * feature::kCount + first]);
    }
    first += part.shape[1];
  }
  return whole;
}

/// Activations are [peptide, position, channel].
class FastStack {
 public:
  FastStack(const TensorFile& file, const StackShape& shape, bool int8)
      : shape_(shape),
        embedding_(wholeEmbedding(file, shape), {}, false),
        profiles_(file.tensors.at(shape.name + "trunk.profile").values) {
    const std::ptrdiff_t channels = shape.channels;
    for (int i = 0; i < shape.layers; ++i) {
      const auto tensor = [&](const char* name) -> const StoredTensor& {
        return file.tensors.at(shape.layerName(i) + name);
      };
      const std::vector<float>& bias = tensor("bias").values;
      const std::vector<float>& stored = tensor("filter").values;
      std::vector<float> filter;
      for (int tap = 0; tap < kTaps; ++tap) {
        for (int c = 0; c < channels; ++c) filter.push_back(stored[c * kTaps + tap] * envelope(c, shape.channels, tap));
      }
      layers_.push_back(
          {Dense(tensor("in.matrix"), bias, int8), Dense(tensor("out.matrix"), {}, int8),
           RowGate(filter, {bias.begin() + 2 * channels, bias.end()}, findArchitecture("mixer").maxLength)});
    }
  }

  /// Calls `visit(layers done, activations)` after each of the first `layers`.
  template <class Visit>
  void run(const std::vector<Query>& queries, int layers, Visit visit) const {
    const int length = queries[0].peptide->length();
    const auto rows = static_cast<std::int64_t>(queries.size()) * length;
    thread_local std::vector<float> memory;
    float* x = roomFor(memory, rows * (shape_.width + 3 * shape_.channels + feature::kCount));
    float* uv = x + rows * shape_.width;
    float* gated = uv + rows * 2 * shape_.channels;
    float* features = gated + rows * shape_.channels;

    for (std::int64_t row = 0; row < rows; ++row) {
      const Query& query = queries[row / length];
      if (row % length == 0) encode(query, features + row * feature::kCount, feature::kCount);
      std::copy_n(&profiles_[static_cast<std::size_t>(query.profile) * shape_.width], shape_.width,
                  x + row * shape_.width);
    }
    embedding_.apply(features, rows, x, true);
    for (int i = 0; i < layers; ++i) {
      const Layer& layer = layers_[i];
      layer.in.applyNormalised(x, rows, uv);
      layer.gate.apply(uv, rows, length, gated);
      layer.out.apply(gated, rows, x, true);
      visit(i + 1, x);
    }
  }

  const StackShape& shape() const { return shape_; }

 private:
  struct Layer {
    Dense in, out;
    RowGate gate;
  };
  StackShape shape_;
  Dense embedding_;
  std::vector<float> profiles_;
  std::vector<Layer> layers_;
};

struct FastIons {
  FastStack stack;
  Dense presence, intensity;
  int presenceLayers;

  IonValues operator()(const std::vector<Query>& queries, Outputs wanted) const {
    const std::int64_t length = queries[0].peptide->length();
    const auto peptides = static_cast<std::int64_t>(queries.size());
    const auto sites = [&](const Dense& head, const float* x, auto activate) {
      std::vector<float> values(peptides * length * kSiteOutputs);
      head.applyNormalised(x, peptides * length, values.data());
      activate(values.data(), static_cast<std::int64_t>(values.size()));
      // A peptide's last residue has no site after it.
      const std::int64_t ions = (length - 1) * kSiteOutputs;
      for (std::int64_t i = 1; i < peptides; ++i) {
        const float* first = &values[i * length * kSiteOutputs];
        std::copy(first, first + ions, &values[i * ions]);
      }
      values.resize(peptides * ions);
      return values;
    };
    IonValues result;
    const int all = stack.shape().layers;
    stack.run(queries, wanted.intensity ? all : presenceLayers, [&](int done, const float* x) {
      if (wanted.presence && done == presenceLayers) result.presence = sites(presence, x, toProbabilities);
      if (wanted.intensity && done == all) result.intensity = sites(intensity, x, toIntensities);
    });
    return result;
  }
};

struct FastScalar {
  FastStack stack;
  Dense pooled, hidden;
  std::vector<float> profiles, readout;

  /// The head is linear, so it is applied to the mean of a peptide's residues.
  std::vector<float> read(const float* x, const std::vector<Query>& queries) const {
    const int length = queries[0].peptide->length();
    const std::int64_t width = stack.shape().width;
    const auto peptides = static_cast<std::int64_t>(queries.size());
    std::vector<float> means(peptides * width);
    std::vector<float> units(peptides * kReadout);
    for (std::int64_t p = 0; p < peptides; ++p) {
      meanOfNormalisedRows(x + p * length * width, length, stack.shape().width, &means[p * width]);
      std::copy_n(&profiles[std::size_t{kReadout} * queries[p].profile], kReadout, &units[p * kReadout]);
    }
    std::vector<float> sums(peptides * kPooled);
    pooled.apply(means.data(), peptides, sums.data());
    for (float& value : sums) value *= static_cast<float>(length) * kPoolScale;
    hidden.apply(sums.data(), peptides, units.data(), true);
    std::vector<float> gates = units;
    toProbabilities(gates.data(), peptides * kReadout);
    std::vector<float> result(peptides);
    for (std::int64_t p = 0; p < peptides; ++p) {
      result[p] = sums[p * kPooled];
      for (int i = 0; i < kReadout; ++i) result[p] += readout[i] * units[p * kReadout + i] * gates[p * kReadout + i];
    }
    return result;
  }

  std::vector<float> operator()(const std::vector<Query>& queries) const {
    std::vector<float> result;
    const int all = stack.shape().layers;
    stack.run(queries, all, [&](int done, const float* x) {
      if (done == all) result = read(x, queries);
    });
    return result;
  }
};

std::unique_ptr<FastScalar> fastScalar(const TensorFile& file, const StackShape& shape, bool int8) {
  const auto tensor = [&](const char* name) { return file.tensors.at(shape.name + "head." + name); };
  return std::make_unique<FastScalar>(FastScalar{{file, shape, int8},
                                                 headOf(file, shape.name + "head.pooled"),
                                                 {tensor("hidden"), tensor("hidden_bias").values, false},
                                                 tensor("profile").values,
                                                 tensor("readout").values});
}

class FastEngine : public Engine {
 public:
  FastEngine(const ModelSpec& spec, const TensorFile& file, bool int8) : int8_(int8) {
    if (spec.hasIons) {
      ions_ = std::make_unique<FastIons>(FastIons{{file, ionShape(spec.sizes), int8},
                                                  headOf(file, "ions.head.presence"),
                                                  headOf(file, "ions.head.intensity"),
                                                  presenceLayers(spec.sizes)});
    }
    if (spec.hasRetention) retention_ = fastScalar(file, retentionShape(spec.sizes), int8);
    if (spec.hasMobility) mobility_ = fastScalar(file, mobilityShape(spec.sizes), int8);
  }

  std::string name() const override { return int8_ ? "int8 with " + nameOf(instructionSets().back()) : "fp32"; }
  std::size_t batchResidues() const override { return kFastResidues; }
  IonValues ions(const std::vector<Query>& queries, Outputs wanted) const override { return (*ions_)(queries, wanted); }
  std::vector<float> scalars(Task task, const std::vector<Query>& queries) const override {
    return (task == Task::Mobility ? *mobility_ : *retention_)(queries);
  }

 private:
  bool int8_;
  std::unique_ptr<FastIons> ions_;
  std::unique_ptr<FastScalar> retention_, mobility_;
};

}  // namespace

std::unique_ptr<Engine> fastEngine(const ModelSpec& spec, const TensorFile& weights, bool int8) {
  return std::make_unique<FastEngine>(spec, weights, int8);
}

}  // namespace neurotopp::mixer
