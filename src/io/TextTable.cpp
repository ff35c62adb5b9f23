#include "neurotopp/io/TextTable.h"

#include <algorithm>
#include <cmath>

#include "base/Text.h"
#include "neurotopp/base/Error.h"

namespace neurotopp {
namespace {

constexpr std::size_t kMaxTitleLines = 100;

std::string columnKey(std::string_view name) {
  std::string key;
  for (const char c : name) {
    if (c != ' ' && c != '_' && c != '#') key += toLower(c);
  }
  return key;
}

bool hasColumn(const std::vector<std::string>& keys, const ColumnNames& names) {
  return std::any_of(names.begin(), names.end(), [&](const std::string& name) {
    return std::find(keys.begin(), keys.end(), columnKey(name)) != keys.end();
  });
}

}  // namespace

TextTable::TextTable(const std::string& path, const std::vector<ColumnNames>& required) : lines_(path) {
  std::string fewestMissing;
  std::string nearestLine;
  std::size_t mostFound = 0;
  std::string_view line;
  for (std::size_t seen = 0; seen < kMaxTitleLines && lines_.next(line);) {
    if (trim(line).empty()) continue;
    ++seen;
    // With one required column any delimiter may seem to fit, so those that the line has come first.
    std::string delimiters = "\t;,";
    std::stable_partition(delimiters.begin(), delimiters.end(), [&](char c) { return line.find(c) != line.npos; });
    for (const char delimiter : delimiters) {
      delimiter_ = delimiter;
      if (!splitRow(line)) continue;
      header_.clear();
      for (const auto field : fields_) header_.emplace_back(trim(field));
      keys_.resize(header_.size());
      std::transform(header_.begin(), header_.end(), keys_.begin(), columnKey);
      std::string missing;
      std::size_t found = 0;
      for (const ColumnNames& names : required) {
        if (hasColumn(keys_, names)) {
          ++found;
        } else {
          missing += (missing.empty() ? "'" : ", '") + names.front() + "'";
        }
      }
      if (missing.empty()) {
        decimalMarks_.resize(header_.size());
        fields_.clear();
        return;
      }
      if (nearestLine.empty() || found > mostFound) {
        mostFound = found;
        fewestMissing = missing;
        nearestLine = "Line " + std::to_string(lineNumber()) + " reads " + inQuotes(line);
      }
    }
  }
  if (nearestLine.empty())
    throw Error(Failure::InputEmpty, "'" + path + "' holds no table. Check the step that wrote it.");
  throw Error(Failure::InputCorrupt, "'" + path + "' has no column " + fewestMissing + ". " + nearestLine +
                                         ". Name the columns in a header, between tabs, semicolons or commas.");
}

int TextTable::column(const ColumnNames& names) const {
  for (const std::string& name : names) {
    const auto found = std::find(keys_.begin(), keys_.end(), columnKey(name));
    if (found == keys_.end()) continue;
    if (std::find(found + 1, keys_.end(), *found) != keys_.end()) {
      throw Error(Failure::InputCorrupt, "'" + path() + "' has two columns named '" + name + "'. Remove one.");
    }
    return static_cast<int>(found - keys_.begin());
  }
  return -1;
}

/// False if a quote is still open at the end.
bool TextTable::splitRow(std::string_view line) {
  if (line.find('"') == std::string_view::npos) {
    split(line, delimiter_, fields_);
    return true;
  }
  fields_.clear();
  unquoted_.resize(line.size());
  char* out = unquoted_.data();
  char* start = out;
  bool quoted = false;
  bool blank = true;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const char c = line[i];
    if (c == '"' && quoted && i + 1 < line.size() && line[i + 1] == '"') {
      *out++ = line[i++];
    } else if (c == '"' && (quoted || blank)) {
      quoted = !quoted;
      blank = false;
    } else if (c == delimiter_ && !quoted) {
      fields_.emplace_back(start, out - start);
      start = out;
      blank = true;
    } else {
      *out++ = c;
      blank = blank && c == ' ';
    }
  }
  fields_.emplace_back(start, out - start);
  return !quoted;
}

