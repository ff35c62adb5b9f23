/// @file
/// mzML 1.1, indexed or not. Only the terms that scoring needs are read, and no vocabulary is loaded.
#include <cmath>
#include <map>
#include <utility>

#include "base/Text.h"
#include "io/XmlReader.h"
#include "io/spectra/Records.h"

namespace neurotopp {
namespace {

/// Accessions of the PSI-MS vocabulary.
enum Term {
  kScanStartTime = 1000016,
  kBareMz = 1000040,
  kChargeState = 1000041,
  kCollisionEnergy = 1000045,
  kCentroidSpectrum = 1000127,
  kProfileSpectrum = 1000128,
  kNormalizedEnergy = 1000138,
  kScanWindowUpper = 1000500,
  kScanWindowLower = 1000501,
  kMsLevel = 1000511,
  kMzArray = 1000514,
  kIntensityArray = 1000515,
  kInteger32 = 1000519,
  kFloat32 = 1000521,
  kInteger64 = 1000522,
  kFloat64 = 1000523,
  kZlib = 1000574,
  kNoCompression = 1000576,
  kMs1Spectrum = 1000579,
  kTimeArray = 1000595,
  kSelectedIonMz = 1000744,
  kPeakListScans = 1000797,
  kSpectrumTitle = 1000796,
  kIsolationTarget = 1000827,
  kIsolationBelow = 1000828,
  kIsolationAbove = 1000829,
  kLinear = 1002312,
  kPic = 1002313,
  kSlof = 1002314,
  kDriftTime = 1002476,
  kLinearZlib = 1002746,
  kPicZlib = 1002747,
  kSlofZlib = 1002748,
  kInverseMobility = 1002815,
};

template <class Text>
struct Parameter {
  int term;
  Text name, value, unit;
};

double secondsPer(std::string_view unit) {
  if (unit == "UO:0000031" || unit == "MS:1000038" || startsWith(unit, "minute")) return 60;
  if (unit == "UO:0000028" || unit == "millisecond") return 1e-3;
  return unit == "UO:0000032" || unit == "hour" ? 3600 : 1;
}

class MzMlReader : public XmlReader {
 public:
  MzMlReader(RecordKind kind, const RecordSink& sink)
      : element_(kind == RecordKind::Spectrum ? "spectrum" : "chromatogram"), sink_(sink) {}

 private:
  enum class Part { Outside, Record, Precursor, Product, Array };

  void open(const XmlTag& tag) override {
    const std::string_view name = tag.name();
    if (name == "cvParam" || name == "userParam") {
      if (part_ == Part::Outside && group_ == nullptr) return;
      const auto accession = tag.text("accession");
      const int term = startsWith(accession, "MS:") ? toValue<int>(accession.substr(3)).value_or(0) : 0;
      const auto unit = tag.text("unitAccession").empty() ? tag.text("unitName") : tag.text("unitAccession");
      if (group_ == nullptr) return apply({term, tag.text("name"), tag.text("value"), unit});
      group_->push_back({term, std::string(tag.text("name")), std::string(tag.text("value")), std::string(unit)});
    } else if (name == "referenceableParamGroup") {
      group_ = &groups_[std::string(tag.text("id"))];
    } else if (name == element_) {
      record_ = {};
      record_.info.nativeId = tag.text("id");
      record_.info.scan = scanNumberIn(record_.info.nativeId);
      target_ = below_ = above_ = kUnknown;
      precursors_ = 0;
      part_ = Part::Record;
    } else if (part_ != Part::Outside) {
      openInRecord(tag);
    }
  }

  void openInRecord(const XmlTag& tag) {
    const std::string_view name = tag.name();
    if (name == "referenceableParamGroupRef") {
      for (const auto& p : groups_[std::string(tag.text("ref"))]) apply({p.term, p.name, p.value, p.unit});
    } else if (name == "precursor") {
      part_ = Part::Precursor;
      ++precursors_;
    } else if (name == "product") {
      part_ = Part::Product;
    } else if (name == "binaryDataArray") {
      part_ = Part::Array;
      array_ = {};
      unknownCompression_.clear();
      array_.data.reserve(std::clamp(tag.integer("encodedLength"), 0, 1 << 24));
    } else if (name == "binary" && array_.role != BinaryArray::Role::Other) {
      if (!unknownCompression_.empty()) {
        fail("the " + inQuotes(unknownCompression_) + " is not supported. Convert the file with zlib or numpress.");
      }
      collectText(array_.data);
    }
  }

