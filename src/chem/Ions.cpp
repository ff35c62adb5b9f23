#include "neurotopp/chem/Ions.h"

#include <algorithm>

#include "base/Text.h"

namespace neurotopp {
namespace {
constexpr double kPhosphoricAcidMass = 97.9768955;
constexpr std::string_view kLossName = "-H3PO4";
}  // namespace

std::vector<double> ionMzs(const Precursor& precursor) {
  const int length = precursor.peptide.length();
  std::vector<double> mzs(ionCount(length));
  const std::vector<double> masses = residueMasses(precursor.peptide);
  int firstPhosphate = length;
  int lastPhosphate = -1;
  for (const ModifiedSite& site : precursor.peptide.mods) {
    if (site.modification->unimod != kPhosphoUnimod) continue;
    lastPhosphate = std::max(0, std::min(site.position, length - 1));
    firstPhosphate = std::min(firstPhosphate, lastPhosphate);
  }
  const int charges = std::min(precursor.charge, kMaxFragmentCharge);
  const auto fill = [&](const Ion& first, double mass) {
    constexpr double perCharge[kMaxFragmentCharge] = {1.0, 1.0 / 2, 1.0 / 3};
    double* channel = &mzs[ionIndex(first, length)];
    for (int z = 0; z < charges; ++z) channel[z] = mass * perCharge[z] + kProtonMass;
  };
  double b = 0;
  double y = kWaterMass;
  for (int ordinal = 1; ordinal < length; ++ordinal) {
    b += masses[ordinal - 1];
    y += masses[length - ordinal];
    fill({Series::B, ordinal, 1, false}, b);
    fill({Series::Y, ordinal, 1, false}, y);
    if (firstPhosphate < ordinal) fill({Series::B, ordinal, 1, true}, b - kPhosphoricAcidMass);
    if (lastPhosphate >= length - ordinal) fill({Series::Y, ordinal, 1, true}, y - kPhosphoricAcidMass);
  }
  return mzs;
}

std::string ionName(const Ion& ion) {
  std::string name = (ion.series == Series::B ? "b" : "y") + std::to_string(ion.ordinal);
  if (ion.phosphoLoss) name += kLossName;
  return name + "^" + std::to_string(ion.charge);
}

std::optional<Ion> parseIonName(std::string_view name) {
  if (name.size() < 2 || (name[0] != 'b' && name[0] != 'y')) return std::nullopt;
  Ion ion;
  ion.series = name[0] == 'b' ? Series::B : Series::Y;
  const auto [end, error] = std::from_chars(name.data() + 1, name.data() + name.size(), ion.ordinal);
  if (error != std::errc() || ion.ordinal < 1) return std::nullopt;
  name.remove_prefix(end - name.data());
  ion.phosphoLoss = startsWith(name, kLossName);
  if (ion.phosphoLoss) name.remove_prefix(kLossName.size());
  if (name.empty()) return ion;
  if (name.size() != 2 || name[0] != '^' || name[1] < '1' || name[1] > '0' + kMaxFragmentCharge) return std::nullopt;
  ion.charge = name[1] - '0';
  return ion;
}

}  // namespace neurotopp
