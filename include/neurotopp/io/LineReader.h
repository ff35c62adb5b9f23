/// @file
/// Text files as editors and spreadsheets save them, streamed line by line.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

namespace neurotopp {

/// A longer line is refused. A pin row with 100,000 proteins, or titin on one line, is far shorter.
inline constexpr std::size_t kMaxLineBytes = std::size_t{16} << 20U;

class ByteSource;

/// Reads plain or gzip text in UTF-8 or UTF-16, with or without a BOM, and with LF, CRLF or CR between lines.
/// Throws Error for a file that is missing, unreadable, empty, cut off or binary.
class LineReader {
 public:
  explicit LineReader(const std::string& path);
  LineReader(LineReader&&) noexcept;
  ~LineReader();

  /// The next line as UTF-8, without its ending; valid until the next call. False at the end of the file.
  bool next(std::string_view& line);

  /// What ended the last line; empty if the file just stopped.
  std::string_view ending() const { return ending_; }
  std::size_t lineNumber() const { return lineNumber_; }
  const std::string& path() const;

  /// Throws Error (InputCorrupt) with "'<path>', line <n>: <cause>".
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  enum class Encoding { Utf8, Utf16Little, Utf16Big };
  bool refill();
  void decodeUtf16();

  std::unique_ptr<ByteSource> source_;
  Encoding encoding_ = Encoding::Utf8;
  std::string undecoded_;
  std::string buffer_;
  std::size_t position_ = 0;
  std::size_t lineNumber_ = 0;
  std::string_view ending_;
};

}  // namespace neurotopp