  void close(std::string_view name) override {
    if (name == "referenceableParamGroup") group_ = nullptr;
    if (part_ == Part::Outside) return;
    if (name == "binaryDataArray" && array_.role != BinaryArray::Role::Other)
      record_.arrays.push_back(std::exchange(array_, {}));
    if (name == "precursor" || name == "product" || name == "binaryDataArray") part_ = Part::Record;
    if (name != element_) return;
    part_ = Part::Outside;
    if (record_.info.msLevel == 0 && precursors_ > 0) record_.info.msLevel = 2;
    setIsolation(record_.info, target_, below_, above_);
    sink_(record_);
    record_ = {};
  }

  void apply(const Parameter<std::string_view>& p) {
    if (part_ == Part::Array) return applyToArray(p);
    const double value = finiteOrNan(p.value);
    if (part_ == Part::Product) {
      if (p.term == kIsolationTarget) record_.productMz = value;
      return;
    }
    if (part_ == Part::Precursor && precursors_ > 1) return;
    SpectrumInfo& info = record_.info;
    switch (p.term) {
      case kMsLevel:
        info.msLevel = part_ == Part::Record ? toValue<int>(p.value).value_or(0) : info.msLevel;
        break;
      case kMs1Spectrum:
        info.msLevel = std::max(info.msLevel, 1);
        break;
      case kScanStartTime:
        info.rt = value * secondsPer(p.unit);
        break;
      case kCentroidSpectrum:
        record_.shape = PeakShape::Centroid;
        break;
      case kProfileSpectrum:
        record_.shape = PeakShape::Profile;
        break;
      case kScanWindowLower:
        info.scanLow = std::fmin(info.scanLow, value);
        break;
      case kScanWindowUpper:
        info.scanHigh = std::fmax(info.scanHigh, value);
        break;
      case kBareMz:
      case kSelectedIonMz:
        info.precursorMz = std::isnan(info.precursorMz) ? value : info.precursorMz;
        break;
      case kChargeState:
        info.precursorCharge = toValue<int>(p.value).value_or(0);
        break;
      case kIsolationTarget:
        target_ = value;
        break;
      case kIsolationBelow:
        below_ = value;
        break;
      case kIsolationAbove:
        above_ = value;
        break;
      case kCollisionEnergy:
      case kNormalizedEnergy:
        info.collisionEnergy = std::abs(value);
        break;
      case kDriftTime:
      case kInverseMobility:
        record_.mobility = value;
        break;
      case kPeakListScans:
      case kSpectrumTitle:
        info.scan = info.scan < 0 ? scanNumberIn(p.value) : info.scan;
        break;
      default:
        if (p.name == "ion mobility lower limit") record_.mobilityLimit = value;
    }
  }

  void applyToArray(const Parameter<std::string_view>& p) {
    const int term = p.term;
    if (term == kMzArray || (term == kTimeArray && element_ == "chromatogram")) {
      array_.role = BinaryArray::Role::Position;
      if (term == kTimeArray) array_.scale = secondsPer(p.unit);
    } else if (term == kIntensityArray) {
      array_.role = BinaryArray::Role::Intensity;
    } else if (term == kFloat32 || term == kFloat64 || term == kInteger32 || term == kInteger64) {
      array_.wide = term == kFloat64 || term == kInteger64;
      array_.integer = term == kInteger32 || term == kInteger64;
    } else if (term >= kLinear && term <= kSlof) {
      array_.numpress = static_cast<Numpress>(1 + term - kLinear);
    } else if (term >= kLinearZlib && term <= kSlofZlib) {
      array_.numpress = static_cast<Numpress>(1 + term - kLinearZlib);
      array_.zlib = true;
    } else if (term == kZlib) {
      array_.zlib = true;
    } else if (term != kNoCompression && term != 0 && contains(p.name, "compression")) {
      unknownCompression_ = p.name;
    } else {
      // Seven terms name a mobility array, and OpenMS 2 writes a non-standard array called "Ion Mobility".
      const std::string words = toLower(p.name) + toLower(p.value);
      if (contains(words, "mobility") || contains(words, "drift time array")) array_.role = BinaryArray::Role::Mobility;
    }
  }

  std::string_view element_;
  const RecordSink& sink_;
  std::map<std::string, std::vector<Parameter<std::string>>> groups_;
  std::vector<Parameter<std::string>>* group_ = nullptr;
  Part part_ = Part::Outside;
  Record record_;
  BinaryArray array_;
  std::string unknownCompression_;
  int precursors_ = 0;
  double target_ = kUnknown, below_ = kUnknown, above_ = kUnknown;
};

}  // namespace

void readMzMl(const std::string& path, RecordKind kind, const RecordSink& sink) {
  MzMlReader(kind, sink).parse(path);
}

}  // namespace neurotopp
