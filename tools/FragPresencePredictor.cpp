#include "app/ScoringCommand.h"
#include "app/Tool.h"

int main(int argc, const char** argv) {
  using namespace neurotopp;
  Tool tool{"FragPresencePredictor",
            "Predicts which fragment ions a peptide shows, and scores spectra by them.",
            {Paper::AlphaFrag},
            "With -spectra it adds score_frag and a presence likelihood to peak groups or PSMs. Without, it writes the "
            "probability of each ion for the precursors of any input."};
  declareScoring(tool.parameters, Scores::Presence);
  endProcess(runTool(tool, argc, argv, [](const Arguments& arguments) { runScoring(arguments, Scores::Presence); }));
}