bool TextTable::next() {
  const auto filled = [](std::string_view field) { return !trim(field).empty(); };
  std::string_view line;
  while (lines_.next(line)) {
    if (!splitRow(line)) {
      // A quoted field goes on in the next line.
      const std::size_t first = lineNumber();
      std::string joined(line);
      do {
        if (joined.size() > kMaxLineBytes || lineNumber() > first + kMaxTitleLines || !lines_.next(line)) {
          fail("the quote opened in line " + std::to_string(first) + " is not closed. Close or remove it.");
        }
        joined.append(" ").append(line);
      } while (!contains(line, "\"") || !splitRow(joined));
    }
    if (std::none_of(fields_.begin(), fields_.end(), filled)) continue;
    // Tables that were joined with cat repeat their header.
    const auto isName = [](std::string_view field, const std::string& name) { return trim(field) == name; };
    if (std::equal(fields_.begin(), fields_.end(), header_.begin(), header_.end(), isName)) continue;
    if (fields_.size() > header_.size() &&
        std::any_of(fields_.data() + header_.size(), fields_.data() + fields_.size(), filled)) {
      fail("the row has " + std::to_string(fields_.size()) + " fields and the header " +
           std::to_string(header_.size()) +
           (delimiter_ == ',' ? ". A comma may stand both between fields and in one; save the table with tabs."
                              : ". Name every column, and quote a field that holds the delimiter."));
    }
    return true;
  }
  fields_.clear();
  return false;
}

std::string_view TextTable::text(int column) const {
  return column < 0 || column >= static_cast<int>(fields_.size()) ? std::string_view() : trim(fields_[column]);
}

void TextTable::failField(int column, const std::string& cause) const {
  const std::string name = column < 0 ? "that is missing" : inQuotes(header_.at(column));
  fail("the column " + name + (text(column).empty() ? " is empty" : " holds " + inQuotes(text(column))) + ", " + cause);
}

double TextTable::parseNumber(std::string_view field, int column) const {
  auto value = toNumber(field);
  char mark = value && field.find('.') != std::string_view::npos ? '.' : '\0';
  if (const auto comma = value ? std::string_view::npos : field.find(','); comma != std::string_view::npos) {
    std::string pointed(field);
    pointed[comma] = '.';
    value = toNumber(pointed);
    mark = ',';
    if (!value) failField(column, "but needs a plain number. Save it without thousands separators.");
  }
  if (!value || !std::isfinite(*value)) failField(column, "but needs a number.");
  if (mark != '\0') {
    if (decimalMarks_[column] != '\0' && decimalMarks_[column] != mark) {
      failField(column, "but earlier rows have the other decimal mark. Use one mark, and no thousands separators.");
    }
    decimalMarks_[column] = mark;
  }
  return *value;
}

double TextTable::number(int column) const {
  return parseNumber(text(column), column);
}

std::optional<double> TextTable::optionalNumber(int column) const {
  const auto field = text(column);
  for (const char* absent : {"", "na", "nan", "n/a", "#n/a", "null"}) {
    if (equalsIgnoreCase(field, absent)) return std::nullopt;
  }
  return parseNumber(field, column);
}

int TextTable::integer(int column) const {
  const double value = number(column);
  if (value != std::floor(value) || std::abs(value) > 2e9) failField(column, "but needs a whole number.");
  return static_cast<int>(value);
}

int TextTable::charge(int column) const {
  auto field = text(column);
  if (endsWith(field, "+")) field = trim(field.substr(0, field.size() - 1));
  const double value = parseNumber(field, column);
  if (value != std::floor(value) || value < 1 || value > 1000) failField(column, "but needs a charge such as 2 or 2+.");
  return static_cast<int>(value);
}

bool TextTable::flag(int column) const {
  const std::string field = toLower(text(column));
  if (field == "1" || field == "true" || field == "yes" || field == "1.0" || field == "1,0") return true;
  if (field.empty() || field == "0" || field == "false" || field == "no" || field == "0.0" || field == "0,0")
    return false;
  failField(column, "but needs 1 or 0.");
}

}  // namespace neurotopp
