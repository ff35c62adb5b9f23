// Rescores PSMs as OpenMS's objects: rescore_psms IN.idXML RUN.mzML OUT.idXML
#include <OpenMS/FORMAT/IdXMLFile.h>
#include <OpenMS/FORMAT/MzMLFile.h>
#include <neurotopp/base/OutputFile.h>
#include <neurotopp/openms/Rescoring.h>

#include <cstdio>
#include <stdexcept>

int main(int argc, char** argv) try {
  if (argc != 4) throw std::runtime_error("Usage: rescore_psms IN.idXML RUN.mzML OUT.idXML");
  std::vector<OpenMS::ProteinIdentification> proteins;
  neurotopp::PeptideIdentifications peptides;
  OpenMS::IdXMLFile().load(argv[1], proteins, peptides);
  OpenMS::MSExperiment run;
  OpenMS::MzMLFile().load(argv[2], run);

  const neurotopp::RunScores scores = neurotopp::rescorePsms(run, peptides, proteins, neurotopp::Predictor::load());

  neurotopp::OutputFile out(argv[3]);
  OpenMS::IdXMLFile().store(out.temporaryPath(), proteins, peptides);
  out.commit();
  std::printf("Scored %zu targets and %zu decoys.\n", scores.scored.targets, scores.scored.decoys);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
