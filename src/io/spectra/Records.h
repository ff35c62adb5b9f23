/// @file
/// What the format readers hand over: spectra or chromatograms, still encoded, so that decoding can use every thread.
/// A new format is one more reader, and one more case in readRecords.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "io/spectra/BinaryArray.h"
#include "neurotopp/io/SpectrumStore.h"

namespace neurotopp {

enum class RecordKind { Spectrum, Chromatogram };
enum class PeakShape { Undeclared, Centroid, Profile };

struct Record {
  SpectrumInfo info;
  PeakShape shape = PeakShape::Undeclared;
  double productMz = kUnknown;      ///< Of a chromatogram.
  double mobility = kUnknown;       ///< Of the whole spectrum.
  double mobilityLimit = kUnknown;  ///< The stated lower end of a diaPASEF window.
  std::vector<BinaryArray> arrays;
  Peaks points;  ///< The decoded arrays. A chromatogram has its times in `mz`.
};

using RecordSink = std::function<void(Record&)>;

/// Passes each record of this kind to `sink`, decoded and in the file's order; spectra as Peaks describes them.
/// The sink may move from the record.
void readRecords(const std::string& path, RecordKind kind, const RecordSink& sink);

void readMzMl(const std::string& path, RecordKind kind, const RecordSink& sink);
void readSqMass(const std::string& path, RecordKind kind, const RecordSink& sink);
void readMzXml(const std::string& path, const RecordSink& sink);
void readMgf(const std::string& path, const RecordSink& sink);
void readMs2(const std::string& path, const RecordSink& sink);

/// The number behind `scan=` or its like in a native ID or a title; -1 if there is none.
std::int64_t scanNumberIn(std::string_view id);

/// Sets the isolation window from its centre and offsets, where they are known.
void setIsolation(SpectrumInfo& info, double target, double below, double above);

/// Sorts by m/z, centroids profile data, and drops points that are empty or not finite.
void makeCentroids(Peaks& points, PeakShape shape);

}  // namespace neurotopp
