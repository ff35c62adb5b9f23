/// @file
/// OpenMS's sqMass: spectra or chromatograms in SQLite.
///
/// The queries are ours, and the codecs OpenMS's. Its reader cannot stream in 2.6, where `transform` throws, and it
/// refuses the whole of a file that it wrote itself if one spectrum is empty.
#include <OpenMS/FORMAT/MSNumpressCoder.h>
#include <OpenMS/FORMAT/ZlibCompression.h>

#include <array>
#include <cstring>
#include <optional>

#include "io/Sqlite.h"
#include "io/spectra/RecordConsumer.h"
#include "neurotopp/openms/Versions.h"

namespace neurotopp {
namespace {

using Numpress = OpenMS::MSNumpressCoder;

/// Compressions: none, zlib, three of numpress, and the same three before zlib. Empty if the data are damaged.
std::optional<std::vector<double>> decodeBlob(std::string_view blob, std::int64_t compression) try {
  constexpr std::size_t kEmptyZlibBytes = 8;
  const bool zlib = compression == 1 || compression >= 5;
  std::vector<double> values;
  if (blob.size() <= (zlib ? kEmptyZlibBytes : 0)) return values;
  std::string bytes(blob);
  if (zlib) uncompressWith<OpenMS::ZlibCompression>(blob, bytes);
  if (compression < 2) {
    if (bytes.size() % sizeof(double) != 0) return {};
    values.resize(bytes.size() / sizeof(double));
    std::memcpy(values.data(), bytes.data(), bytes.size());
    return values;
  }
  Numpress::NumpressConfig config;
  config.np_compression = std::array{Numpress::LINEAR, Numpress::SLOF, Numpress::PIC}[(compression - 2) % 3];
  // The decoder would read and write past its buffers for an odd length.
  if (config.np_compression == Numpress::SLOF && bytes.size() % 2 != 0) return {};
  Numpress().decodeNPRaw(bytes, values, config);
  return values;
} catch (const OpenMS::Exception::BaseException&) {
  return {};
}

/// Walks a table whose first column is the ID of a spectrum or chromatogram, in step with those.
class OwnedRows {
 public:
  OwnedRows(const SqlDatabase& database, const std::string& owner, const std::string& columns, const std::string& table)
      : row_(database.prepare("SELECT " + owner + ", " + columns + " FROM " + table + " WHERE " + owner +
                              " IS NOT NULL ORDER BY " + owner)),
        more_(row_.step()) {}

  template <class Visit>
  void forEach(std::int64_t id, Visit visit) {
    for (; more_ && row_.integer(0) <= id; more_ = row_.step()) {
      if (row_.integer(0) == id) visit(row_);
    }
  }

 private:
  SqlStatement row_;
  bool more_;
};

template <class Container>
void fillFromBlobs(OwnedRows& data, std::int64_t id, const std::string& path, Container& points) {
  std::vector<double> positions;
  std::vector<double> intensities;
  data.forEach(id, [&](const SqlStatement& row) {
    const std::int64_t type = row.integer(1);  // m/z, intensity, time
    const std::int64_t compression = row.integer(2);
    if (type < 0 || type > 2) return;
    if (compression < 0 || compression > 7) failAtRecord(path, points.getNativeID(), "the compression is not known");
    auto values = decodeBlob(row.text(3), compression);
    if (!values) failAtRecord(path, points.getNativeID(), "its data are damaged");
    (type == 1 ? intensities : positions) = std::move(*values);
  });
  if (positions.size() != intensities.size()) failAtRecord(path, points.getNativeID(), "its arrays differ in length");
  for (std::size_t i = 0; i < positions.size(); ++i) {
    points.push_back({typename Container::PeakType::PositionType(positions[i]), static_cast<float>(intensities[i])});
  }
}

OpenMS::Precursor precursorIn(const SqlStatement& row) {
  OpenMS::Precursor precursor;
  precursor.setCharge(static_cast<int>(row.integer(1)));
  precursor.setMZ(row.number(2));
  precursor.setIsolationWindowLowerOffset(std::fmax(row.number(3), 0));
  precursor.setIsolationWindowUpperOffset(std::fmax(row.number(4), 0));
  precursor.setActivationEnergy(std::fmax(row.number(5), 0));
  // The numbers of the methods up to ETD are the same in every version.
  if (!row.isNull(6) && row.integer(6) >= 0 &&
      row.integer(6) <= static_cast<int>(OpenMS::Precursor::ActivationMethod::ETD)) {
    precursor.getActivationMethods().insert(static_cast<OpenMS::Precursor::ActivationMethod>(row.integer(6)));
  }
  return precursor;
}

constexpr const char* kDataColumns = "DATA_TYPE, COMPRESSION, DATA";

void streamSpectra(const SqlDatabase& database, const std::string& path, const RecordConsumer& consumer) {
  const std::string method = database.hasColumn("PRECURSOR", "ACTIVATION_METHOD") ? "ACTIVATION_METHOD" : "NULL";
  OwnedRows precursors(database, "SPECTRUM_ID",
                       "CHARGE, ISOLATION_TARGET, ISOLATION_LOWER, ISOLATION_UPPER, ACTIVATION_ENERGY, " + method,
                       "PRECURSOR");
  OwnedRows data(database, "SPECTRUM_ID", kDataColumns, "DATA");
  auto row = database.prepare("SELECT ID, NATIVE_ID, MSLEVEL, RETENTION_TIME FROM SPECTRUM ORDER BY ID");
  while (row.step()) {
    OpenMS::MSSpectrum spectrum;
    spectrum.setNativeID(std::string(row.text(1)));
    spectrum.setMSLevel(static_cast<unsigned>(row.integer(2)));
    spectrum.setRT(row.number(3));
    precursors.forEach(row.integer(0), [&](const auto& own) { spectrum.getPrecursors().push_back(precursorIn(own)); });
    fillFromBlobs(data, row.integer(0), path, spectrum);
    consumer.add(spectrum);
  }
}

void streamChromatograms(const SqlDatabase& database, const std::string& path, const RecordConsumer& consumer) {
  OwnedRows products(database, "CHROMATOGRAM_ID", "ISOLATION_TARGET", "PRODUCT");
  OwnedRows data(database, "CHROMATOGRAM_ID", kDataColumns, "DATA");
  for (auto row = database.prepare("SELECT ID, NATIVE_ID FROM CHROMATOGRAM ORDER BY ID"); row.step();) {
    OpenMS::MSChromatogram chromatogram;
    chromatogram.setNativeID(std::string(row.text(1)));
    products.forEach(row.integer(0), [&](const auto& own) { chromatogram.getProduct().setMZ(own.number(1)); });
    fillFromBlobs(data, row.integer(0), path, chromatogram);
    consumer.add(chromatogram);
  }
}

}  // namespace

void readSqMass(const std::string& path, RecordKind kind, const RecordSink& sink) {
  const auto database = SqlDatabase::read(path);
  if (kind == RecordKind::Spectrum) return streamSpectra(database, path, RecordConsumer(sink));
  streamChromatograms(database, path, RecordConsumer(sink));
}

}  // namespace neurotopp
