/// @file
/// Layout: eight bytes of header length, a JSON header, then the tensors' bytes, all little-endian.
#include "neurotopp/nn/TensorFile.h"

#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>

#include "neurotopp/base/Error.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/base/OutputFile.h"

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "tensor files are read by copying their bytes");

namespace neurotopp {
namespace {

using Json = nlohmann::json;

constexpr std::size_t kLengthBytes = 8;
constexpr std::uint64_t kMaxHeaderBytes = 16U << 20U;
constexpr int kMaxHeaderDepth = 4;
constexpr std::size_t kMaxDimensions = 8;
constexpr const char* kChecksumKey = "crc32";

[[noreturn]] void failDamaged(const std::string& origin, const std::string& cause) {
  throw Error(Failure::InputCorrupt, "'" + origin + "' is damaged or is no safetensors model file: " + cause +
                                         ". Copy it again from where it came, or train it anew.");
}

/// Covers the metadata too: they hold retention scales and profile names, which no shape check protects.
std::string checksumOf(const TensorFile& file) {
  uLong crc = 0;
  const auto add = [&crc](const void* data, std::size_t size) {
    if (size > 0) crc = crc32_z(crc, static_cast<const Bytef*>(data), size);
  };
  for (const auto& [key, value] : file.metadata) {
    add(key.c_str(), key.size() + 1);
    add(value.c_str(), value.size() + 1);
  }
  for (const auto& [name, tensor] : file.tensors) {
    add(name.c_str(), name.size() + 1);
    add(tensor.shape.data(), tensor.shape.size() * sizeof(std::int64_t));
    add(tensor.values.data(), tensor.values.size() * sizeof(float));
  }
  return format("%08lx", crc);
}

/// `unclaimed` is what earlier tensors left of the data, so that overlapping ones cannot multiply the memory needed.
StoredTensor readTensor(const std::string& name, const Json& entry, std::string_view data, std::uint64_t& unclaimed,
                        const std::string& origin) {
  const auto fail = [&](const std::string& cause) { failDamaged(origin, "tensor '" + name + "' " + cause); };
  if (entry.at("dtype") != "F32") fail("does not hold 32-bit floats");
  const Json& shape = entry.at("shape");
  if (!shape.is_array() || shape.size() > kMaxDimensions) fail("has an impossible shape");
  StoredTensor tensor;
  std::uint64_t bytes = sizeof(float);
  for (const Json& extent : shape) {
    if (!extent.is_number_unsigned() || extent.get<std::uint64_t>() >= (1U << 30U) || bytes > kMaxTensorFileBytes) {
      fail("has an impossible shape");
    }
    tensor.shape.push_back(extent.get<std::int64_t>());
    bytes *= extent.get<std::uint64_t>();
  }
  const Json& offsets = entry.at("data_offsets");
  if (!offsets.at(0).is_number_unsigned() || !offsets.at(1).is_number_unsigned()) fail("has impossible offsets");
  const auto begin = offsets[0].get<std::uint64_t>();
  const auto end = offsets[1].get<std::uint64_t>();
  if (end > data.size()) fail("reaches past the end of the file, which is probably cut off");
  if (begin > end || end - begin != bytes || bytes > unclaimed) fail("has offsets that do not fit its shape");
  unclaimed -= bytes;
  tensor.values.resize(bytes / sizeof(float));
  if (bytes > 0) std::memcpy(tensor.values.data(), data.data() + begin, bytes);
  if (!std::all_of(tensor.values.begin(), tensor.values.end(), [](float v) { return std::isfinite(v); })) {
    fail("holds values that are not finite");
  }
  return tensor;
}

}  // namespace

TensorFile parseTensorFile(std::string_view bytes, const std::string& origin) {
  if (bytes.empty()) throw Error(Failure::InputEmpty, "The model file '" + origin + "' is empty.");
  if (bytes.size() <= kLengthBytes || bytes[kLengthBytes] != '{') failDamaged(origin, "it has no header");
  std::uint64_t headerBytes = 0;
  std::memcpy(&headerBytes, bytes.data(), kLengthBytes);
  if (headerBytes > kMaxHeaderBytes) failDamaged(origin, "its header claims more than 16 MB");
  if (headerBytes > bytes.size() - kLengthBytes) failDamaged(origin, "it is cut off inside its header");
  const std::string_view data = bytes.substr(kLengthBytes + headerBytes);

  TensorFile file;
  try {
    const auto shallow = [&origin](int depth, Json::parse_event_t, const Json&) {
      if (depth > kMaxHeaderDepth) failDamaged(origin, "its header is nested too deeply");
      return true;
    };
    const Json header = Json::parse(bytes.substr(kLengthBytes, headerBytes), shallow);
    std::uint64_t unclaimed = data.size();
    for (const auto& item : header.items()) {
      if (item.key() == "__metadata__") {
        item.value().get_to(file.metadata);
      } else {
        file.tensors[item.key()] = readTensor(item.key(), item.value(), data, unclaimed, origin);
      }
    }
  } catch (const Json::exception&) {
    failDamaged(origin, "its header cannot be read");
  }
  const auto stated = file.metadata.extract(kChecksumKey);
  if (!stated.empty() && stated.mapped() != checksumOf(file)) failDamaged(origin, "its checksum is wrong");
  return file;
}

TensorFile readTensorFile(const std::string& path) {
  std::error_code problem;
  const std::uintmax_t size = std::filesystem::file_size(path, problem);
  if (problem) {
    throw Error(problem == std::errc::no_such_file_or_directory ? Failure::InputNotFound : Failure::InputNotReadable,
                "Cannot read the model file '" + path + "': " + problem.message() + ".");
  }
  if (size > kMaxTensorFileBytes) {
    throw Error(Failure::IncompatibleInput, "The model file '" + path + "' is larger than the limit of 4 GB.");
  }
  std::string bytes(size, '\0');
  if (!std::ifstream(path, std::ios::binary).read(bytes.data(), static_cast<std::streamsize>(size))) {
    throw Error(Failure::InputNotReadable, "Cannot read the model file '" + path + "': " + std::strerror(errno) + ".");
  }
  return parseTensorFile(bytes, path);
}

void writeTensorFile(const TensorFile& file, const std::string& path) {
  Json header;
  header["__metadata__"] = file.metadata;
  header["__metadata__"][kChecksumKey] = checksumOf(file);
  std::uint64_t offset = 0;
  for (const auto& [name, tensor] : file.tensors) {
    const std::uint64_t end = offset + tensor.values.size() * sizeof(float);
    header[name] = {{"dtype", "F32"}, {"shape", tensor.shape}, {"data_offsets", {offset, end}}};
    offset = end;
  }
  std::string text;
  try {
    text = header.dump();
  } catch (const Json::exception&) {
    throw Error(Failure::IllegalParameters, "Cannot write '" + path + "': a name in it is not valid UTF-8.");
  }
  text.resize((text.size() + kLengthBytes - 1) / kLengthBytes * kLengthBytes, ' ');

  OutputFile out(path);
  const auto put = [&out](const void* data, std::size_t size) {
    out.stream().write(static_cast<const char*>(data), static_cast<std::streamsize>(size));
  };
  const std::uint64_t headerBytes = text.size();
  put(&headerBytes, kLengthBytes);
  put(text.data(), text.size());
  for (const auto& entry : file.tensors) put(entry.second.values.data(), entry.second.values.size() * sizeof(float));
  out.commit();
}

void requireFormat(const TensorFile& file, const std::string& format, int newestVersion, const std::string& origin) {
  const auto stated = file.metadata.find("format");
  if (stated == file.metadata.end() || stated->second != format) {
    throw Error(Failure::IncompatibleInput,
                "'" + origin + "' is not a '" + format + "' file" +
                    (stated == file.metadata.end() ? "." : ", but a '" + stated->second + "' file."));
  }
  const auto text = file.metadata.find("format_version");
  int version = 0;
  if (text != file.metadata.end()) {
    std::from_chars(text->second.data(), text->second.data() + text->second.size(), version);
  }
  if (version < 1) failDamaged(origin, "it states no format version");
  if (version > newestVersion) {
    throw Error(Failure::IncompatibleInput, "'" + origin + "' has the newer format version " + text->second +
                                                "; this NeuroTOPP reads up to version " +
                                                std::to_string(newestVersion) + ". Update NeuroTOPP to use it.");
  }
}

}  // namespace neurotopp
