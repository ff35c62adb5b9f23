/// @file
/// Streams mzML through OpenMS's handler, which builds the MSSpectrum or MSChromatogram.
///
/// The subclass gives the handler only the elements and terms that scoring needs, so that it does not refuse a file
/// over a header or an attribute that nothing reads. It also adds what the handler drops: each scan's analyser, times
/// in other units than seconds and minutes, and terms newer than its vocabulary.
#include <OpenMS/CONCEPT/ProgressLogger.h>
#include <OpenMS/FORMAT/HANDLERS/MzMLHandler.h>
#include <OpenMS/KERNEL/MSExperiment.h>

#include <map>
#include <utility>

#include "base/Blocks.h"
#include "base/Text.h"
#include "io/spectra/MzMlArrays.h"
#include "io/spectra/MzMlTerms.h"
#include "io/spectra/RecordConsumer.h"
#include "io/spectra/Sax.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/openms/Versions.h"

namespace neurotopp {
namespace {

using mzml::Home;
using mzml::Term;

/// Small enough to stay in the processor's cache between parsing and decoding.
constexpr std::size_t kBatchBytes = std::size_t{2} << 20U;

class MzMlStream : public XercesHandler<OpenMS::Internal::MzMLHandler> {
 public:
  MzMlStream(OpenMS::MSExperiment& unused, const OpenMS::ProgressLogger& silent, const std::string& path,
             RecordKind kind, const RecordSink& sink)
      : XercesHandler(unused, path, "1.1.0", silent), path_(path), spectra_(kind == RecordKind::Spectrum), out_(sink) {
    in_spectrum_list_ = spectra_;
  }

  void startElement(const XMLCh* /*uri*/, const XMLCh* /*local*/, const XMLCh* qualified,
                    const xercesc::Attributes& attributes) override {
    const sax::Text name = sax::localName(qualified);
    if (name == u"cvParam" || name == u"userParam") {
      if (inRecord_ || group_ != nullptr || analyzer_ != nullptr) apply(Term::of(attributes));
    } else if (name == u"referenceableParamGroupRef") {
      if (group_ != nullptr) return;
      for (const Term& term : groups_[sax::attribute(attributes, u"ref")]) apply(term);
    } else if (name == u"referenceableParamGroup") {
      group_ = &groups_[sax::attribute(attributes, u"id")];
    } else if (name == u"instrumentConfiguration") {
      analyzer_ = &analyzers_[sax::attribute(attributes, u"id")];
    } else if (name == u"run") {
      usualAnalyzer_ = analyzers_[sax::attribute(attributes, u"defaultInstrumentConfigurationRef")];
    } else if (name == recordName()) {
      openRecord(sax::attribute(attributes, u"id"));
      default_array_length_ = toValue<std::size_t>(sax::attribute(attributes, u"defaultArrayLength")).value_or(0);
    } else if (inRecord_) {
      openInRecord(name, attributes);
    }
  }

  void characters(const XMLCh* text, XMLSize_t length) override {
    if (!inBinary_) return;
    bytes_ += length;
    if (!sax::appendBase64(text, length, bin_data_.back().base64)) {
      failAtRecord(path_, nativeId_, "its base64 data are damaged");
    }
  }

  void endElement(const XMLCh* /*uri*/, const XMLCh* /*local*/, const XMLCh* qualified) override {
    const sax::Text name = sax::localName(qualified);
    inBinary_ = false;
    if (name == u"referenceableParamGroup") group_ = nullptr;
    if (name == u"instrumentConfiguration") analyzer_ = nullptr;
    if (name == u"precursor" || name == u"product" || name == u"binaryDataArray") part_ = Part::Record;
    if (name != recordName() || !inRecord_) return;
    inRecord_ = false;
    batch_.push_back({std::move(spec_), std::move(chromatogram_), std::move(bin_data_)});
    bytes_ += sizeof(Pending);
  }

