#include "Support.h"
#include "SyntheticRun.h"
#include "neurotopp/score/FragmentScorers.h"
#include "score/Predictions.h"
#include "score/Similarity.h"

namespace neurotopp {
namespace {

/// SAMPLER 2+, predicted to show y2 to y5, b2 and b3, all equally strong.
class FragmentScores : public testing::Test {
 protected:
  FragmentScores() : run_(0, 0) {
    calibrated_ = run_.calibrate();
    addAnalyte("SAMPLER");
  }

  void addAnalyte(const std::string& sequence, bool decoy = false) {
    Analyte analyte;
    analyte.precursor = {parsePeptide(sequence), 2};
    analyte.mz = precursorMz(analyte.precursor);
    analyte.decoy = decoy;
    run_.table.analytes.push_back(analyte);
    Prediction prediction{true, std::vector<float>(ionCount(7)), std::vector<float>(ionCount(7)), 0};
    for (const char* name : {"y2^1", "y3^1", "y4^1", "y5^1", "b2^1", "b3^1"}) {
      prediction.presence[indexOf(name)] = 0.9F;
      prediction.intensity[indexOf(name)] = 1;
    }
    calibrated_.predictions.push_back(prediction);
  }

  static std::size_t indexOf(const char* ion) { return ionIndex(parseIonName(ion).value(), 7); }

  int addSpectrum(std::initializer_list<const char*> ions, double rt = 10, double ppm = 0) {
    const std::vector<double> mzs = ionMzs(run_.table.analytes[0].precursor);
    std::map<float, float> peaks;
    for (const char* ion : ions) peaks[static_cast<float>(mzs[indexOf(ion)] * (1 + 1e-6 * ppm))] = 100;
    return run_.spectra.add(rt, peaks);
  }

  Candidate& addRow(int spectrum, std::uint32_t analyte = 0) {
    run_.rows.push_back(static_cast<std::uint32_t>(run_.rows.size()));
    Candidate candidate;
    candidate.analyte = analyte;
    candidate.spectrum = spectrum;
    candidate.group = static_cast<std::uint32_t>(spectrum);
    return run_.table.candidates.emplace_back(candidate);
  }

  std::vector<float> presence(const std::string& name) const {
    return run_.score(PresenceScorer(), calibrated_).at(name);
  }

  test::SyntheticRun run_;
  CalibratedRun calibrated_;
};

TEST_F(FragmentScores, ScoreFragIsMatchedOverPredicted) {
  addRow(addSpectrum({"y2^1", "y3^1", "y4^1", "b2^1", "b5^1"}));
  EXPECT_FLOAT_EQ(presence("frag_score")[0], 4.0F / 6);
  EXPECT_FLOAT_EQ(presence("frag_score_y")[0], 3.0F / 4);
  EXPECT_FLOAT_EQ(presence("frag_score_b")[0], 1.0F / 2);
  EXPECT_FLOAT_EQ(presence("frag_unexpected")[0], std::log(2.0F));
  // Four of six predicted and five measured ions are shared.
  EXPECT_NEAR(run_.score(SpectrumScorer(), calibrated_).at("spec_angle")[0],
              1 - 2 * std::acos(4 / std::sqrt(30.0)) / M_PI, 1e-6);
}

TEST_F(FragmentScores, HonourToleranceOffsetAndScanRange) {
  addRow(addSpectrum({"y2^1", "y3^1", "y4^1"}, 10, 30));
  EXPECT_EQ(presence("frag_score")[0], 0);
  calibrated_.calibration.tolerance.offset = 15;
  EXPECT_FLOAT_EQ(presence("frag_score")[0], 3.0F / 6);
  run_.spectra.infos[0].scanLow = 300;  // Above b2 and b3.
  EXPECT_FLOAT_EQ(presence("frag_score")[0], 3.0F / 4);
}

TEST_F(FragmentScores, AnEmptySpectrumScoresZeroAndAMissingOneNothing) {
  addRow(addSpectrum({}));
  addRow(-1);
  for (const auto& [name, values] : run_.score(SpectrumScorer(), calibrated_)) {
    EXPECT_TRUE(name.rfind("spec_", 0) != 0 || values[0] == 0) << name;
    EXPECT_TRUE(std::isnan(values[1])) << name;
  }
  EXPECT_LT(presence("frag_likelihood")[0], 0);
}

TEST_F(FragmentScores, PeakGroupsTakeTheScanNearestTheApexAndNoShortIons) {
  addSpectrum({"y2^1", "b2^1", "y3^1"}, 10);
  addSpectrum({"y3^1", "y4^1"}, 13);
  run_.table.kind = CandidateKind::PeakGroup;
  run_.spectra.isolation = {{400, 425, {0, 1}}};
  for (const double rt : {9.0, 11.4, 11.6, 15.0, 500.0}) addRow(-1).rt = rt;
  EXPECT_THAT(presence("frag_score"), testing::ElementsAre(0.25F, 0.25F, 0.5F, 0.5F, testing::IsNan()));
}

TEST_F(FragmentScores, PeaksOfAnotherMobilityDoNotCount) {
  const int spectrum = addSpectrum({"y2^1", "y3^1", "y4^1"});
  run_.spectra.lists[0].mobility = {1.0F, 1.01F, 1.3F};
  for (const double mobility : {1.0, 1.3, kUnknown}) addRow(spectrum).mobility = mobility;
  EXPECT_THAT(presence("frag_score"), testing::ElementsAre(2.0F / 6, 1.0F / 6, 3.0F / 6));
}

TEST_F(FragmentScores, TheGapSkipsTheSamePeptideAndSparesSeparateSearches) {
  addAnalyte("SAMPIER");
  addAnalyte("ELPMASR", true);
  const int spectrum = addSpectrum({"y2^1", "y3^1", "y4^1"});
  for (const std::uint32_t analyte : {0, 1, 2}) addRow(spectrum, analyte);
  const std::vector<float> likelihood = presence("frag_likelihood");
  const float lead = likelihood[0] - likelihood[2];
  ASSERT_GT(lead, 0);
  EXPECT_THAT(presence("frag_gap"), testing::ElementsAre(lead, lead, -lead));
  run_.rows = {0, 2};
  EXPECT_THAT(presence("frag_gap"), testing::Each(testing::IsNan()));
}

TEST(Similarity, AgreesWithValuesWorkedByHand) {
  const IntensityPairs same{{1, 2, 3}, {10, 20, 30}};
  EXPECT_NEAR(same.spectralAngle(), 1, 1e-6);
  EXPECT_NEAR(same.entropySimilarity(), 1, 1e-6);
  const IntensityPairs half{{1, 1, 0}, {0, 1, 1}};
  EXPECT_NEAR(half.spectralAngle(), 1.0 / 3, 1e-6);
  EXPECT_NEAR(half.correlation(), -0.5, 1e-6);
  EXPECT_NEAR(half.entropySimilarity(), 0.5, 1e-6);
}

TEST(Predictions, EachDistinctPrecursorIsPredictedOnce) {
  test::SyntheticRun run(4, 0);
  run.table.analytes[2].precursor = run.table.analytes[0].precursor;
  std::size_t asked = 0;
  const auto predictions = predictAnalytes(run.table, {0, 1, 2}, [&](const std::vector<Precursor>& precursors) {
    asked += precursors.size();
    return test::shippedModel().predict(precursors);
  });
  EXPECT_EQ(asked, 2U);
  EXPECT_EQ(predictions[2].intensity, predictions[0].intensity);
  EXPECT_FALSE(predictions[3].valid);
}

}  // namespace
}  // namespace neurotopp
