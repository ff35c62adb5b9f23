/// @file
/// Joins the tables of a library in memory.
#pragma once

#include <algorithm>
#include <cstdint>
#include <tuple>
#include <vector>

namespace neurotopp {

/// Pairs of a database ID and an index of ours. An ID may recur. Consecutive IDs of one index, as a precursor's
/// transitions have, take the room of one. For one thread.
class IdIndex {
 public:
  void add(std::int64_t id, std::uint32_t index) {
    constexpr std::uint32_t kLongest = 64;
    if (runs_.empty() || runs_.back().index != index || distance(runs_.back(), id) != runs_.back().count ||
        runs_.back().count == kLongest || id < runs_.back().first) {
      runs_.push_back({id, 0, index});
    }
    longest_ = std::max(longest_, ++runs_.back().count);
  }

  /// Call it between the last `add` and the first look-up.
  void sort() {
    const auto before = [](const Run& a, const Run& b) {
      return std::tie(a.first, b.index) < std::tie(b.first, a.index);
    };
    if (!std::is_sorted(runs_.begin(), runs_.end(), before)) std::sort(runs_.begin(), runs_.end(), before);
  }

  template <class Visit>
  void forEach(std::int64_t id, Visit visit) const {
    // IDs are mostly asked for in order.
    const auto endsAt = [&](std::size_t end) {
      return end <= runs_.size() && (end == 0 || runs_[end - 1].first <= id) &&
             (end == runs_.size() || id < runs_[end].first);
    };
    if (!endsAt(end_) && !endsAt(++end_)) {
      end_ = std::partition_point(runs_.begin(), runs_.end(), [&](const Run& run) { return run.first <= id; }) -
             runs_.begin();
    }
    for (std::size_t i = end_; i-- > 0 && distance(runs_[i], id) < longest_;) {
      if (distance(runs_[i], id) < runs_[i].count) visit(runs_[i].index);
    }
  }

 private:
  struct Run {
    std::int64_t first;
    std::uint32_t count;
    std::uint32_t index;
  };

  static std::uint64_t distance(const Run& run, std::int64_t id) {
    return static_cast<std::uint64_t>(id) - static_cast<std::uint64_t>(run.first);
  }

  std::vector<Run> runs_;
  std::uint32_t longest_ = 0;
  mutable std::size_t end_ = 0;  ///< Of the runs that start at or before the last ID asked for.
};

}  // namespace neurotopp
