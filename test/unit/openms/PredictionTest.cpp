#include <OpenMS/CHEMISTRY/TheoreticalSpectrumGenerator.h>

#include "io/Fixtures.h"
#include "neurotopp/library/LibraryBuilder.h"
#include "neurotopp/openms/Prediction.h"
#include "openms/Conversions.h"

namespace neurotopp::test {
namespace {

TEST(PredictSpectrum, AnnotatesAsOpenMsDoes) {
  const Predictor model = Predictor::load();
  const auto sequence = OpenMS::AASequence::fromString("LGGNEQM(Oxidation)TR");
  const OpenMS::MSSpectrum predicted = predictSpectrum(sequence, 2, model);
  OpenMS::TheoreticalSpectrumGenerator generator;
  OpenMS::Param parameters = generator.getParameters();
  parameters.setValue("add_metainfo", "true");
  parameters.setValue("add_first_prefix_ion", "true");
  generator.setParameters(parameters);
  OpenMS::MSSpectrum theoretical;
  generator.getSpectrum(theoretical, sequence, 1, 2);

  const Prediction own = model.predict({{parsePeptide("LGGNEQM[Oxidation]TR"), 2}}).front();
  ASSERT_GT(predicted.size(), 8U);
  EXPECT_TRUE(predicted.isSorted());
  for (std::size_t i = 0; i < predicted.size(); ++i) {
    const std::size_t same = theoretical.findNearest(predicted[i].getMZ());
    EXPECT_NEAR(theoretical[same].getMZ(), predicted[i].getMZ(), 1e-4);
    EXPECT_EQ(theoretical.getStringDataArrays()[0][same], predicted.getStringDataArrays()[0][i]);
    EXPECT_EQ(theoretical.getIntegerDataArrays()[0][same], predicted.getIntegerDataArrays()[0][i]);
    if (predicted.getStringDataArrays()[0][i] != "y5+") continue;
    EXPECT_EQ(predicted[i].getIntensity(), own.intensity[ionIndex({Series::Y, 5, 1, false}, 9)]);
  }
  EXPECT_EQ(static_cast<float>(predicted.getMetaValue("iRT")), own.irt);
  EXPECT_THAT(errorOf([&] { predictSpectrum(sequence, 40, model); }), HasSubstr("cannot be predicted"));
}

TEST(PredictAssays, RestoresAPredictedLibraryAndRefusesShiftedDecoys) {
  const ScratchDir dir;
  const LogCapture quiet;
  const Predictor model = Predictor::load();
  const Targets targets = readTargets(dir.write("list.tsv", "peptide\tcharge\nLGGNEQVTR\t2\nAS[Phospho]DFGHLNVK\t3\n"));
  buildLibrary(targets, model, defaultLibraryOptions(LibraryFormat::Traml), dir.file("library.TraML"));
  OpenMS::TargetedExperiment original;
  loadTraml(dir.file("library.TraML"), original);

  OpenMS::TargetedExperiment library = original;
  auto transitions = library.getTransitions();
  auto peptides = library.getPeptides();
  for (auto& transition : transitions) transition.setLibraryIntensity(1);
  for (auto& peptide : peptides) peptide.rts.clear();
  library.setTransitions(transitions);
  library.setPeptides(peptides);
  const AssayUpdate update = predictAssays(library, model);
  EXPECT_EQ(update.peptides, 4U);
  EXPECT_EQ(update.unsupportedPeptides + update.unknownTransitions, 0U);
  for (std::size_t t = 0; t < transitions.size(); ++t) {
    EXPECT_NEAR(library.getTransitions()[t].getLibraryIntensity(), original.getTransitions()[t].getLibraryIntensity(),
                1);
  }
  for (std::size_t p = 0; p < peptides.size(); ++p) {
    EXPECT_NEAR(library.getPeptides()[p].getRetentionTime(), original.getPeptides()[p].getRetentionTime(), 0.01);
  }

  for (auto& transition : transitions) {
    if (transition.getDecoyTransitionType() != OpenMS::ReactionMonitoringTransition::DECOY) continue;
    transition.setProductMZ(transition.getProductMZ() + 20);
  }
  library.setTransitions(transitions);
  EXPECT_THAT(errorOf([&] { predictAssays(library, model); }), HasSubstr("'shift' method"));
  EXPECT_EQ(library.getTransitions()[0].getLibraryIntensity(), 1);
}

}  // namespace
}  // namespace neurotopp::test
