/// @file
/// OpenMS's sqMass: spectra or chromatograms in SQLite.
#include <array>
#include <map>

#include "base/Text.h"
#include "io/Sqlite.h"
#include "io/spectra/Records.h"
#include "neurotopp/base/Error.h"

namespace neurotopp {
namespace {

using RecordsById = std::map<std::int64_t, Record>;

RecordsById describeSpectra(const SqlDatabase& database) {
  RecordsById records;
  for (auto row = database.prepare("SELECT ID, NATIVE_ID, MSLEVEL, RETENTION_TIME FROM SPECTRUM"); row.step();) {
    SpectrumInfo& info = records[row.integer(0)].info;
    info.nativeId = row.text(1);
    info.scan = scanNumberIn(info.nativeId);
    info.msLevel = static_cast<int>(row.integer(2));
    info.rt = row.number(3);
  }
  auto row = database.prepare(
      "SELECT SPECTRUM_ID, CHARGE, ISOLATION_TARGET, ISOLATION_LOWER, ISOLATION_UPPER, ACTIVATION_ENERGY "
      "FROM PRECURSOR WHERE SPECTRUM_ID IS NOT NULL");
  while (row.step()) {
    const auto found = records.find(row.integer(0));
    if (found == records.end()) continue;
    SpectrumInfo& info = found->second.info;
    info.precursorCharge = static_cast<int>(row.integer(1));
    setIsolation(info, row.number(2), row.number(3), row.number(4));
    if (row.number(5) > 0) info.collisionEnergy = row.number(5);
  }
  return records;
}

RecordsById describeChromatograms(const SqlDatabase& database) {
  RecordsById records;
  for (auto row = database.prepare("SELECT ID, NATIVE_ID FROM CHROMATOGRAM"); row.step();) {
    records[row.integer(0)].info.nativeId = row.text(1);
  }
  auto row =
      database.prepare("SELECT CHROMATOGRAM_ID, ISOLATION_TARGET FROM PRODUCT WHERE CHROMATOGRAM_ID IS NOT NULL");
  while (row.step()) {
    if (const auto found = records.find(row.integer(0)); found != records.end())
      found->second.productMz = row.number(1);
  }
  return records;
}

}  // namespace

void readSqMass(const std::string& path, RecordKind kind, const RecordSink& sink) {
  const auto database = SqlDatabase::read(path);
  const bool spectra = kind == RecordKind::Spectrum;
  RecordsById records = spectra ? describeSpectra(database) : describeChromatograms(database);
  const std::string owner = spectra ? "SPECTRUM_ID" : "CHROMATOGRAM_ID";
  auto row = database.prepare("SELECT " + owner + ", DATA_TYPE, COMPRESSION, DATA FROM DATA WHERE " + owner +
                              " IS NOT NULL ORDER BY " + owner);
  bool more = row.step();
  for (auto& [id, record] : records) {
    for (; more && row.integer(0) <= id; more = row.step()) {
      // Types: m/z, intensity, time. Compressions: none, zlib, three of numpress, and the same three before zlib.
      const std::int64_t type = row.integer(1);
      const std::int64_t compression = row.integer(2);
      if (row.integer(0) < id || type < 0 || type > 2) continue;
      if (compression < 0 || compression > 7) {
        throw Error(Failure::InputCorrupt, "'" + path + "', at " + inQuotes(record.info.nativeId) +
                                               ": the compression is not known. Convert the file to mzML.");
      }
      BinaryArray& array = record.arrays.emplace_back();
      array.role = type == 1 ? BinaryArray::Role::Intensity : BinaryArray::Role::Position;
      array.base64 = false;
      array.zlib = compression == 1 || compression >= 5;
      if (compression >= 2)
        array.numpress = std::array{Numpress::Linear, Numpress::Slof, Numpress::Pic}[(compression - 2) % 3];
      array.data = row.text(3);
    }
    sink(record);
  }
}

}  // namespace neurotopp
