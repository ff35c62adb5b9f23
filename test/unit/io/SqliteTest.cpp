#include <filesystem>
#include <limits>
#include <map>
#include <random>
#include <set>

#include "io/Fixtures.h"
#include "io/Sqlite.h"
#include "io/candidates/IdIndex.h"

namespace neurotopp::test {
namespace {

constexpr std::int64_t kLowestId = std::numeric_limits<std::int64_t>::min();
constexpr std::int64_t kHighestId = std::numeric_limits<std::int64_t>::max();

std::multiset<std::uint32_t> indicesOf(const IdIndex& index, std::int64_t id) {
  std::multiset<std::uint32_t> found;
  index.forEach(id, [&](std::uint32_t one) { found.insert(one); });
  return found;
}

std::vector<std::int64_t> firstColumn(SqlStatement rows) {
  std::vector<std::int64_t> values;
  while (rows.step()) values.push_back(rows.integer(0));
  return values;
}

TEST(IdIndex, FindsWhatAMapFindsAmongOverlappingStretches) {
  std::mt19937 dice(1);
  IdIndex index;
  std::map<std::int64_t, std::multiset<std::uint32_t>> expected;
  for (std::uint32_t owner = 0; owner < 60; ++owner) {
    const std::int64_t first = static_cast<std::int64_t>(dice() % 3000) - 1500;
    const std::int64_t count = owner % 10 == 0 ? 150 : 1 + owner % 7;
    for (std::int64_t id = first; id < first + count; ++id) {
      index.add(id, owner);
      expected[id].insert(owner);
    }
  }
  index.sort();
  for (std::int64_t id = -1600; id < 1700; ++id) ASSERT_EQ(indicesOf(index, id), expected[id]) << id;
  for (int i = 0; i < 3000; ++i) {
    const std::int64_t id = static_cast<std::int64_t>(dice() % 3300) - 1600;
    ASSERT_EQ(indicesOf(index, id), expected[id]) << id;
  }
}

TEST(IdIndex, DoesNotWrapAround) {
  IdIndex index;
  EXPECT_THAT(indicesOf(index, 0), testing::IsEmpty());
  index.add(kHighestId, 7);
  index.add(kLowestId, 7);
  index.sort();
  EXPECT_THAT(indicesOf(index, kLowestId), ElementsAre(7));
  EXPECT_THAT(indicesOf(index, kHighestId), ElementsAre(7));
  EXPECT_THAT(indicesOf(index, kLowestId + 1), testing::IsEmpty());
}

TEST(Sqlite, RangesGiveEachRowOnceAndInOrder) {
  const ScratchDir dir;
  auto database = SqlDatabase::write(dir.file("a.db"), "a.db");
  database.execute("CREATE TABLE T(X); INSERT INTO T VALUES (1), (2), (3), (4), (5), (6), (7), (8), (9)");
  const auto rowsIn = [&](std::vector<RowRange> ranges) {
    SqlStatement rows = database.prepare("SELECT X FROM T WHERE rowid BETWEEN ? AND ?");
    rows.repeatFor(std::move(ranges));
    return firstColumn(std::move(rows));
  };
  EXPECT_THAT(rowsIn({{9, kHighestId}, {2, 5}, {3, 3}, {-4, 0}, {6, 6}, {2, 2}}), ElementsAre(2, 3, 4, 5, 6, 9));
  EXPECT_THAT(rowsIn({}), testing::IsEmpty());
}

TEST(Sqlite, ACopyHasWhatIsStillInTheLog) {
  const ScratchDir dir;
  auto source = SqlDatabase::write(dir.file("a.db"), "a.db");
  source.execute("PRAGMA journal_mode = WAL; CREATE TABLE T(X); INSERT INTO T VALUES (42)");
  ASSERT_GT(std::filesystem::file_size(dir.file("a.db-wal")), 0U);
  const auto copy = SqlDatabase::copy(dir.file("a.db"), dir.write("b.db", ""), "b.db");
  EXPECT_THAT(firstColumn(copy.prepare("SELECT X FROM T")), ElementsAre(42));
}

TEST(Sqlite, ACopyOfAReadOnlyFileIsWritable) {
  namespace fs = std::filesystem;
  const ScratchDir dir;
  SqlDatabase::write(dir.file("a.db"), "a.db").execute("CREATE TABLE T(X); INSERT INTO T VALUES (42)");
  fs::permissions(dir.file("a.db"), fs::perms::owner_read);
  const fs::perms before = fs::status(dir.write("b.db", "")).permissions();
  const auto copy = SqlDatabase::copy(dir.file("a.db"), dir.file("b.db"), "b.db");
  EXPECT_THAT(firstColumn(copy.prepare("SELECT X FROM T")), ElementsAre(42));
  EXPECT_EQ(fs::status(dir.file("b.db")).permissions(), before);
}

}  // namespace
}  // namespace neurotopp::test
