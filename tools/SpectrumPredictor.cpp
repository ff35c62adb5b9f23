#include "app/ScoringCommand.h"
#include "app/Tool.h"

int main(int argc, const char** argv) {
  using namespace neurotopp;
  Tool tool{
      "SpectrumPredictor",
      "Predicts fragment intensities and retention time, as score columns or as a spectral library.",
      {Paper::Prosit, Paper::Dmss, Paper::DeepPhospho},
      "With -spectra it adds spectral similarities and the distance from the predicted retention time to peak groups "
      "or PSMs. Without, it predicts a library or a table from FASTA, a peptide table or another library."};
  declareScoring(tool.parameters, Scores::Spectrum);
  endProcess(runTool(tool, argc, argv, [](const Arguments& arguments) { runScoring(arguments, Scores::Spectrum); }));
}
