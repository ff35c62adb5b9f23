// A quick, seeded stand-in for the fuzzer, which also keeps its target compiling.
#include <random>
#include <set>

#include "../../fuzz/Target.h"
#include "io/Fixtures.h"

namespace neurotopp::test {
namespace {

TEST(Mutations, AreReadOrRefusedButBreakNoPromise) {
  const ScratchDir dir;
  const LogCapture quiet;
  std::set<std::string> seeds;
  for (const char* folder : {"test/data/formats", "test/fuzz/seeds"}) {
    for (const auto& entry : std::filesystem::directory_iterator(folder)) seeds.insert(entry.path());
  }
  std::mt19937 random(4);
  int read = 0;
  int refused = 0;
  for (const std::string& seed : seeds) {
    const std::string whole = readFile(seed);
    for (int trial = 0; trial < 40; ++trial) {
      std::string bytes = whole;
      const std::size_t at = random() % bytes.size();
      const std::size_t length = 1 + random() % 12;
      if (trial % 4 == 0) bytes.resize(at);
      if (trial % 4 == 1) bytes.erase(at, length);
      if (trial % 4 == 2) bytes.insert(at, whole, random() % whole.size(), length);
      if (trial % 4 == 3) bytes[at] = static_cast<char>(random());
      EXPECT_NO_THROW(++(fuzz::readBytes(bytes, dir.file("input")) ? read : refused)) << seed << ", trial " << trial;
    }
  }
  EXPECT_GT(read, 100);
  EXPECT_GT(refused, 100);
}

}  // namespace
}  // namespace neurotopp::test
