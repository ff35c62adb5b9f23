#include "nn/mixer/Bfloat16.h"

#include "base/Simd.h"
#include "nn/mixer/OneDnn.h"

namespace neurotopp::mixer {
namespace {

/// oneDNN exports this beside dnnl_sgemm, with the same arguments, but declares it in no header.
constexpr const char* kBfloat16Product = "dnnl_gemm_bf16bf16f32";
using Bfloat16Product = dnnl_status_t (*)(char, char, dnnl_dim_t, dnnl_dim_t, dnnl_dim_t, float, const std::uint16_t*,
                                          dnnl_dim_t, const std::uint16_t*, dnnl_dim_t, float, float*, dnnl_dim_t);

}  // namespace

bool bfloat16IsFaster() {
  return findInOneDnn(kBfloat16Product) != nullptr && processorHas(dnnl_cpu_isa_avx512_core_bf16);
}

NEUROTOPP_VECTORISED void roundToBfloat16(const float* values, std::int64_t count, std::uint16_t* rounded) {
  using Bits = std::uint32_t __attribute__((may_alias));
  const Bits* bits = reinterpret_cast<const Bits*>(values);  // NOLINT(modernize-use-auto): auto would drop may_alias
#pragma omp simd
  for (std::int64_t i = 0; i < count; ++i) rounded[i] = static_cast<std::uint16_t>((bits[i] + 0x8000U) >> 16);
}

void multiplyRounded(const RoundedFactor& a, const RoundedFactor& b, float* out, bool add) {
  static const auto multiply = reinterpret_cast<Bfloat16Product>(findInOneDnn(kBfloat16Product));
  const std::int64_t columns = b.transposed ? b.rows : b.columns;
  requireSuccess(multiply(a.transposed ? 'T' : 'N', b.transposed ? 'T' : 'N', a.transposed ? a.columns : a.rows,
                          columns, a.transposed ? a.rows : a.columns, 1, a.values, a.columns, b.values, b.columns,
                          add ? 1 : 0, out, columns));
}

}  // namespace neurotopp::mixer
