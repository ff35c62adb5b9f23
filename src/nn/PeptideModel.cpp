#include "nn/PeptideModel.h"

#include <c10/core/GradMode.h>

#include "base/Text.h"

namespace neurotopp {

PeptideModel::PeptideModel(ModelSpec modelSpec, Weights source)
    : spec(std::move(modelSpec)), architecture(findArchitecture(spec.architecture)), weights(std::move(source)) {
  const auto profiles = static_cast<int>(spec.profiles.size());
  if (spec.hasIons) ions = architecture.ions(weights, spec.sizes, profiles);
  if (spec.hasRetention) retention = architecture.retention(weights, spec.sizes, profiles);
  if (spec.hasMobility) mobility = architecture.mobility(weights, spec.sizes, profiles);
}

std::shared_ptr<PeptideModel> PeptideModel::fromFile(const TensorFile& file, const std::string& origin,
                                                     at::Device device) {
  return std::make_shared<PeptideModel>(readSpec(file, origin), Weights(file, origin, device));
}

TensorFile PeptideModel::toFile() const {
  TensorFile file;
  storeSpec(spec, file);
  weights.store(file);
  return file;
}

void PeptideModel::inherit(const PeptideModel& other) {
  const c10::NoGradGuard noGradients;
  for (const auto& [name, old] : other.weights.all()) {
    const at::Tensor& own = weights.all().at(name);
    if (!endsWith(name, "profile")) {
      own.copy_(old);
      continue;
    }
    own[0].copy_(old[0]);
    for (std::size_t row = 1; row < spec.profiles.size(); ++row) {
      const std::string profile = row < other.spec.profiles.size() ? spec.profiles[row].name : kDefaultProfile;
      own[static_cast<std::int64_t>(row)].copy_(old[other.spec.row(taskOfTensor(name), profile)]);
    }
  }
}

}  // namespace neurotopp
