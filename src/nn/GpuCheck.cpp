#include "nn/GpuCheck.h"

#include <cmath>
#include <string>

#include "neurotopp/base/Log.h"
#include "neurotopp/nn/Predictor.h"

namespace neurotopp {
namespace {

/// Wide enough for a GPU that rounds its factors to ten bits.
constexpr float kLargestDifference = 0.02F;
constexpr float kIrtRange = 50;

std::vector<float> trialValues(Device device) {
  const std::vector<Precursor> precursors = {{parsePeptide("LGGNEQVTR"), 2},
                                             {parsePeptide("YILAGVENSK"), 1},
                                             {parsePeptide("GTFIIDPAAVIR"), 2},
                                             {parsePeptide("AHLC[+57.021]DEFWM[+15.995]NPQS[+79.966]TVYGKR"), 3}};
  std::vector<float> values;
  for (const Prediction& prediction : Predictor::load("", device, Precision::Plain).predict(precursors)) {
    values.insert(values.end(), prediction.presence.begin(), prediction.presence.end());
    values.insert(values.end(), prediction.intensity.begin(), prediction.intensity.end());
    values.push_back(prediction.irt / kIrtRange);
  }
  return values;
}

std::string faultOf(Device gpu) {
  const std::vector<float> expected = trialValues({});
  try {
    const std::vector<float> found = trialValues(gpu);
    const auto close = [](float a, float b) { return std::abs(a - b) <= kLargestDifference; };
    if (std::equal(expected.begin(), expected.end(), found.begin(), found.end(), close)) return "";
    return "its predictions differ from the CPU's";
  } catch (const std::exception& error) {
    const std::string message = error.what();
    return message.substr(0, message.find('\n'));
  }
}

}  // namespace

Device checkedGpu(Device gpu) {
  if (const std::string fault = faultOf(gpu); !fault.empty()) {
    logWarning(format("The GPU cuda:%d failed a trial, so the CPU is used: %s", gpu.gpu, fault.c_str()));
    return {};
  }
  logInfo(format("Device: cuda:%d (chosen by 'auto', and checked against the CPU).", gpu.gpu));
  return gpu;
}

}  // namespace neurotopp
