#include "nn/Architecture.h"

#include <algorithm>
#include <cmath>

#include "base/Text.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/nn/Training.h"

namespace neurotopp {
namespace {

constexpr int kMaxSize = 4096;
constexpr int kMaxDepth = 64;
constexpr double kMaxModificationMass = 20000;

const std::vector<Architecture>& architectures() {
  static const std::vector<Architecture> all{mixerArchitecture(), alphaFragArchitecture(), prositArchitecture(),
                                             dmssArchitecture(), deepPhosphoArchitecture()};
  return all;
}

}  // namespace

std::vector<std::string> architectureNames() {
  std::vector<std::string> names;
  for (const Architecture& architecture : architectures()) names.push_back(architecture.name);
  return names;
}

std::map<std::string, int> architectureSizes(const std::string& name) {
  return findArchitecture(name).sizes;
}

const Architecture& findArchitecture(const std::string& name) {
  std::string known;
  for (const Architecture& architecture : architectures()) {
    if (architecture.name == name) return architecture;
    known += " " + architecture.name;
  }
  throw Error(Failure::IncompatibleInput,
              "Unknown architecture " + inQuotes(name) + ". This version has:" + known + ".");
}

std::string Architecture::whyUnsupported(const Peptide& peptide, int charge) const {
  if (peptide.length() < minLength) return format("shorter than %d residues", minLength);
  if (peptide.length() > maxLength) return format("longer than %d residues", maxLength);
  if (!hasStandardResidues(peptide)) return "non-standard residue";
  if (charge < 1) return "no charge";
  if (charge > maxCharge) return format("charge above %d", maxCharge);
  const bool plausible = std::all_of(peptide.mods.begin(), peptide.mods.end(), [](const ModifiedSite& site) {
    return std::abs(site.modification->mass) <= kMaxModificationMass;
  });
  if (!plausible || (supportsModifications && !supportsModifications(peptide))) return "unsupported modification";
  return "";
}

std::vector<char> Architecture::predictedIons(const Precursor& precursor) const {
  const std::vector<double> mzs = ionMzs(precursor);
  const std::size_t channels = phosphoLoss ? kIonChannels : kIonChannels / 2;
  std::vector<char> predicted(mzs.size());
  for (std::size_t site = 0; site < mzs.size(); site += kIonChannels) {
    for (std::size_t series = site; series < site + channels; series += kMaxFragmentCharge) {
      for (int z = 0; z < maxFragmentCharge; ++z) predicted[series + z] = static_cast<char>(mzs[series + z] > 0);
    }
  }
  return predicted;
}

Sizes Architecture::sizesWith(const Sizes& changes) const {
  Sizes result = sizes;
  for (const auto& [key, value] : changes) {
    if (sizes.count(key) == 0) {
      std::string known;
      for (const auto& size : sizes) known += format(" %s=%d", size.first.c_str(), size.second);
      throw Error(Failure::IllegalParameters, name + " has no size " + inQuotes(key) + ". It has:" + known + ".");
    }
    const int limit = endsWith(key, "layers") || endsWith(key, "members") ? kMaxDepth : kMaxSize;
    if (value < 1 || value > limit) {
      throw Error(Failure::IllegalParameters, format("The size %s must be from 1 to %d.", key.c_str(), limit));
    }
    result[key] = value;
  }
  if (result.count("heads") > 0 && result.at("width") % result.at("heads") != 0) {
    throw Error(Failure::IllegalParameters, "The size width must be a multiple of heads.");
  }
  return result;
}

}  // namespace neurotopp
