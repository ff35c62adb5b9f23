/// @file
/// mzXML (Pedrioli et al., Nat. Biotechnol. 2004), with flat or nested scans.

#include "base/Text.h"
#include "io/XmlReader.h"
#include "io/spectra/Records.h"

namespace neurotopp {
namespace {

/// An XML duration: `PT4712.22S`, `PT78M32.2S`.
double secondsIn(std::string_view duration) {
  if (!startsWith(duration, "PT")) return finiteOrNan(duration);
  duration.remove_prefix(2);
  double seconds = 0;
  for (auto end = duration.find_first_of("HMS"); end != std::string_view::npos; end = duration.find_first_of("HMS")) {
    seconds += finiteOrNan(duration.substr(0, end)) * (duration[end] == 'H' ? 3600 : duration[end] == 'M' ? 60 : 1);
    duration.remove_prefix(end + 1);
  }
  return seconds;
}

class MzXmlReader : public XmlReader {
 public:
  explicit MzXmlReader(const RecordSink& sink) : sink_(sink) {}

 private:
  void open(const XmlTag& tag) override {
    SpectrumInfo& info = record_.info;
    if (tag.name() == "scan") {
      finishScan();
      inScan_ = true;
      info.scan = tag.integer("num", -1);
      info.nativeId = "scan=" + std::to_string(info.scan);
      info.msLevel = tag.integer("msLevel");
      info.rt = secondsIn(tag.text("retentionTime"));
      info.scanLow = tag.number("startMz");
      info.scanHigh = tag.number("endMz");
      info.collisionEnergy = tag.number("collisionEnergy");
      const int centroided = tag.integer("centroided", -1);
      if (centroided >= 0) record_.shape = centroided == 1 ? PeakShape::Centroid : PeakShape::Profile;
    } else if (inScan_ && tag.name() == "precursorMz" && precursor_.empty()) {
      info.precursorCharge = tag.integer("precursorCharge");
      width_ = tag.number("windowWideness");
      collectText(precursor_);
    } else if (inScan_ && tag.name() == "peaks") {
      const std::string_view content = tag.text("contentType");
      BinaryArray array;
      if (content.empty() || content == "m/z-int") array.role = BinaryArray::Role::Pairs;
      if (content == "m/z") array.role = BinaryArray::Role::Position;
      if (content == "intensity") array.role = BinaryArray::Role::Intensity;
      if (array.role == BinaryArray::Role::Other) return;
      array.wide = tag.integer("precision") == 64;
      array.zlib = tag.text("compressionType") == "zlib";
      array.bigEndian = true;
      collectText(record_.arrays.emplace_back(array).data);
    }
  }

  void close(std::string_view name) override {
    if (name == "scan") finishScan();
  }

  void finishScan() {
    if (!inScan_) return;
    record_.info.precursorMz = finiteOrNan(precursor_);
    setIsolation(record_.info, kUnknown, width_ / 2, width_ / 2);
    sink_(record_);
    record_ = {};
    precursor_.clear();
    width_ = kUnknown;
    inScan_ = false;
  }

  const RecordSink& sink_;
  Record record_;
  std::string precursor_;
  double width_ = kUnknown;
  bool inScan_ = false;
};

}  // namespace

void readMzXml(const std::string& path, const RecordSink& sink) {
  MzXmlReader(sink).parse(path);
}

}  // namespace neurotopp
