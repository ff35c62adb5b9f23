#include "io/spectra/Records.h"

#include <utility>

#include "base/Text.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/base/Parallel.h"
#include "neurotopp/io/FileType.h"

namespace neurotopp {
namespace {

/// Small enough to stay in the processor's cache between parsing and decoding.
constexpr std::size_t kBatchBytes = std::size_t{2} << 20U;

void decodeRecord(Record& record) {
  Peaks& points = record.points;
  for (const BinaryArray& array : record.arrays) {
    std::vector<float> values = decodeArray(array);
    if (array.role == BinaryArray::Role::Position) {
      points.mz = std::move(values);
    } else if (array.role == BinaryArray::Role::Intensity) {
      points.intensity = std::move(values);
    } else if (array.role == BinaryArray::Role::Mobility) {
      points.mobility = std::move(values);
    } else {
      for (std::size_t i = 0; i < values.size(); ++i) (i % 2 == 0 ? points.mz : points.intensity).push_back(values[i]);
    }
  }
  record.arrays.clear();
  if (points.mz.size() != points.intensity.size() ||
      (!points.mobility.empty() && points.mobility.size() != points.mz.size())) {
    throw Error(Failure::InputCorrupt, "its arrays differ in length");
  }
}

void readEncoded(const std::string& path, RecordKind kind, const RecordSink& sink) {
  const FileType type = fileTypeOf(path);
  const bool spectra = kind == RecordKind::Spectrum;
  if (type == FileType::MzMl) return readMzMl(path, kind, sink);
  if (type == FileType::SqMass) return readSqMass(path, kind, sink);
  if (spectra && type == FileType::MzXml) return readMzXml(path, sink);
  if (spectra && type == FileType::Mgf) return readMgf(path, sink);
  if (spectra && type == FileType::Ms2) return readMs2(path, sink);
  throw Error(Failure::IncompatibleInput,
              "'" + path + "' (type: " + fileTypeName(type) + ") is not " +
                  (spectra ? "mzML, mzXML, MGF, MS2 or sqMass. Convert a vendor's file with msconvert."
                           : "sqMass or mzML. Give the file that OpenSwathWorkflow's -out_chrom wrote."));
}

}  // namespace

void readRecords(const std::string& path, RecordKind kind, const RecordSink& sink) {
  std::vector<Record> batch;
  std::size_t bytes = 0;
  const auto flush = [&] {
    parallelFor(batch.size(), [&](std::size_t i) {
      try {
        decodeRecord(batch[i]);
      } catch (const Error& error) {
        throw Error(error.failure(), "'" + path + "', at " + inQuotes(batch[i].info.nativeId) + ": " + error.what() +
                                         ". Copy or convert the file again.");
      }
      if (kind == RecordKind::Spectrum) makeCentroids(batch[i].points, batch[i].shape);
    });
    for (Record& record : batch) sink(record);
    batch.clear();
    bytes = 0;
  };
  readEncoded(path, kind, [&](Record& record) {
    bytes += sizeof record + record.points.mz.size() * 2 * sizeof(float);
    for (const BinaryArray& array : record.arrays) bytes += array.data.size();
    batch.push_back(std::move(record));
    if (bytes > kBatchBytes * threadCount()) flush();
  });
  flush();
}

std::int64_t scanNumberIn(std::string_view id) {
  for (const std::string_view key : {"scan=", "scanId=", "spectrum=", "scans: ", "Scan:"}) {
    const auto at = id.find(key);
    if (at == std::string_view::npos) continue;
    std::int64_t scan = -1;
    std::from_chars(id.data() + at + key.size(), id.data() + id.size(), scan);
    return scan;
  }
  return toInteger(id).value_or(-1);
}

void setIsolation(SpectrumInfo& info, double target, double below, double above) {
  if (!(target > 0)) target = info.precursorMz;
  if (!(info.precursorMz > 0)) info.precursorMz = target > 0 ? target : kUnknown;
  if (!(below + above > 0)) return;
  // Some converters write the window's ends in place of the offsets.
  const bool absolute = below > target / 2 && above > target;
  info.isolationLow = absolute ? below : target - below;
  info.isolationHigh = absolute ? above : target + above;
}

}  // namespace neurotopp
