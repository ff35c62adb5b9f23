#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>

#include "io/Sqlite.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/base/OutputFile.h"
#include "neurotopp/library/LibraryReader.h"
#include "simulator/LibraryRun.h"
#include "simulator/Picker.h"

namespace neurotopp::simulator {
namespace {

constexpr MassTolerance kExtraction{15, 0, true};

/// As many as OpenSWATH fills by default, so that the file has a true size. Each is one of three real scores, with
/// noise.
constexpr std::array kScoreNames = {"XCORR_SHAPE",
                                    "XCORR_SHAPE_WEIGHTED",
                                    "XCORR_COELUTION",
                                    "XCORR_COELUTION_WEIGHTED",
                                    "LIBRARY_CORR",
                                    "LIBRARY_DOTPROD",
                                    "LIBRARY_MANHATTAN",
                                    "LIBRARY_RMSD",
                                    "LIBRARY_ROOTMEANSQUARE",
                                    "LIBRARY_SANGLE",
                                    "LOG_SN_SCORE",
                                    "BSERIES_SCORE",
                                    "YSERIES_SCORE",
                                    "DOTPROD_SCORE",
                                    "MANHATTAN_SCORE",
                                    "INTENSITY_SCORE",
                                    "ISOTOPE_CORRELATION_SCORE",
                                    "ISOTOPE_OVERLAP_SCORE",
                                    "MASSDEV_SCORE",
                                    "MASSDEV_SCORE_WEIGHTED",
                                    "MI_SCORE",
                                    "MI_WEIGHTED_SCORE",
                                    "NORM_RT_SCORE"};

constexpr const char* kFeatureSchema = R"(
CREATE TABLE RUN(ID INT PRIMARY KEY NOT NULL, FILENAME TEXT NOT NULL);
CREATE TABLE FEATURE(ID INT PRIMARY KEY NOT NULL, RUN_ID INT NOT NULL, PRECURSOR_ID INT NOT NULL,
  EXP_RT REAL NOT NULL, EXP_IM REAL, NORM_RT REAL NOT NULL, DELTA_RT REAL NOT NULL, LEFT_WIDTH REAL NOT NULL,
  RIGHT_WIDTH REAL NOT NULL);
CREATE TABLE FEATURE_MS1(FEATURE_ID INT NOT NULL, AREA_INTENSITY REAL NOT NULL, APEX_INTENSITY REAL NOT NULL);
CREATE TABLE FEATURE_TRANSITION(FEATURE_ID INT NOT NULL, TRANSITION_ID INT NOT NULL, AREA_INTENSITY REAL NOT NULL,
  TOTAL_AREA_INTENSITY REAL NOT NULL, APEX_INTENSITY REAL NOT NULL);
)";

constexpr const char* kFillMs1 =
    "INSERT INTO FEATURE_MS1 SELECT FEATURE_ID, AREA_INTENSITY, APEX_INTENSITY FROM FEATURE_MS2";

constexpr const char* kFillTransitions = R"(
INSERT INTO FEATURE_TRANSITION SELECT F.ID, L.TRANSITION_ID, 1.5, 2.5, 0.5
  FROM FEATURE F JOIN TRANSITION_PRECURSOR_MAPPING L ON L.PRECURSOR_ID = F.PRECURSOR_ID;
)";

SqlStatement createScoreTable(SqlDatabase& database) {
  std::string columns = "FEATURE_ID INT NOT NULL, AREA_INTENSITY REAL NOT NULL, APEX_INTENSITY REAL NOT NULL";
  std::string values = "?, ?, ?";
  for (const char* name : kScoreNames) {
    columns += format(", VAR_%s REAL NULL", name);
    values += ", ?";
  }
  database.execute("CREATE TABLE FEATURE_MS2(" + columns + ")");
  return database.prepare("INSERT INTO FEATURE_MS2 VALUES (" + values + ")");
}

