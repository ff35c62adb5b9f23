#include "app/ScoringCommand.h"
#include "app/Tool.h"

int main(int argc, const char** argv) {
  using namespace neurotopp;
  Tool tool{
      "NeuroRescore",
      "Adds all neural score columns to peak groups or PSMs, for PyProphet or Percolator.",
      {Paper::AlphaFrag, Paper::AlphaXic, Paper::Prosit},
      "Run it between the search and the statistics: after OpenSwathWorkflow and before PyProphet, or after a search "
      "engine and before Percolator. It calibrates itself on each run, reads the spectra once and keeps every row."};
  declareScoring(tool.parameters, Scores::All);
  endProcess(runTool(tool, argc, argv, [](const Arguments& arguments) { runScoring(arguments, Scores::All); }));
}
