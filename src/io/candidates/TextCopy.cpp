#include "io/candidates/TextCopy.h"

#include <zlib.h>

#include <cerrno>
#include <cstring>
#include <map>
#include <utility>

#include "base/Text.h"
#include "base/Writing.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/io/LineReader.h"

namespace neurotopp {

CopyOutput::CopyOutput(const std::string& path)
    : path_(path),
      output_(path),
      file_(gzopen(output_.temporaryPath().c_str(), endsWith(toLower(path), ".gz") ? "wbe3" : "wbeT")) {
  if (file_ == nullptr) fail();
  gzbuffer(file_, 1U << 18U);
}

CopyOutput::~CopyOutput() {
  if (file_ != nullptr) gzclose(file_);
}

void CopyOutput::fail() const {
  failToWrite(path_, std::strerror(errno));
}

void CopyOutput::write(std::string_view text) {
  if (!text.empty() && gzfwrite(text.data(), 1, text.size(), file_) != text.size()) fail();
}

void CopyOutput::commit() {
  if (gzclose(std::exchange(file_, nullptr)) != Z_OK) fail();
  output_.commit();
}

std::vector<const Column*> mergeColumns(const std::vector<Column>& kept, const std::vector<Column>& fresh) {
  std::map<std::string_view, const Column*> byName;
  for (const Column& column : kept) byName[column.name] = &column;
  for (const Column& column : fresh) byName[column.name] = &column;
  std::vector<const Column*> merged;
  merged.reserve(byName.size());
  for (const auto& [name, column] : byName) merged.push_back(column);
  return merged;
}

void appendValue(std::string& text, float value) {
  char digits[32];
  // Percolator's reader takes a subnormal number for an error.
  if (std::abs(value) < 1e-30F) value = 0;
  text.append(digits, std::to_chars(std::begin(digits), std::end(digits), value).ptr);
}

LineKind kindOfLine(std::string_view line, std::string_view firstName) {
  if (trim(line).empty()) return LineKind::Blank;
  const std::string_view first = line.substr(0, line.find('\t'));
  if (firstName.empty() || first == firstName) return LineKind::Header;
  return equalsIgnoreCase(trim(first), "DefaultDirection") ? LineKind::Weights : LineKind::Row;
}

void failAsChanged(const std::string& path) {
  throw Error(Failure::InputCorrupt,
              "'" + path + "' changed while it was being scored. Let its writer finish, and run again.");
}

namespace {

/// Where an output field comes from: one of the new columns, or else the input's field of this index.
struct FieldSource {
  const Column* column = nullptr;
  std::size_t field = 0;
};

std::vector<FieldSource> arrangeFields(const std::vector<std::string_view>& header, std::size_t insertAt,
                                       const std::string& prefix, const std::vector<Column>& columns) {
  std::vector<FieldSource> sources;
  std::map<std::string, FieldSource> ours;
  for (std::size_t field = 0; field < insertAt; ++field) {
    if (!startsWith(header[field], prefix) || !ours.emplace(header[field], FieldSource{nullptr, field}).second) {
      sources.push_back({nullptr, field});
    }
  }
  for (const Column& column : columns) ours[prefix + column.name] = {&column, 0};
  for (const auto& [name, source] : ours) sources.push_back(source);
  return sources;
}

}  // namespace

void copyWithColumns(const std::string& from, const std::string& to, std::size_t insertAt, const std::string& prefix,
                     const std::vector<Column>& columns, std::size_t rows, const NumberedField& numbered) {
  LineReader lines(from);
  CopyOutput output(to);
  std::vector<FieldSource> sources;
  std::vector<std::string_view> fields;
  std::string firstName;
  std::string text;
  std::size_t row = 0;
  for (std::string_view line; lines.next(line);) {
    const LineKind kind = kindOfLine(line, firstName);
    text.clear();
    if (kind == LineKind::Blank) {
      text = line;
    } else {
      split(line, '\t', fields);
      if (kind == LineKind::Weights) {
        // Percolator takes a short row of weights for one with zeros at its end.
        while (trim(fields.back()).empty()) fields.pop_back();
        if (fields.size() < insertAt) fields.resize(insertAt, "0");
      }
      if (fields.size() < insertAt || (kind == LineKind::Row && row == rows)) failAsChanged(from);
      if (firstName.empty()) {
        firstName = fields[0];
        sources = arrangeFields(fields, insertAt, prefix, columns);
      }
      for (const FieldSource& source : sources) {
        if (source.column == nullptr && kind == LineKind::Row && source.field == numbered.field &&
            !numbered.numbers.empty()) {
          text += std::to_string(numbered.numbers[row]);
        } else if (source.column == nullptr) {
          text += fields[source.field];
        } else if (kind == LineKind::Header) {
          text.append(prefix).append(source.column->name);
        } else {
          appendValue(text, kind == LineKind::Row ? source.column->values[row] : 0);
        }
        text += '\t';
      }
      for (std::size_t field = insertAt; field < fields.size(); ++field) text.append(fields[field]) += '\t';
      text.pop_back();
      if (kind == LineKind::Row) ++row;
    }
    output.write(text.append(lines.ending() == "\r" ? "\n" : lines.ending()));
  }
  if (row != rows) failAsChanged(from);
  output.commit();
}

}  // namespace neurotopp
