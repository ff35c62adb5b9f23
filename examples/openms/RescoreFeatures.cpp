// Rescores OpenSWATH's peak groups as OpenMS's objects: rescore_features IN.featureXML LIBRARY.TraML RUN.mzML
// OUT.featureXML
#include <OpenMS/FORMAT/FeatureXMLFile.h>
#include <OpenMS/FORMAT/MzMLFile.h>
#include <OpenMS/FORMAT/TraMLFile.h>
#include <neurotopp/base/OutputFile.h>
#include <neurotopp/openms/Rescoring.h>

#include <cstdio>
#include <stdexcept>

int main(int argc, char** argv) try {
  if (argc != 5)
    throw std::runtime_error("Usage: rescore_features IN.featureXML LIBRARY.TraML RUN.mzML OUT.featureXML");
  OpenMS::FeatureMap features;
  OpenMS::FeatureXMLFile().load(argv[1], features);
  OpenMS::TargetedExperiment library;
  OpenMS::TraMLFile().load(argv[2], library);
  OpenMS::MSExperiment run;
  OpenMS::MzMLFile().load(argv[3], run);

  neurotopp::rescoreFeatures(run, library, features, neurotopp::Predictor::load());

  neurotopp::OutputFile out(argv[4]);
  OpenMS::FeatureXMLFile().store(out.temporaryPath(), features);
  out.commit();
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
