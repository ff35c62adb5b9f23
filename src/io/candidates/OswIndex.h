/// @file
/// Which rows of each table of an osw belong to which precursor and run.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "io/ScratchFile.h"
#include "io/Sqlite.h"

namespace neurotopp {

class IdIndex;

/// Made in one scan of each table. It holds 16 bytes for each precursor, and keeps the rest in a ScratchFile.
class OswIndex {
 public:
  struct Precursor {
    double mz;
    std::int64_t id;
  };

  /// Consecutive rows of one precursor.
  struct Span {
    std::int64_t firstRow;
    std::uint32_t rows;
    std::uint32_t precursor;
  };

  struct Run {
    std::int64_t id;
    std::size_t peakGroups;
  };

  /// Throws Error unless each row of FEATURE_MS2 has a feature, and that a precursor with an m/z.
  OswIndex(const SqlDatabase& database, const std::string& path);

  /// By m/z. A Span's precursor is a place in this list.
  const std::vector<Precursor>& precursors() const { return precursors_; }
  /// Those with peak groups, in the order of the file.
  const std::vector<Run>& runs() const { return runs_; }

  /// Visits the spans of the precursors from `first` to before `last`, in no order. The library's tables ignore `run`.
  void forEachSpan(const std::string& table, std::size_t run, std::size_t first, std::size_t last,
                   const std::function<void(const Span&)>& visit) const;

 private:
  /// A stretch of the scratch file whose spans are sorted by precursor.
  struct Page {
    std::uint64_t offset;
    std::uint32_t spans;
    std::uint32_t firstPrecursor;
    std::uint32_t lastPrecursor;
  };
  /// A table, and for features the ID of their run.
  using Key = std::pair<std::string, std::int64_t>;
  class Writer;

  IdIndex indexPrecursors(const SqlDatabase& database);
  /// Indexes the rows whose `key` is among `ids`. If `next` is given, returns their precursors by that column.
  IdIndex indexTable(const SqlDatabase& database, const std::string& table, const std::string& key, const IdIndex& ids,
                     const std::string& next = "");
  /// False if a row of FEATURE_MS2 is left over.
  bool indexFeatures(const SqlDatabase& database, const IdIndex& precursors);

  std::vector<Precursor> precursors_;
  std::vector<Run> runs_;
  std::map<Key, std::vector<Page>> pages_;
  ScratchFile spans_{std::size_t{4} << 20U};
};

}  // namespace neurotopp
