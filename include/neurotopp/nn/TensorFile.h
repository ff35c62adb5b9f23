/// @file
/// The safetensors container: named float arrays and text metadata. It holds no code, and needs no LibTorch.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace neurotopp {

/// Files above this size are refused unread. The largest network of the papers takes a tenth of it.
inline constexpr std::uint64_t kMaxTensorFileBytes = std::uint64_t{4} << 30U;

struct StoredTensor {
  std::vector<std::int64_t> shape;
  std::vector<float> values;  ///< Row-major.
};

struct TensorFile {
  std::map<std::string, std::string> metadata;
  std::map<std::string, StoredTensor> tensors;
};

/// Throws Error, naming `origin`, for anything damaged: bad offsets, values that are not finite, a wrong checksum.
TensorFile parseTensorFile(std::string_view bytes, const std::string& origin);
TensorFile readTensorFile(const std::string& path);

/// Writes the file whole or not at all, with a checksum in its metadata. Equal content gives equal bytes.
void writeTensorFile(const TensorFile& file, const std::string& path);

/// Throws Error unless the metadata say `format` and a `format_version` of at most `newestVersion`.
void requireFormat(const TensorFile& file, const std::string& format, int newestVersion, const std::string& origin);

}  // namespace neurotopp
