#include "nn/mixer/Operations.h"

#include <ATen/ops/silu.h>
#include <torch/csrc/autograd/custom_function.h>

#include "neurotopp/base/Parallel.h"
#include "nn/Weights.h"
#include "nn/mixer/Bfloat16.h"
#include "nn/mixer/Kernels.h"
#include "nn/mixer/Layout.h"

namespace neurotopp::mixer {
namespace {

using torch::autograd::AutogradContext;
using Tensors = torch::autograd::variable_list;

float* floats(const at::Tensor& tensor) {
  return tensor.data_ptr<float>();
}

struct FusedNorm : torch::autograd::Function<FusedNorm> {
  static at::Tensor forward(AutogradContext* context, const at::Tensor& x) {
    at::Tensor y = x.new_empty(x.sizes());
    const at::Tensor scale = x.new_empty({x.size(1)});
    normalise(floats(x), x.size(0), x.size(1), floats(y), floats(scale));
    context->save_for_backward({y, scale});
    return y;
  }

  static Tensors backward(AutogradContext* context, const Tensors& gradients) {
    const Tensors saved = context->get_saved_variables();
    const at::Tensor dy = gradients[0].contiguous();
    const at::Tensor dx = dy.new_empty(dy.sizes());
    normaliseGradient(floats(dy), floats(saved[0]), floats(saved[1]), dy.size(0), dy.size(1), floats(dx));
    return {dx};
  }
};

struct FusedGate : torch::autograd::Function<FusedGate> {
  static at::Tensor forward(AutogradContext* context, const at::Tensor& uv, const at::Tensor& bias,
                            const at::Tensor& filter, std::int64_t length) {
    const Extent extent{filter.size(0), length, uv.size(1) / length};
    const at::Tensor mixed = uv.new_empty({extent.channels, length, extent.peptides});
    at::Tensor y = uv.new_empty({extent.channels, extent.row()});
    const GateInputs<const float> in{floats(uv), floats(bias), floats(filter)};
    parallelFor(extent.channels,
                [&](std::size_t c) { gate(in, extent, static_cast<std::int64_t>(c), floats(mixed), floats(y)); });
    context->save_for_backward({uv, bias, filter, mixed});
    return y;
  }

  static Tensors backward(AutogradContext* context, const Tensors& gradients) {
    const Tensors saved = context->get_saved_variables();
    const at::Tensor& mixed = saved[3];
    const Extent extent{mixed.size(0), mixed.size(1), mixed.size(2)};
    const at::Tensor dy = gradients[0].contiguous();
    Tensors d{dy.new_empty(saved[0].sizes()), dy.new_empty(saved[1].sizes()), dy.new_zeros(saved[2].sizes()), {}};
    const GateInputs<const float> in{floats(saved[0]), floats(saved[1]), floats(saved[2])};
    const GateInputs<float> out{floats(d[0]), floats(d[1]), floats(d[2])};
    parallelFor(extent.channels, [&](std::size_t c) {
      gateGradient(in, extent, static_cast<std::int64_t>(c), floats(mixed), floats(dy), out);
    });
    return d;
  }
};

at::Tensor roundedCopy(const at::Tensor& matrix) {
  at::Tensor rounded = matrix.new_empty(matrix.sizes(), at::kBFloat16);
  roundToBfloat16(floats(matrix.contiguous()), matrix.numel(), static_cast<std::uint16_t*>(rounded.data_ptr()));
  return rounded;
}

RoundedFactor factorOf(const at::Tensor& rounded, bool transposed = false) {
  return {static_cast<const std::uint16_t*>(rounded.data_ptr()), rounded.size(0), rounded.size(1), transposed};
}

struct RoundedProduct : torch::autograd::Function<RoundedProduct> {
  static at::Tensor forward(AutogradContext* context, const at::Tensor& weight, const at::Tensor& x,
                            const c10::optional<at::Tensor>& base) {
    const Tensors rounded{roundedCopy(weight), roundedCopy(x)};
    at::Tensor y = base ? base->clone(at::MemoryFormat::Contiguous) : x.new_empty({weight.size(0), x.size(1)});
    multiplyRounded(factorOf(rounded[0]), factorOf(rounded[1]), floats(y), base.has_value());
    context->save_for_backward(rounded);
    context->saved_data["base"] = base.has_value();
    return y;
  }

  static Tensors backward(AutogradContext* context, const Tensors& gradients) {
    const Tensors saved = context->get_saved_variables();
    const at::Tensor dy = roundedCopy(gradients[0]);
    const at::Tensor dWeight = gradients[0].new_empty(saved[0].sizes());
    const at::Tensor dx = gradients[0].new_empty(saved[1].sizes());
    multiplyRounded(factorOf(dy), factorOf(saved[1], true), floats(dWeight), false);
    multiplyRounded(factorOf(saved[0], true), factorOf(dy), floats(dx), false);
    return {dWeight, dx, context->saved_data["base"].toBool() ? gradients[0] : at::Tensor()};
  }
};

}  // namespace

at::Tensor plainNorm(const at::Tensor& x) {
  return x * (x.square().mean(0, true) + kNormEpsilon).rsqrt();
}

at::Tensor plainGate(const at::Tensor& uv, const at::Tensor& bias, const at::Tensor& filter, std::int64_t length) {
  std::vector<std::int64_t> taps;
  for (int to = 0; to < length; ++to) {
    for (int from = 0; from < length; ++from) taps.push_back(tapOf(from - to));
  }
  const std::int64_t channels = filter.size(0);
  const at::Tensor toeplitz = filter.index_select(1, toIndices(taps, {length * length}, uv.device()));
  const at::Tensor biases = bias.view({3, channels, 1, 1});
  const at::Tensor halves = uv.view({2, channels, length, -1}) + biases.narrow(0, 0, 2);
  const at::Tensor mixed = toeplitz.view({channels, length, length}).bmm(halves[1]) + biases[2];
  return (at::silu(halves[0]) * mixed).view({channels, -1});
}

at::Tensor fusedNorm(const at::Tensor& x) {
  return FusedNorm::apply(x.contiguous());
}

at::Tensor fusedGate(const at::Tensor& uv, const at::Tensor& bias, const at::Tensor& filter, std::int64_t length) {
  return FusedGate::apply(uv.contiguous(), bias.contiguous(), filter.contiguous(), length);
}

at::Tensor plainProduct(const at::Tensor& weight, const at::Tensor& x, const at::Tensor& base) {
  return base.defined() ? base.addmm(weight, x) : weight.mm(x);
}

at::Tensor roundedProduct(const at::Tensor& weight, const at::Tensor& x, const at::Tensor& base) {
  return RoundedProduct::apply(weight, x, base.defined() ? c10::make_optional(base) : c10::nullopt);
}

}  // namespace neurotopp::mixer
