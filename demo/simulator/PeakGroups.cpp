#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>

#include "Simulation.h"
#include "io/Sqlite.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/base/OutputFile.h"

namespace neurotopp::simulator {
namespace {

constexpr int kGroupsPerPrecursor = 5;

/// As many as OpenSWATH fills by default, so that the file has a true size.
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

constexpr const char* kFillOtherLevels = R"(
INSERT INTO FEATURE_MS1 SELECT FEATURE_ID, AREA_INTENSITY, APEX_INTENSITY FROM FEATURE_MS2;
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

void addPeakGroups(const Sample& sample, const Settings& settings, std::int64_t run, Random& random,
                   SqlDatabase& database) {
  SqlStatement feature = database.prepare("INSERT INTO FEATURE VALUES (?, ?, ?, ?, NULL, ?, ?, ?, ?)");
  SqlStatement scores = createScoreTable(database);
  const double reach = std::max(4 * settings.rtDeviation * settings.gradient, 10 * settings.cycleTime);
  const double lastCycle = std::floor(settings.gradient / settings.cycleTime) - 1;
  Progress progress("Writing simulated peak groups", sample.listings.size());
  for (const Listing& listing : sample.listings) {
    for (int group = 0; group < kGroupsPerPrecursor; ++group) {
      const Eluent* truth = group == 0 && listing.eluent >= 0 ? &sample.eluents[listing.eluent] : nullptr;
      const double wanted = truth != nullptr ? truth->rt : listing.expectedRt + random.uniform(-reach, reach);
      const double rt = std::clamp(wanted, settings.cycleTime, settings.gradient - 2 * settings.cycleTime);
      const double abundance = truth != nullptr ? truth->abundance : kDetectionLimit;
      const double quality = std::clamp(std::log(abundance / kDetectionLimit), 0.0, 3.0);
      const auto id = static_cast<std::int64_t>(random.bits() >> 1U);
      const auto border = [&](double cycles) {
        const double cycle = std::clamp(std::round(rt / settings.cycleTime + cycles), 0.0, lastCycle);
        return scanTime(cycle, windowOf(listing.mz, sample, settings), settings);
      };
      const double left = border(-random.uniform(2, 4));
      const double right = border(random.uniform(3, 5));
      feature.run(id, run, listing.id, rt, listing.libraryRt, rt - listing.expectedRt, left, right);
      scores.bind(0, id);
      scores.bind(1, 5 * abundance);
      scores.bind(2, abundance);
      const double luck = random.normal();
      for (int column = 0; column < static_cast<int>(kScoreNames.size()); ++column) {
        scores.bind(3 + column, 0.3 + 0.07 * (2 * quality + luck + random.normal()));
      }
      scores.step();
      scores.reset();
    }
    progress.advance();
  }
}

}  // namespace

void writePeakGroups(const Sample& sample, const Settings& settings, const std::string& pqp, const std::string& runPath,
                     const std::string& path) {
  OutputFile file(path);
  std::filesystem::copy_file(pqp, file.temporaryPath(), std::filesystem::copy_options::overwrite_existing);
  std::filesystem::permissions(file.temporaryPath(), std::filesystem::perms::owner_write,
                               std::filesystem::perm_options::add);
  SqlDatabase database = SqlDatabase::write(file.temporaryPath(), path);
  database.execute("PRAGMA cache_size = -200000; BEGIN");
  database.execute(kFeatureSchema);
  Random random(settings.seed + 2);
  const auto run = static_cast<std::int64_t>(random.bits() >> 1U);
  database.prepare("INSERT INTO RUN VALUES (?, ?)").run(run, runPath);
  addPeakGroups(sample, settings, run, random, database);
  database.execute(kFillOtherLevels);
  database.execute("COMMIT");
  file.commit();
}

}  // namespace neurotopp::simulator
