#include "chem/OpenMsSpelling.h"

#include <algorithm>
#include <cmath>

#include "base/Text.h"
#include "chem/UniMod.h"
#include "neurotopp/base/Log.h"

namespace neurotopp {
namespace {

/// Every supported version of OpenMS knows the accessions up to this one.
constexpr int kNewestKnown = 1900;

/// OpenMS 2.6 takes an element's lightest isotope for its main one, and misreads the formulas of two ICAT reagents.
bool isMisweighed(const Modification* modification) {
  const UniModEntry* entry = modification == nullptr ? nullptr : uniModEntry(modification->unimod);
  return entry != nullptr && (entry->rareLightIsotope || modification->unimod == 12 || modification->unimod == 13);
}

struct SiteTag {
  int count = 0;
  double mass = 0;
  const Modification* modification = nullptr;  ///< If it is the only one.

  void add(const SiteTag& other) {
    modification = count == 0 ? other.modification : nullptr;
    count += other.count;
    mass += other.mass;
  }

  bool listedAt(std::string UniModEntry::*sites, char site) const {
    const UniModEntry* entry =
        modification == nullptr || modification->unimod > kNewestKnown ? nullptr : uniModEntry(modification->unimod);
    return entry != nullptr && !isMisweighed(modification) && (entry->*sites).find(site) != std::string::npos;
  }
};

}  // namespace

std::string spellForOpenMs(const Peptide& peptide, bool massesOnly) {
  if (peptide.mods.empty()) return peptide.sequence;
  const std::string sites = 'n' + peptide.sequence + 'c';
  std::vector<SiteTag> tags(sites.size());
  for (const ModifiedSite& site : peptide.mods)
    tags[site.position + 1].add({1, site.modification->mass, site.modification});

  // What an outer residue may carry only there, such as pyro-Glu, OpenMS keeps on the terminus, and it drops whatever
  // else it found there. It may take a mass for such a modification too. Adding the two keeps every fragment.
  const auto foldInto = [&](std::size_t terminus, std::size_t outer) {
    const bool stays = tags[outer].listedAt(&UniModEntry::anywhere, sites[outer]) || sites[outer] == 'X';
    if (tags[terminus].count == 0 || tags[outer].count == 0 || stays) return;
    tags[terminus].add(tags[outer]);
    tags[outer] = {};
  };
  foldInto(0, 1);
  foldInto(sites.size() - 1, sites.size() - 2);

  std::vector<std::string> texts(sites.size());
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const SiteTag& tag = tags[i];
    if (tag.count == 0) continue;
    const bool listed =
        tag.listedAt(&UniModEntry::anywhere, sites[i]) || (i == 1 && tag.listedAt(&UniModEntry::first, sites[i]));
    if (listed && !massesOnly) {
      texts[i] = format("(UniMod:%d)", tag.modification->unimod);
    } else if (isUpper(sites[i]) && std::isnan(residueMass(sites[i]))) {
      // A letter with no mass of its own takes no shift, only a total.
      texts[i] = tag.mass > 0 ? format("[%.6f]", tag.mass) : "";
    } else if (std::abs(tag.mass) > 1e-6) {
      // The exact mass would lead OpenMS back to the entry.
      texts[i] = format("[%+.6f]", tag.mass + (isMisweighed(tag.modification) ? 2e-5 : 0));
    }
  }
  return spellWithTags(peptide.sequence, texts);
}

bool openMsReadsMspMods(const Peptide& peptide) {
  const int last = peptide.length() - 1;
  int taken = -1;
  for (const auto& [position, modification] : peptide.mods) {
    const int place = std::clamp(position, 0, last);
    const SiteTag tag{1, modification->mass, modification};
    const char site = position < 0 ? 'n' : position > last ? 'c' : peptide.sequence[position];
    const bool listed = position == 0 ? tag.listedAt(&UniModEntry::first, site)
                                      : position != last && tag.listedAt(&UniModEntry::anywhere, site);
    if (!listed || place == taken || modification->name.find_first_of(" ,/") != std::string::npos) return false;
    taken = place;
  }
  return true;
}

std::string spellWithTags(std::string_view sequence, const std::vector<std::string>& tags) {
  std::string text = tags.front().empty() ? "" : "." + tags.front();
  for (std::size_t i = 0; i < sequence.size(); ++i) text.append(1, sequence[i]).append(tags[i + 1]);
  return tags.back().empty() ? text : text + "." + tags.back();
}

}  // namespace neurotopp
