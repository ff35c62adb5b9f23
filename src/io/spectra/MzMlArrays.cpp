#include "io/spectra/MzMlArrays.h"

#include <optional>

#include "io/spectra/PlainFloats.h"
#include "io/spectra/RecordConsumer.h"
#include "io/spectra/Sax.h"

namespace neurotopp {
namespace {

class DecodedArrays {
 public:
  DecodedArrays(std::vector<EncodedArray>& arrays, const std::string& path, std::string nativeId)
      : arrays_(arrays), path_(path), nativeId_(std::move(nativeId)) {}

  /// Empty if there is no array of this name.
  std::optional<std::vector<double>> take(const char* name) const {
    for (EncodedArray& array : arrays_) {
      if (array.meta.getName() == name) return decode(array);
    }
    return {};
  }

  [[noreturn]] void fail(const std::string& cause) const { failAtRecord(path_, nativeId_, cause); }

 private:
  /// OpenMS drops the rest of a number in silence, and its numpress decoder overruns its buffers for one.
  void checkLength(const EncodedArray& array) const {
    const std::size_t digits = array.base64.find_last_not_of('=') + 1;
    std::size_t unit = array.precision == EncodedArray::PRE_64 ? 8 : 4;
    if (array.np_compression != OpenMS::MSNumpressCoder::NONE) {
      unit = array.np_compression == OpenMS::MSNumpressCoder::SLOF ? 2 : 1;
    }
    if (!array.compression && digits * 6 / 8 % unit != 0) fail("an array ends inside a number");
  }

  std::vector<double> decode(EncodedArray& encoded) const {
    if (sax::holdsNoNumber(encoded.base64, encoded.compression)) return {};
    if (encoded.data_type == EncodedArray::DT_FLOAT && encoded.np_compression == OpenMS::MSNumpressCoder::NONE &&
        encoded.unit_multiplier == 1) {
      const PlainFloats plain{encoded.base64, encoded.precision == EncodedArray::PRE_64, encoded.compression,
                              encoded.size};
      if (auto values = plain.decode()) return std::move(*values);
    }
    checkLength(encoded);
    sax::padBase64(encoded.base64);
    std::vector<EncodedArray> one;
    EncodedArray& array = one.emplace_back(std::move(encoded));
    try {
      OpenMS::Internal::MzMLHandlerHelper::decodeBase64Arrays(one, true);
    } catch (const OpenMS::Exception::BaseException&) {
      fail(array.compression ? "its zlib data are damaged" : "its numpress data are damaged");
    }
    std::vector<double> values = std::move(array.floats_64);
    values.insert(values.end(), array.floats_32.begin(), array.floats_32.end());
    values.insert(values.end(), array.ints_32.begin(), array.ints_32.end());
    values.insert(values.end(), array.ints_64.begin(), array.ints_64.end());
    return values;
  }

  std::vector<EncodedArray>& arrays_;
  const std::string& path_;
  std::string nativeId_;
};

/// False if there is no array of positions, as in a UV spectrum.
template <class Container>
bool fillPoints(const DecodedArrays& arrays, const char* positionName, Container& points) {
  const auto positions = arrays.take(positionName);
  if (!positions) return false;
  const std::vector<double> intensities = arrays.take("intensity array").value_or(std::vector<double>());
  if (positions->size() != intensities.size()) arrays.fail("its arrays differ in length");
  points.resize(positions->size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    points[i].getPosition()[0] = (*positions)[i];
    points[i].setIntensity(static_cast<float>(intensities[i]));
  }
  return true;
}

}  // namespace

void fillFromArrays(std::vector<EncodedArray>& arrays, OpenMS::MSSpectrum& spectrum, const std::string& path) {
  const DecodedArrays decoded(arrays, path, spectrum.getNativeID());
  if (!fillPoints(decoded, "m/z array", spectrum)) {
    const auto intensities = decoded.take("intensity array");
    if (spectrum.getMSLevel() > 0 && intensities && !intensities->empty()) decoded.fail("it has no m/z array");
    return;
  }
  const auto mobilities = decoded.take(kMobilityArrayName);
  if (!mobilities || mobilities->empty()) return;
  if (mobilities->size() != spectrum.size()) decoded.fail("its arrays differ in length");
  auto& array = spectrum.getFloatDataArrays().emplace_back();
  array.setName(kMobilityArrayName);
  array.assign(mobilities->begin(), mobilities->end());
}

void fillFromArrays(std::vector<EncodedArray>& arrays, OpenMS::MSChromatogram& chromatogram, const std::string& path) {
  fillPoints(DecodedArrays(arrays, path, chromatogram.getNativeID()), "time array", chromatogram);
}

}  // namespace neurotopp