  /// While one batch of records is parsed, the one before is decoded and handed on.
  void read(const sax::Step& step) {
    for (bool more = true; more || !batch_.empty();) {
      std::vector<Pending> parsed = std::exchange(batch_, {});
      bytes_ = 0;
      const auto parse = [&] {
        while (more && bytes_ < kBatchBytes * threadCount()) more = step();
      };
      inParallel({[&] { handOn(std::move(parsed)); }, parse});
    }
  }

 private:
  enum class Part { Record, Precursor, Product, Array };

  struct Pending {
    OpenMS::MSSpectrum spectrum;
    OpenMS::MSChromatogram chromatogram;
    std::vector<EncodedArray> arrays;
  };

  sax::Text recordName() const { return spectra_ ? u"spectrum" : u"chromatogram"; }

  void openInOpenMs(sax::Text name, const sax::ListedAttributes& attributes = {}) {
    XercesHandler::startElement(nullptr, nullptr, name.data(), attributes);
    open_tags_.clear();
  }

  void openRecord(std::string id) {
    nativeId_ = std::move(id);
    bin_data_.clear();
    openInOpenMs(recordName(), sax::ListedAttributes().set(u"id", "-").set(u"defaultArrayLength", "0"));
    spec_.setNativeID(nativeId_);
    chromatogram_.setNativeID(nativeId_);
    spec_.setMSLevel(0);
    setAnalyzer(usualAnalyzer_);
    inRecord_ = true;
    part_ = Part::Record;
  }

  void setAnalyzer(Analyzer analyzer) {
    if (spectra_ && analyzer != Analyzer::Unknown) spec_.setMetaValue(kAnalyzerKey, static_cast<int>(analyzer));
  }

  void openInRecord(sax::Text name, const xercesc::Attributes& attributes) {
    if (name == u"scan") {
      setAnalyzer(analyzers_[sax::attribute(attributes, u"instrumentConfigurationRef")]);
    } else if (name == u"precursor" || name == u"product") {
      openInOpenMs(name);
      part_ = name == u"precursor" ? Part::Precursor : Part::Product;
    } else if (name == u"selectedIon" || name == u"scanWindow") {
      openInOpenMs(name);
    } else if (name == u"binaryDataArray") {
      openInOpenMs(name);
      bin_data_.back().size =
          toValue<std::size_t>(sax::attribute(attributes, u"arrayLength")).value_or(default_array_length_);
      bin_data_.back().precision = EncodedArray::PRE_64;
      bin_data_.back().data_type = EncodedArray::DT_FLOAT;
      part_ = Part::Array;
      unknownCompression_.clear();
    } else if (name == u"binary" && part_ == Part::Array && !bin_data_.back().meta.getName().empty()) {
      if (!unknownCompression_.empty()) refuseCompression();
      inBinary_ = true;
    }
  }

  [[noreturn]] void refuseCompression() const {
    throw Error(Failure::IncompatibleInput,
                "'" + path_ + "' holds arrays with " + inQuotes(unknownCompression_) +
                    ", which is not read. Convert it with a recent ProteoWizard or OpenMS: 'msconvert " + path_ +
                    " --zlib -o converted', or 'FileConverter -in " + path_ + " -out converted.mzML'.");
  }

  void apply(const Term& term) {
    if (group_ != nullptr) return group_->push_back(term);
    if (analyzer_ != nullptr && mzml::analyzerOf(term) != Analyzer::Unknown) *analyzer_ = mzml::analyzerOf(term);
    if (!inRecord_) return;
    if (part_ == Part::Array) return applyToArray(term);
    if (term.name == kMobilityLimitKey) spec_.setMetaValue(kMobilityLimitKey, finiteOrNan(term.value));
    const auto [home, number] = mzml::homeOf(term);
    const bool inPrecursor = part_ == Part::Precursor;
    if (home == Home::IsolationWindow && part_ != Part::Record && finiteOrNan(term.value) >= 0) {
      give(inPrecursor ? "precursor" : "product", "isolationWindow", number, term);
    } else if (home == Home::SelectedIon && inPrecursor) {
      give("", "selectedIon", number, term);
    } else if (home == Home::Activation && inPrecursor) {
      give("", "activation", number, term);
    } else if (spectra_ && (!inPrecursor || spec_.getPrecursors().size() == 1)) {
      applyToScan(home, number, term);
    }
  }

