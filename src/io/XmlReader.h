/// @file
/// Streaming XML on Expat, for plain and gzip files. It loads no schema and no external entity.
#pragma once

#include <cstdint>
#include <exception>
#include <string>
#include <string_view>

struct XML_ParserStruct;

namespace neurotopp {

class XmlTag {
 public:
  XmlTag(std::string_view name, const char** attributes) : name_(name), attributes_(attributes) {}

  /// Without a namespace prefix.
  std::string_view name() const { return name_; }
  /// Empty if the attribute is absent.
  std::string_view text(const char* attribute) const;
  /// NaN unless the attribute holds a finite number.
  double number(const char* attribute) const;
  int integer(const char* attribute, int fallback = 0) const;

 private:
  std::string_view name_;
  const char** attributes_;
};

class XmlReader {
 public:
  virtual ~XmlReader() = default;

  /// Calls the handlers below. Throws Error, naming the line, for a file that is cut off or not well-formed.
  void parse(const std::string& path);

 protected:
  virtual void open(const XmlTag& tag) = 0;
  virtual void close(std::string_view name) = 0;

  /// Appends character data to `target` until the next end tag.
  void collectText(std::string& target) { text_ = &target; }

  /// The bytes of the current tag in the uncompressed file. The end of `<empty/>` is the empty range behind it.
  std::uint64_t tagBegin() const;
  std::uint64_t tagEnd() const;

  [[noreturn]] void fail(const std::string& cause) const;

 private:
  template <class Action>
  static void guarded(void* self, Action action);

  XML_ParserStruct* parser_ = nullptr;
  std::string xmlPath_;
  std::string* text_ = nullptr;
  std::exception_ptr failure_;
};

/// Text that is safe inside a double-quoted attribute.
std::string escapeXml(std::string_view text);

}  // namespace neurotopp
