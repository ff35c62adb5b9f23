#include "app/Tool.h"
#include "app/TrainerCommand.h"

int main(int argc, const char** argv) {
  using namespace neurotopp;
  Tool tool{"PeptideModelTrainer",
            "Trains, fine-tunes and evaluates models of fragment presence, intensity and retention time.",
            {Paper::AlphaFrag, Paper::Prosit, Paper::Dmss, Paper::DeepPhospho},
            "Learns from tables, spectral libraries, or identifications with their spectra. With little data, "
            "fine-tune the shipped model rather than train anew. The other tools load the result with -model."};
  declareTraining(tool.parameters);
  endProcess(runTool(tool, argc, argv, runTraining));
}
