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
constexpr int kMaxDropout = 90;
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

Task taskOfTensor(const std::string& name) {
  if (startsWith(name, "rt.")) return Task::Retention;
  return startsWith(name, "im.") ? Task::Mobility : Task::Spectra;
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
  std::vector<char> predicted(mzs.size());
  for (std::size_t i = 0; i < mzs.size(); ++i) predicted[i] = static_cast<char>(mzs[i] > 0);
  if (phosphoLoss && maxFragmentCharge == kMaxFragmentCharge) return predicted;
  for (std::size_t i = 0; i < mzs.size(); ++i) {
    const Ion ion = ionAt(i, precursor.peptide.length());
    if (ion.charge > maxFragmentCharge || (ion.phosphoLoss && !phosphoLoss)) predicted[i] = 0;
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
    const int least = sizes.at(key) == 0 || key == "dropout" ? 0 : 1;
    int limit = endsWith(key, "layers") || endsWith(key, "members") ? kMaxDepth : kMaxSize;
    if (key == "dropout") limit = kMaxDropout;
    if (value < least || value > limit) {
      throw Error(Failure::IllegalParameters, format("The size %s must be from %d to %d.", key.c_str(), least, limit));
    }
    result[key] = value;
  }
  if (result.count("heads") > 0 && result.at("width") % result.at("heads") != 0) {
    throw Error(Failure::IllegalParameters, "The size width must be a multiple of heads.");
  }
  return result;
}

}  // namespace neurotopp
