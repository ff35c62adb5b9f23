#include "app/TrainerCommand.h"
#include "neurotopp/nn/Training.h"

namespace neurotopp {
namespace {

void declareTrainerFiles(Parameters& p) {
  p.inputFiles("in",
               "Tables of spectra, retention times or ion mobilities, spectral libraries, or identifications (with "
               "-spectra). Rows whose "
               "'split' is not 'train' are only evaluated.",
               {"tsv", "csv", "msp", "pqp", "TraML", "pin", "osw", "idXML", "pepXML", "mzid"})
      .required();
  p.inputFiles("spectra", "The runs that the identifications came from.", {"mzML", "mzXML", "mgf", "sqMass"});
  p.inputFile("model", "The model to fine-tune, or without -out to evaluate. Evaluation defaults to the shipped model.",
              {"safetensors"});
  p.inputFile("comparable_to",
              "Another model. Only rows that it supports too are evaluated, so that the two can be compared.",
              {"safetensors"})
      .advanced();
  p.outputFile("out", "The trained model. Without it nothing is trained.", {"safetensors"});
  p.outputFile("out_table", "The evaluation, one figure a row.", {"tsv"});
  p.outputFile("out_report", "An HTML report with learning curves and the evaluation.", {"html"});
  p.text("checkpoint", "", "A file written after each epoch. If it exists, training resumes from it.");
}

void declareTrainerData(Parameters& p) {
  p.text("profile", "",
         "The profile that rows without a 'source' are learned as; the default profile if empty. Without -out: the "
         "profile to evaluate every row with.");
  p.texts("leave_out", {}, "Sources that are only evaluated, as data from an unknown laboratory would be.").advanced();
  p.texts("weights", {}, "source=number: how often a source's spectra are shown in an epoch; 0 leaves them out.")
      .advanced();
  p.texts("rt_weights", {}, "The same for retention times.").advanced();
  p.texts("default_spectra", {},
          "source=share: the share of a source's spectra that teach the default profile. If empty, 0.4 of each.")
      .advanced();
  p.number("listed_share", TrainingOptions().listedShare,
           "For libraries: the share of the loss that is over the listed ions alone. More fits those better, and "
           "predicts more false peaks.")
      .atLeast(0)
      .atMost(1)
      .advanced();
  p.text("default_rt", "", "The source whose retention scale the default profile takes.").advanced();
  p.texts("aliases", {}, "name=profile: other names under which the trained model's profiles answer.").advanced();
  p.number("fdr", 0.01, "Identifications are learned from up to this FDR.").atLeast(0).atMost(1).advanced();
  p.number("held_out", TrainingOptions().heldOutShare,
           "The share of sequences that is held out, to stop early and to evaluate on.")
      .atLeast(0)
      .atMost(0.9);
}

void declareTrainerSchedule(Parameters& p) {
  const TrainingOptions defaults;
  p.flag("fine_tune", "Start from the shipped model.");
  p.text("architecture", kDefaultArchitecture, "The network to train from scratch.").choices(architectureNames());
  p.texts("sizes", {}, "name=number: sizes that differ from the architecture's, such as width=64.").advanced();
  p.flag("freeze_trunk", "When fine-tuning, train the last layers only.");
  p.number("epochs", defaults.spectra.epochs, "Passes over the spectra.").atLeast(0);
  p.number("rt_epochs", -1, "Passes over the retention times; -1 is as many as -epochs.").atLeast(-1).advanced();
  p.number("mobility_epochs", -1, "Passes over the ion mobilities; -1 is as many as -epochs.").atLeast(-1).advanced();
  p.integer("patience", defaults.patience, "Stop after this many epochs without a lower held-out loss; 0 never stops.")
      .atLeast(0);
  p.number("cpu_minutes", 0, "Fit each network's schedule into this much processor time; 0 is no limit.")
      .atLeast(0)
      .advanced();
  p.integer("batch_size", 0, "Rows in a step; 0 chooses by architecture and device.").atLeast(0).advanced();
  p.number("learning_rate", 0, "The highest learning rate; 0 chooses by architecture.").atLeast(0).advanced();
  p.number("dropout", defaults.dropout, "The share of the mixer's channels that is hidden from each row.")
      .atLeast(0)
      .atMost(0.9)
      .advanced();
  p.number("weight_decay", defaults.weightDecay, "The weight decay of the matrices that Muon trains.")
      .atLeast(0)
      .atMost(10)
      .advanced();
  p.flag("robust", "Let spectra that fit badly, such as wrong identifications, count less.").advanced();
  p.flag("muon", "Train a paper's network with Muon, which needs fewer rows than its own Adam.").advanced();
  p.flag("bfloat16", "Train the mixer with 16-bit products, on a CPU that has instructions for them.").advanced();
  p.integer("seed", 1, "Decides the starting weights, the split and the order of rows.").atLeast(0);
  p.text("device", "auto", "auto, cpu, cuda or cuda:N.");
  p.text("precision", "auto", "The arithmetic of the evaluation on a CPU.")
      .choices({"auto", "int8", "fp32", "plain"})
      .advanced();
  p.flag("swap_test", "Also evaluate how well I is told from L, GG from N and AG from Q.").advanced();
}

}  // namespace

void declareTraining(Parameters& parameters) {
  declareTrainerFiles(parameters);
  declareTrainerData(parameters);
  declareTrainerSchedule(parameters);
}

}  // namespace neurotopp
