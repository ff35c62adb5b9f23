#include "app/ScoringCommand.h"
#include "app/Tool.h"

int main(int argc, const char** argv) {
  using namespace neurotopp;
  Tool tool{"XICCoelutionScorer",
            "Scores how well the fragment traces of DIA peak groups elute together.",
            {Paper::AlphaXic},
            "With -spectra it follows every predicted ion and the precursor's isotopes over time. With -chrom it has "
            "the library's traces only. Networks that learn from the run are cross-fitted."};
  declareScoring(tool.parameters, Scores::Coelution);
  endProcess(runTool(tool, argc, argv, [](const Arguments& arguments) { runScoring(arguments, Scores::Coelution); }));
}
