#include "io/spectra/RecordConsumer.h"

#include <cmath>

#include "base/Text.h"
#include "neurotopp/base/Error.h"

namespace neurotopp {
namespace {

/// What OpenMS holds for a time or a drift time that was never set.
constexpr double kUnsetInOpenMs = -1;

std::string metaText(const OpenMS::MetaInfoInterface& owner, const char* key) {
  return owner.metaValueExists(key) ? std::string(owner.getMetaValue(key).toString()) : std::string();
}

double metaNumber(const OpenMS::MetaInfoInterface& owner, const char* key) {
  if (!owner.metaValueExists(key)) return kUnknown;
  const OpenMS::DataValue& value = owner.getMetaValue(key);
  return value.valueType() == OpenMS::DataValue::DOUBLE_VALUE ? static_cast<double>(value)
                                                              : finiteOrNan(value.toString());
}

IsolatedIon isolatedIon(const OpenMS::Precursor& precursor) {
  IsolatedIon ion{precursor.getMZ() > 0 ? precursor.getMZ() : kUnknown, precursor.getCharge()};
  double target = metaNumber(precursor, "isolation window target m/z");
  if (!(target > 0)) target = ion.mz;
  if (std::isnan(ion.mz)) ion.mz = target;
  const double below = precursor.getIsolationWindowLowerOffset();
  const double above = precursor.getIsolationWindowUpperOffset();
  if (!(below + above > 0)) return ion;
  // Some converters write the window's ends in place of the offsets.
  const bool absolute = below > target / 2 && above > target;
  ion.isolationLow = absolute ? below : target - below;
  ion.isolationHigh = absolute ? above : target + above;
  return ion;
}

/// Where several methods act together, the one that changes the ion series counts.
void addActivation(SpectrumInfo& info, Activation activation) {
  if (info.activation == Activation::Unknown || activation >= Activation::Electron) info.activation = activation;
}

void describePrecursors(const OpenMS::MSSpectrum& spectrum, SpectrumInfo& info) {
  for (const OpenMS::Precursor& precursor : spectrum.getPrecursors()) info.precursors.push_back(isolatedIon(precursor));
  info.collisionEnergy = metaNumber(spectrum, kCollisionEnergyKey);
  if (info.precursors.empty()) return;
  const IsolatedIon& ion = info.precursors.front();
  info.precursorMz = ion.mz;
  info.precursorCharge = ion.charge;
  info.isolationLow = ion.isolationLow;
  info.isolationHigh = ion.isolationHigh;

  const OpenMS::Precursor& first = spectrum.getPrecursors().front();
  for (const double energy : {first.getActivationEnergy(), metaNumber(first, kCollisionEnergyKey),
                              metaNumber(first, "percent collision energy")}) {
    if (std::abs(energy) > 0) info.collisionEnergy = std::abs(energy);
  }
  for (const auto method : first.getActivationMethods()) {
    addActivation(info, activationNamed(OpenMS::Precursor::NamesOfActivationMethodShort[static_cast<int>(method)]));
  }
}

/// Thermo's `FTMS + c NSI cv=-45.00 d Full ms2 445.12@hcd28.00` is right where a converter's terms are coarse or
/// absent.
void readFilterString(std::string_view filter, SpectrumInfo& info) {
  if (startsWith(filter, "FTMS")) info.analyzer = Analyzer::FourierTransform;
  if (startsWith(filter, "ITMS")) info.analyzer = Analyzer::IonTrap;
  if (startsWith(filter, "ASTMS")) info.analyzer = Analyzer::TimeOfFlight;
  if (const auto at = filter.find(" cv="); at != filter.npos && std::isnan(info.faimsVoltage)) {
    const std::string_view rest = filter.substr(at + 4);
    info.faimsVoltage = finiteOrNan(rest.substr(0, rest.find(' ')));
  }
  if (const auto at = filter.find('@'); at != filter.npos) {
    const std::string_view rest = filter.substr(at + 1);
    const Activation named = activationNamed(rest.substr(0, rest.find_first_of("0123456789 ")));
    if (named != Activation::Unknown && info.activation < Activation::Electron) info.activation = named;
  }
}

bool isMassSpectrum(const OpenMS::MSSpectrum& spectrum) {
  using Settings = OpenMS::InstrumentSettings;
  const auto mode = spectrum.getInstrumentSettings().getScanMode();
  return mode != Settings::EMR && mode != Settings::EMISSION && mode != Settings::ABSORPTION;
}

SpectrumInfo describeSpectrum(const OpenMS::MSSpectrum& spectrum) {
  SpectrumInfo info;
  info.nativeId = spectrum.getNativeID();
  if (!isMassSpectrum(spectrum)) return info;
  info.title = metaText(spectrum, "spectrum title");
  if (info.title.empty()) info.title = metaText(spectrum, "TITLE");
  info.scan = scanNumberIn(info.nativeId);
  if (info.scan < 0) info.scan = scanNumberIn(info.title);
  if (info.scan < 0) info.scan = scanNumberIn(metaText(spectrum, "peak list scans"));
  info.msLevel = static_cast<int>(spectrum.getMSLevel());
  if (spectrum.getRT() != kUnsetInOpenMs && std::isfinite(spectrum.getRT())) info.rt = spectrum.getRT();
  for (const OpenMS::ScanWindow& window : spectrum.getInstrumentSettings().getScanWindows()) {
    if (!(window.end > window.begin)) continue;
    info.scanLow = std::fmin(info.scanLow, window.begin);
    info.scanHigh = std::fmax(info.scanHigh, window.end);
  }
  describePrecursors(spectrum, info);
  if (info.msLevel == 0 && !info.precursors.empty()) info.msLevel = 2;
  if (spectrum.getDriftTimeUnit() == decltype(spectrum.getDriftTimeUnit())::FAIMS_COMPENSATION_VOLTAGE) {
    info.faimsVoltage = spectrum.getDriftTime();
  } else if (spectrum.getDriftTime() != kUnsetInOpenMs) {
    info.mobility = spectrum.getDriftTime();
  }
  if (spectrum.metaValueExists(kAnalyzerKey)) {
    info.analyzer = static_cast<Analyzer>(static_cast<int>(spectrum.getMetaValue(kAnalyzerKey)));
  }
  readFilterString(metaText(spectrum, "filter string"), info);
  return info;
}

template <class Container>
Peaks pointsOf(const Container& peaks) {
  Peaks points;
  points.mz.resize(peaks.size());
  points.intensity.resize(peaks.size());
  for (std::size_t i = 0; i < peaks.size(); ++i) {
    points.mz[i] = static_cast<float>(peaks[i].getPosition()[0]);
    points.intensity[i] = static_cast<float>(peaks[i].getIntensity());
  }
  return points;
}

}  // namespace

bool namesMobilityArray(std::string_view name) {
  const std::string words = toLower(name);
  return contains(words, "mobility") || contains(words, "drift time array");
}

void RecordConsumer::add(const OpenMS::MSSpectrum& spectrum) const {
  Record record;
  record.info = describeSpectrum(spectrum);
  if (!isMassSpectrum(spectrum)) return sink_(record);
  const auto type = static_cast<const OpenMS::SpectrumSettings&>(spectrum).getType();
  if (type == OpenMS::SpectrumSettings::SpectrumType::CENTROID) record.shape = PeakShape::Centroid;
  if (type == OpenMS::SpectrumSettings::SpectrumType::PROFILE) record.shape = PeakShape::Profile;
  record.mobilityLimit = metaNumber(spectrum, kMobilityLimitKey);
  record.points = pointsOf(spectrum);
  for (const auto& array : spectrum.getFloatDataArrays()) {
    if (array.empty() || !namesMobilityArray(array.getName())) continue;
    if (array.size() != spectrum.size()) {
      throw Error(Failure::InputCorrupt, "The spectrum " + inQuotes(record.info.nativeId) +
                                             " has another number of ion mobilities than of peaks.");
    }
    record.points.mobility.assign(array.begin(), array.end());
  }
  sink_(record);
}

void RecordConsumer::add(const OpenMS::MSChromatogram& chromatogram) const {
  Record record;
  record.info.nativeId = chromatogram.getNativeID();
  if (chromatogram.getProduct().getMZ() > 0) record.productMz = chromatogram.getProduct().getMZ();
  record.points = pointsOf(chromatogram);
  sink_(record);
}

}  // namespace neurotopp
