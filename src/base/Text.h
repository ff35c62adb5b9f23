/// @file
/// Small text functions for parsers. They know ASCII only, and never depend on the locale.
#pragma once

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace neurotopp {

inline bool isDigit(char c) {
  return c >= '0' && c <= '9';
}
inline bool isUpper(char c) {
  return c >= 'A' && c <= 'Z';
}
inline bool isLower(char c) {
  return c >= 'a' && c <= 'z';
}
inline bool isSpace(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}
inline char toLower(char c) {
  return isUpper(c) ? static_cast<char>(c + ('a' - 'A')) : c;
}
inline char toUpper(char c) {
  return isLower(c) ? static_cast<char>(c - ('a' - 'A')) : c;
}

inline std::string toLower(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = toLower(c);
  return result;
}

inline std::string toUpper(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = toUpper(c);
  return result;
}

inline bool equalsIgnoreCase(std::string_view a, std::string_view b) {
  return a.size() == b.size() &&
         std::equal(a.begin(), a.end(), b.begin(), [](char x, char y) { return toLower(x) == toLower(y); });
}

inline bool startsWith(std::string_view text, std::string_view prefix) {
  return text.substr(0, prefix.size()) == prefix;
}

inline bool startsWithIgnoreCase(std::string_view text, std::string_view prefix) {
  return equalsIgnoreCase(text.substr(0, prefix.size()), prefix);
}

inline bool endsWith(std::string_view text, std::string_view suffix) {
  return text.size() >= suffix.size() && text.substr(text.size() - suffix.size()) == suffix;
}

inline bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

/// Without white space at either end. A no-break space, which spreadsheets leave behind, counts as white.
inline std::string_view trim(std::string_view text) {
  constexpr std::string_view noBreak = "\xC2\xA0";
  while (!text.empty() && (isSpace(text.front()) || startsWith(text, noBreak))) {
    text.remove_prefix(isSpace(text.front()) ? 1 : 2);
  }
  while (!text.empty() && (isSpace(text.back()) || endsWith(text, noBreak))) {
    text.remove_suffix(isSpace(text.back()) ? 1 : 2);
  }
  return text;
}

/// Fills `fields` with the parts between delimiters, empty ones included.
inline void split(std::string_view text, char delimiter, std::vector<std::string_view>& fields) {
  fields.clear();
  for (auto end = text.find(delimiter); end != std::string_view::npos; end = text.find(delimiter)) {
    fields.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  fields.push_back(text);
}

/// The value if all of `text` spells one, with or without a plus sign.
template <class Number>
std::optional<Number> toValue(std::string_view text) {
  if (text.size() > 1 && text[0] == '+' && text[1] != '-') text.remove_prefix(1);
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

/// `nan` and `inf` count as numbers.
inline std::optional<double> toNumber(std::string_view text) {
  return toValue<double>(text);
}

inline std::optional<std::int64_t> toInteger(std::string_view text) {
  return toValue<std::int64_t>(text);
}

/// NaN unless the trimmed text spells a finite number.
inline double finiteOrNan(std::string_view text) {
  const auto value = toNumber(trim(text));
  return value && std::isfinite(*value) ? *value : std::nan("");
}

inline void appendUtf8(std::string& text, unsigned code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  unsigned following = 1 + static_cast<unsigned>(code >= 0x800) + static_cast<unsigned>(code >= 0x10000);
  text += static_cast<char>((0xFF80U >> following) | (code >> (6 * following)));
  while (following-- > 0) text += static_cast<char>(0x80U | ((code >> (6 * following)) & 0x3FU));
}

/// The user's text for a message: in quotes, cut short, and with `?` for control characters and broken UTF-8.
std::string inQuotes(std::string_view text);

}  // namespace neurotopp
