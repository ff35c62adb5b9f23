/// @file
/// The mixer's operations: from LibTorch's own, and fused or rounded for training on a CPU.
///
/// Activations are [channel, position * peptide]; see Kernels.h for the other arguments.
#pragma once

#include <ATen/core/Tensor.h>

namespace neurotopp::mixer {

at::Tensor plainNorm(const at::Tensor& x);
at::Tensor plainGate(const at::Tensor& uv, const at::Tensor& bias, const at::Tensor& filter, std::int64_t length);

at::Tensor fusedNorm(const at::Tensor& x);
at::Tensor fusedGate(const at::Tensor& uv, const at::Tensor& bias, const at::Tensor& filter, std::int64_t length);

/// weight * x, plus `base` if that is defined.
at::Tensor plainProduct(const at::Tensor& weight, const at::Tensor& x, const at::Tensor& base);
/// The same through Bfloat16.h, in the gradients too.
at::Tensor roundedProduct(const at::Tensor& weight, const at::Tensor& x, const at::Tensor& base);

}  // namespace neurotopp::mixer
