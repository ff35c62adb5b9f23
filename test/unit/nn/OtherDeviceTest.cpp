/// @file
/// Runs every network on a simulated accelerator, which computes on the CPU but, like CUDA, refuses an operation that
/// mixes its tensors with the CPU's. This finds a tensor left on the wrong device without a GPU.
#include <ATen/EmptyTensor.h>
#include <ATen/native/CPUFallback.h>
#include <ATen/ops/_reshape_alias_native.h>
#include <ATen/ops/as_strided_native.h>
#include <ATen/ops/from_blob.h>
#include <ATen/ops/view_native.h>
#include <c10/core/impl/DeviceGuardImplInterface.h>
#include <torch/library.h>

#include "nn/Optimizer.h"
#include "nn/Toy.h"
#include "nn/training/Losses.h"

namespace neurotopp::test {
namespace {

/// A device type that no installed LibTorch implements.
const at::Device kSimulated(at::DeviceType::IPU, 0);

using SimulatedGuard = c10::impl::NoOpDeviceGuardImpl<at::DeviceType::IPU>;
C10_REGISTER_GUARD_IMPL(IPU, SimulatedGuard);

c10::Storage simulatedStorage(std::size_t bytes) {
  void* memory = std::malloc(bytes + 1);
  return {c10::Storage::use_byte_size_t(), bytes, at::DataPtr(memory, memory, std::free, kSimulated), nullptr, false};
}

at::Tensor simulatedLike(const at::Tensor& shape) {
  at::Tensor tensor = at::detail::make_tensor<c10::TensorImpl>(
      simulatedStorage(shape.storage().nbytes()), c10::DispatchKeySet(c10::DispatchKey::IPU), shape.dtype());
  tensor.unsafeGetTensorImpl()->set_sizes_and_strides(shape.sizes(), shape.strides());
  return tensor;
}

using OptionalType = c10::optional<at::ScalarType>;

at::Tensor simulatedEmpty(at::IntArrayRef size, OptionalType type, c10::optional<at::Layout>, c10::optional<at::Device>,
                          c10::optional<bool>, c10::optional<at::MemoryFormat>) {
  return simulatedLike(at::detail::empty_cpu(size, type.value_or(at::kFloat)));
}

at::Tensor simulatedStrided(at::IntArrayRef size, at::IntArrayRef stride, OptionalType type, c10::optional<at::Layout>,
                            c10::optional<at::Device>, c10::optional<bool>) {
  return simulatedLike(at::detail::empty_strided_cpu(size, stride, type.value_or(at::kFloat)));
}

at::Tensor simulatedCopy(const at::Tensor& from, const at::Tensor& to) {
  if (to.numel() == 0 && from.numel() > 0) {  // the result of an operation that sizes its output itself
    const at::Tensor sized = simulatedEmpty(from.sizes(), to.scalar_type(), {}, {}, {}, {});
    to.unsafeGetTensorImpl()->set_storage_keep_dtype(sized.storage());
    to.unsafeGetTensorImpl()->set_sizes_contiguous(from.sizes());
  }
  const auto onCpu = [](const at::Tensor& t) {
    return t.is_cpu() ? t : at::from_blob(t.data_ptr(), t.sizes(), t.strides(), at::dtype(t.scalar_type()));
  };
  if (to.numel() > 0) onCpu(to).copy_(onCpu(from));
  return to;
}

void simulatedOperation(const c10::OperatorHandle& operation, torch::jit::Stack* stack) {
  const auto check = [&](const at::Tensor& tensor) {
    if (tensor.defined() && tensor.is_cpu() && tensor.dim() > 0) {
      throw Error(Failure::Internal, operation.schema().name() + " got a tensor that was left on the CPU");
    }
  };
  for (const c10::IValue& value : torch::jit::last(*stack, operation.schema().arguments().size())) {
    if (value.isTensor()) check(value.toTensor());
    if (!value.isTensorList()) continue;
    for (const at::Tensor& tensor : value.toTensorVector()) check(tensor);
  }
  at::native::cpu_fallback(operation, stack);
}

TORCH_LIBRARY_IMPL(aten, IPU, library) {
  library.impl("empty.memory_format", simulatedEmpty);
  library.impl("empty_strided", simulatedStrided);
  library.impl("_copy_from",
               [](const at::Tensor& from, const at::Tensor& to, bool) { return simulatedCopy(from, to); });
  library.impl("_copy_from_and_resize", simulatedCopy);
  library.impl("view", at::native::view);
  library.impl("_reshape_alias", at::native::_reshape_alias);
  library.impl("as_strided", at::native::as_strided_tensorimpl);
}

TORCH_LIBRARY_IMPL(_, IPU, library) {
  library.fallback(torch::CppFunction::makeFromBoxedFunction<simulatedOperation>());
}

TEST(SimulatedDevice, RefusesATensorLeftOnTheCpu) {
  const at::Tensor there = toTensor({1, 2}, {2}, kSimulated);
  EXPECT_THAT(toStored(there + there).values, testing::ElementsAre(2, 4));
  EXPECT_ANY_THROW(there + toTensor({1, 2}, {2}, at::kCPU));
  EXPECT_THAT(errorOf([&] { return there.index_select(0, toIndices({1}, {1}, at::kCPU)); }),
              testing::HasSubstr("left on the CPU"));
}

TEST(SimulatedDevice, EveryArchitectureTrainsAndPredictsOnIt) {
  const Observations data = toyData(12, 1);
  for (const std::string& architecture : architectureNames()) {
    SCOPED_TRACE(architecture);
    const TrainingOptions options = toyOptions(architecture, 1);
    const Predictor onCpu(PeptideModel::fromFile(train(data, options).predictor.model().toFile(), "", at::kCPU),
                          Precision::Plain);
    const Predictor there(PeptideModel::fromFile(onCpu.model().toFile(), "", kSimulated));
    const Prediction expected = onCpu.predict(precursorsOf(data))[3];
    const Prediction actual = there.predict(precursorsOf(data))[3];
    EXPECT_THAT(actual.presence, testing::Pointwise(testing::FloatNear(1e-3F), expected.presence));
    EXPECT_THAT(actual.intensity, testing::Pointwise(testing::FloatNear(1e-3F), expected.intensity));
    EXPECT_NEAR(actual.irt, expected.irt, 0.01);

    const Predictor tuned = there.fineTuned(data, {{"toy", {}}, 1});
    for (const auto& [name, weight] : tuned.model().weights.all()) EXPECT_EQ(weight.device(), kSimulated) << name;
    const Prediction after = tuned.predict(precursorsOf(data))[3];
    EXPECT_TRUE(after.presence != actual.presence || after.intensity != actual.intensity);
  }
}

}  // namespace
}  // namespace neurotopp::test
