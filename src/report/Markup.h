/// @file
/// Keeps users' text as text in HTML, SVG and XML.
#pragma once

#include <string>
#include <string_view>

namespace neurotopp {

/// Safe between tags and inside a quoted attribute. Control characters become spaces.
inline std::string escapeMarkup(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (c == '&' || c == '<' || c == '>' || c == '"' || c == '\'') {
      escaped += "&#" + std::to_string(c) + ";";
    } else {
      escaped += static_cast<unsigned char>(c) < ' ' && c != '\n' ? ' ' : c;
    }
  }
  return escaped;
}

}  // namespace neurotopp
