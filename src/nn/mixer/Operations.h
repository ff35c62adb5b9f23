/// @file
/// The mixer's two operations that are no matrix product: from LibTorch's own, and fused for training on a CPU.
///
/// Activations are [channel, position * peptide]; see Kernels.h for the other arguments.
#pragma once

#include <ATen/core/Tensor.h>

namespace neurotopp::mixer {

at::Tensor plainNorm(const at::Tensor& x);
at::Tensor plainGate(const at::Tensor& uv, const at::Tensor& bias, const at::Tensor& filter, std::int64_t length);

at::Tensor fusedNorm(const at::Tensor& x);
at::Tensor fusedGate(const at::Tensor& uv, const at::Tensor& bias, const at::Tensor& filter, std::int64_t length);

}  // namespace neurotopp::mixer