  void applyToScan(Home home, int number, const Term& term) {
    if (number == mzml::kScanStartTime) return spec_.setRT(finiteOrNan(term.value) * term.secondsPerUnit());
    if (number == mzml::kCollisionEnergy) return spec_.setMetaValue(kCollisionEnergyKey, finiteOrNan(term.value));
    if (number == mzml::kMs1Spectrum && spec_.getMSLevel() == 0) spec_.setMSLevel(1);
    if (home == Home::Spectrum && part_ == Part::Record) give("", "spectrum", number, term);
    if (home == Home::Scan) give("", "scan", number, term);
    if (home != Home::ScanWindow) return;
    if (spec_.getInstrumentSettings().getScanWindows().empty()) openInOpenMs(u"scanWindow");
    give("", "scanWindow", number, term);
  }

  void applyToArray(const Term& term) {
    const auto [home, number] = mzml::homeOf(term);
    if (home == Home::Array) {
      OpenMS::Internal::MzMLHandlerHelper::handleBinaryDataArrayCVParam(bin_data_, mzml::accessionOf(number), "",
                                                                        nameOf(number), "");
      if (number == mzml::kTimeArray) bin_data_.back().unit_multiplier = term.secondsPerUnit();
    } else if (term.number != 0 && term.number != mzml::kNoCompression && contains(term.name, "compression")) {
      unknownCompression_ = term.name;
    } else if (namesMobilityArray(term.name + term.value)) {
      bin_data_.back().meta.setName(kMobilityArrayName);
    }
  }

  const OpenMsString& nameOf(int number) const {
    static const OpenMsString unknown;
    return cv_.exists(mzml::accessionOf(number)) ? cv_.getTerm(mzml::accessionOf(number)).name : unknown;
  }

  void give(const char* outer, const char* parent, int number, const Term& term) {
    handleCVParam_(outer, parent, mzml::accessionOf(number), nameOf(number), term.value);
  }

  void handOn(std::vector<Pending> batch) {
    parallelFor(batch.size(), [&](std::size_t i) {
      Pending& pending = batch[i];
      if (spectra_) return fillFromArrays(pending.arrays, pending.spectrum, path_);
      fillFromArrays(pending.arrays, pending.chromatogram, path_);
    });
    for (Pending& pending : batch) {
      if (spectra_) out_.consumeSpectrum(pending.spectrum);
      if (!spectra_) out_.consumeChromatogram(pending.chromatogram);
    }
  }

  const std::string& path_;
  bool spectra_;
  RecordConsumer out_;
  std::map<std::string, std::vector<Term>> groups_;
  std::vector<Term>* group_ = nullptr;
  std::map<std::string, Analyzer> analyzers_;  ///< The last one of each instrument configuration.
  Analyzer* analyzer_ = nullptr;
  Analyzer usualAnalyzer_ = Analyzer::Unknown;

  bool inRecord_ = false;
  bool inBinary_ = false;
  Part part_ = Part::Record;
  std::string nativeId_;
  std::string unknownCompression_;
  std::vector<Pending> batch_;
  std::size_t bytes_ = 0;
};

}  // namespace

void readMzMl(const std::string& path, RecordKind kind, const RecordSink& sink) {
  std::unique_lock setup(sax::setupMutex());
  OpenMS::MSExperiment unused;
  const OpenMS::ProgressLogger silent;
  MzMlStream stream(unused, silent, path, kind, sink);
  setup.unlock();
  sax::parseInSteps(path, stream, [&](const sax::Step& step) { stream.read(step); });
}

}  // namespace neurotopp