class PeakGroupWriter {
 public:
  PeakGroupWriter(const Sample& sample, const std::string& runPath, SqlDatabase& database)
      : sample_(sample),
        dice_(sample.settings.seed + 2),
        run_(nextId()),
        feature_(database.prepare("INSERT INTO FEATURE VALUES (?, ?, ?, ?, NULL, ?, ?, ?, ?)")),
        scores_(createScoreTable(database)) {
    database.prepare("INSERT INTO RUN VALUES (?, ?)").run(run_, runPath);
  }

  void add(const LibraryEntry& entry, const dia::PeakIndex& index) {
    const LibrarySettings& settings = sample_.settings;
    const double libraryRt = std::isfinite(entry.rt) ? entry.rt : 0;
    const double expected = settings.cycleTime * sample_.byLibraryRt.cycleOf(libraryRt);
    const double share = sample_.byLibraryRt.isFlat() ? 0.5 : 4 * settings.rtDeviation;
    const double reach = settings.cycleTime * std::max(share * settings.instrument.cycles, 20.0);
    std::vector<LibraryFragment> fragments;
    for (const LibraryPeak& peak : entry.peaks) fragments.push_back({"", peak.mz, peak.intensity, peak.ion});
    dia::PeakQuery box;
    if (entry.mobility > 0)
      box = {0, 0, static_cast<float>(0.93 * entry.mobility), static_cast<float>(1.07 * entry.mobility)};
    for (const PickedPeak& peak : pickPeaks(fragments, index, index.between(expected - reach, expected + reach),
                                            kExtraction, settings.cycleTime * settings.instrument.peakWidth, box)) {
      const std::int64_t id = nextId();
      feature_.run(id, run_, entry.id, peak.apex, libraryRt, peak.apex - expected, peak.left, peak.right);
      scores_.bind(0, id);
      scores_.bind(1, peak.area);
      scores_.bind(2, peak.area / 4);
      const std::array real{peak.shape, peak.agreement, std::log1p(peak.area / kDetectionLimit) / 10};
      for (int column = 0; column < static_cast<int>(kScoreNames.size()); ++column) {
        scores_.bind(3 + column, real[column % real.size()] + 0.03 * dice_.normal());
      }
      scores_.step();
      scores_.reset();
    }
  }

 private:
  std::int64_t nextId() { return static_cast<std::int64_t>(dice_.below(INT64_MAX)); }

  const Sample& sample_;
  Dice dice_;
  std::int64_t run_;
  SqlStatement feature_;
  SqlStatement scores_;
};

void addPeakGroups(const Sample& sample, const std::string& pqp, const std::string& runPath, SqlDatabase& database) {
  const auto spectra = SpectrumStore::read(runPath);
  std::vector<std::vector<LibraryEntry>> byWindow(spectra->windows().size());
  readLibrary(pqp, [&](LibraryEntry& entry) {
    entry.precursor = {};
    entry.proteins = {};
    if (const int window = spectra->windowOf(entry.mz); window >= 0) byWindow[window].push_back(std::move(entry));
  });
  PeakGroupWriter writer(sample, runPath, database);
  Progress progress("Picking peak groups", sample.librarySize);
  for (std::size_t w = 0; w < byWindow.size(); ++w) {
    const dia::PeakIndex index(*spectra, spectra->windows()[w].scans, {0, HUGE_VAL});
    for (const LibraryEntry& entry : byWindow[w]) writer.add(entry, index);
    progress.advance(byWindow[w].size());
  }
}

}  // namespace

void writePeakGroups(const Sample& sample, const std::string& pqp, const std::string& runPath,
                     const std::string& path) {
  OutputFile file(path);
  std::filesystem::copy_file(pqp, file.temporaryPath(), std::filesystem::copy_options::overwrite_existing);
  std::filesystem::permissions(file.temporaryPath(), std::filesystem::perms::owner_write,
                               std::filesystem::perm_options::add);
  SqlDatabase database = SqlDatabase::write(file.temporaryPath(), path);
  database.execute("PRAGMA cache_size = -200000; BEGIN");
  database.execute(kFeatureSchema);
  addPeakGroups(sample, pqp, runPath, database);
  database.execute(kFillMs1);
  if (sample.settings.transitionLevel) database.execute(kFillTransitions);
  database.execute("COMMIT");
  file.commit();
}

}  // namespace neurotopp::simulator
