#include "neurotopp/io/LineReader.h"

#include <cstring>

#include "base/Text.h"
#include "io/ByteSource.h"
#include "neurotopp/base/Error.h"

namespace neurotopp {
namespace {
constexpr std::size_t kLineChunk = std::size_t{1} << 16U;
}

LineReader::LineReader(const std::string& path) : source_(std::make_unique<ByteSource>(path)) {
  source_->appendTo(buffer_, kLineChunk);
  if (startsWith(buffer_, "PK\x03\x04") || startsWith(buffer_, "\xD0\xCF\x11\xE0")) {
    throw Error(Failure::IncompatibleInput,
                "'" + path + "' is a workbook or a zip archive. Save it as tab-separated text, or unpack it.");
  }
  const bool littleMark = startsWith(buffer_, "\xFF\xFE");
  const bool bigMark = startsWith(buffer_, "\xFE\xFF");
  // Without a mark, UTF-16 shows in the zero bytes of its first letters.
  const auto zerosAt = [&](std::size_t i) {
    return buffer_.size() >= 4 && buffer_[i] == 0 && buffer_[i + 2] == 0 && buffer_[1 - i] != 0;
  };
  if (littleMark || zerosAt(1)) encoding_ = Encoding::Utf16Little;
  if (bigMark || zerosAt(0)) encoding_ = Encoding::Utf16Big;
  if (encoding_ != Encoding::Utf8) {
    undecoded_.swap(buffer_);
    decodeUtf16();
  }
  if (startsWith(buffer_, "\xEF\xBB\xBF")) position_ = 3;
  if (position_ == buffer_.size())
    throw Error(Failure::InputEmpty, "'" + path + "' is empty. Check the step that wrote it.");
}

LineReader::LineReader(LineReader&&) noexcept = default;
LineReader::~LineReader() = default;

const std::string& LineReader::path() const {
  return source_->path();
}

void LineReader::fail(const std::string& cause) const {
  throw Error(Failure::InputCorrupt, "'" + path() + "', line " + std::to_string(lineNumber_) + ": " + cause);
}

void LineReader::decodeUtf16() {
  const std::size_t high = encoding_ == Encoding::Utf16Little ? 1 : 0;
  const auto unit = [&](std::size_t at) {
    return static_cast<unsigned>(static_cast<unsigned char>(undecoded_[at + high])) << 8U |
           static_cast<unsigned char>(undecoded_[at + 1 - high]);
  };
  std::size_t at = 0;
  for (; at + 2 <= undecoded_.size(); at += 2) {
    unsigned code = unit(at);
    if (code >= 0xD800 && code < 0xDC00) {
      if (at + 4 > undecoded_.size()) break;
      at += 2;
      code = 0x10000 + ((code & 0x3FFU) << 10U) + (unit(at) & 0x3FFU);
    }
    appendUtf8(buffer_, code);
  }
  undecoded_.erase(0, at);
}

bool LineReader::refill() {
  buffer_.erase(0, position_);
  position_ = 0;
  if (encoding_ == Encoding::Utf8) return source_->appendTo(buffer_, kLineChunk) > 0;
  if (source_->appendTo(undecoded_, kLineChunk) == 0) {
    if (!undecoded_.empty()) fail("the file ends inside a UTF-16 character. It is cut off; copy it again.");
    return false;
  }
  decodeUtf16();
  return true;
}

bool LineReader::next(std::string_view& line) {
  std::size_t length = 0;
  bool more = true;
  for (;;) {
    // The scan also stops at a zero byte: one in the file, or the one that ends the buffer.
    length += std::strcspn(buffer_.c_str() + position_ + length, "\r\n");
    // The byte after the line's end is needed to tell CR from CRLF.
    if (position_ + length + 1 < buffer_.size() || length > kMaxLineBytes || !more) break;
    more = refill();
  }
  if (position_ == buffer_.size()) return false;
  ++lineNumber_;
  if (length > kMaxLineBytes)
    fail("the line is longer than the limit of 16 MB. Is this a text file of the right kind?");
  const std::string_view rest = std::string_view(buffer_).substr(position_ + length);
  if (rest.empty()) {
    ending_ = "";
  } else if (rest[0] == '\0') {
    fail("the line holds a zero byte. The file is damaged or not text; write it again.");
  } else if (rest[0] == '\n') {
    ending_ = "\n";
  } else {
    ending_ = startsWith(rest, "\r\n") ? "\r\n" : "\r";
  }
  line = std::string_view(buffer_).substr(position_, length);
  position_ += length + ending_.size();
  return true;
}

}  // namespace neurotopp
