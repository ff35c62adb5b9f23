#include "score/calibration/KnownRetention.h"

#include "Support.h"

namespace neurotopp::calibration {
namespace {

using ::testing::ElementsAre;

TEST(KnownRetention, AsksOnlyForNewPeptidesWhateverTheirCharge) {
  KnownRetention known;
  std::vector<std::string> asked;
  const auto timesOf = [&](const std::vector<Precursor>& precursors) {
    std::vector<Prediction> predictions(precursors.size(), Prediction{true, {}, {}});
    known.fill(precursors, predictions, [&](const std::vector<Precursor>& unknown) {
      std::vector<Prediction> fresh;
      for (const Precursor& precursor : unknown) {
        asked.push_back(toProForma(precursor.peptide));
        fresh.emplace_back().irt = static_cast<float>(asked.size());
      }
      return fresh;
    });
    std::vector<float> times(predictions.size());
    for (std::size_t i = 0; i < times.size(); ++i) times[i] = predictions[i].irt;
    return times;
  };
  EXPECT_THAT(timesOf({{parsePeptide("SAMMER"), 2}, {parsePeptide("SAM[Oxidation]MER"), 2}}), ElementsAre(1, 2));
  EXPECT_THAT(timesOf({{parsePeptide("SAMM[Oxidation]ER"), 2}, {parsePeptide("SAMMER"), 3}}), ElementsAre(3, 1));
  EXPECT_THAT(asked, ElementsAre("SAMMER", "SAM[Oxidation]MER", "SAMM[Oxidation]ER"));
}

}  // namespace
}  // namespace neurotopp::calibration
