#include <fstream>
#include <sstream>

#include "base/Text.h"
#include "chem/UniMod.h"
#include "neurotopp/base/Error.h"

namespace neurotopp {
namespace {

/// The value of the first attribute of this name in `text`.
std::string_view attributeIn(std::string_view text, const std::string& name) {
  const auto start = text.find(name + "=\"");
  if (start == std::string_view::npos) return {};
  text.remove_prefix(start + name.size() + 2);
  return text.substr(0, text.find('"'));
}

/// Calls `visit` with the text from each `open` to the next `close`.
template <class Visit>
void forEachBetween(std::string_view text, std::string_view open, std::string_view close, Visit visit) {
  for (auto at = text.find(open); at != std::string_view::npos; at = text.find(open, at)) {
    const auto end = text.find(close, at);
    visit(text.substr(at, end - at));
    at = end;
  }
}

UniModEntry readEntry(std::string_view record) {
  UniModEntry entry;
  Modification& mod = entry.modification;
  mod.name = attributeIn(record, "title");
  if (const auto at = mod.name.find("&gt;"); at != std::string::npos) mod.name.replace(at, 4, ">");
  mod.unimod = static_cast<int>(toInteger(attributeIn(record, "record_id")).value_or(0));
  forEachBetween(record, "<umod:specificity", ">", [&](std::string_view tag) {
    const auto site = attributeIn(tag, "site");
    const auto position = attributeIn(tag, "position");
    if (site.empty()) return;
    entry.sites += site.size() == 1 ? site[0] : toLower(site[0]);
    if (site.size() == 1 ? position == "Anywhere" : startsWith(position, "Any ")) entry.anywhere += entry.sites.back();
    if (site.size() == 1 && position == "Any N-term") entry.first += site[0];
  });
  forEachBetween(record, "<umod:delta", "</umod:delta>", [&](std::string_view delta) {
    mod.mass = toNumber(attributeIn(delta, "mono_mass")).value_or(0);
    forEachBetween(delta, "<umod:element", ">", [&](std::string_view tag) {
      auto symbol = attributeIn(tag, "symbol");
      while (!symbol.empty() && isDigit(symbol[0])) symbol.remove_prefix(1);
      if (contains(" Li B Cr Fe Se Mo Ru Pd Cd W Pt Hg ", ' ' + std::string(symbol) + ' '))
        entry.rareLightIsotope = true;
      const auto element = symbol.size() == 1 ? std::string_view("CHNOSP").find(symbol[0]) : std::string_view::npos;
      if (element == std::string_view::npos) return;
      mod.composition[element] += static_cast<int>(toInteger(attributeIn(tag, "number")).value_or(0));
    });
  });
  return entry;
}

}  // namespace

std::vector<UniModEntry> readUniMod(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  std::vector<UniModEntry> entries;
  forEachBetween(text.str(), "<umod:mod ", "</umod:mod>", [&](auto record) { entries.push_back(readEntry(record)); });
  if (entries.empty())
    throw Error(Failure::InputNotReadable, "'" + path + "' holds no modification. Reinstall OpenMS.");
  return entries;
}

}  // namespace neurotopp
