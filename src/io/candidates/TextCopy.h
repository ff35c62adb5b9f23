/// @file
/// Writing copies of text files.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "neurotopp/base/OutputFile.h"
#include "neurotopp/io/Candidates.h"

struct gzFile_s;

namespace neurotopp {

/// An OutputFile for text, compressed if its name ends in `.gz`.
class CopyOutput {
 public:
  explicit CopyOutput(const std::string& path);
  CopyOutput(const CopyOutput&) = delete;
  CopyOutput& operator=(const CopyOutput&) = delete;
  ~CopyOutput();

  void write(std::string_view text);
  void commit();

 private:
  [[noreturn]] void fail() const;

  std::string path_;
  OutputFile output_;
  gzFile_s* file_;
};

/// `fresh`, and those of `kept` that it does not replace, sorted by name.
std::vector<const Column*> mergeColumns(const std::vector<Column>& kept, const std::vector<Column>& fresh);

/// The shortest text that reads back as the same value.
void appendValue(std::string& text, float value);

/// What a line of a tab-separated file of candidates is.
enum class LineKind { Blank, Header, Weights, Row };

/// `firstName` is the first field of the header, which files joined with `cat` repeat.
LineKind kindOfLine(std::string_view line, std::string_view firstName);

/// New content for one field of every row; no change if there are no numbers.
struct NumberedField {
  std::size_t field = 0;
  std::vector<std::int64_t> numbers;
};

/// Copies a tab-separated file, with `columns` before the field `insertAt`. Columns that already have `prefix` move
/// there too, unless they are replaced. Every other field, and every line ending but a bare CR, stays as it is.
void copyWithColumns(const std::string& from, const std::string& to, std::size_t insertAt, const std::string& prefix,
                     const std::vector<Column>& columns, std::size_t rows, const NumberedField& numbered = {});

/// The error for an input that is not the one that was read.
[[noreturn]] void failAsChanged(const std::string& path);

}  // namespace neurotopp
