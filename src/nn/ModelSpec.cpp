#include "nn/ModelSpec.h"

#include <cmath>
#include <nlohmann/json.hpp>

#include "base/Text.h"
#include "neurotopp/base/Error.h"
#include "nn/Encoding.h"

namespace neurotopp {
namespace {

constexpr const char* kModelFormat = "neurotopp-peptide-model";
/// Version 1 has no mobility network and no aliases, and is read as it is.
constexpr int kModelFormatVersion = 2;

/// Our fields are at most a list of flat records.
nlohmann::json parseField(const TensorFile& file, const std::string& key) {
  return nlohmann::json::parse(file.metadata.at(key), [](int depth, auto, const auto&) {
    if (depth > 2) throw std::invalid_argument("they are nested too deeply");
    return true;
  });
}

ModelSpec parseSpec(const TensorFile& file) {
  ModelSpec spec;
  spec.architecture = file.metadata.at("architecture");
  spec.sizes = findArchitecture(spec.architecture).sizesWith(parseField(file, "sizes").get<Sizes>());
  if (file.metadata.at("vocabulary") != kVocabulary) throw std::invalid_argument("the vocabulary is unknown");
  const auto networks = parseField(file, "networks").get<std::set<std::string>>();
  spec.hasIons = networks.count("ions") > 0;
  spec.hasRetention = networks.count("retention") > 0;
  spec.hasMobility = networks.count("mobility") > 0;
  parseField(file, "modifications").get_to(spec.modifications);
  spec.profiles.clear();
  for (const auto& entry : parseField(file, "profiles")) {
    spec.profiles.push_back(
        {{entry.at("name").get<std::string>(), entry.at("spectra").get<bool>(), entry.at("whole_spectra").get<bool>(),
          entry.at("collision_energy").get<bool>(), entry.at("retention").get<bool>(), entry.value("mobility", false),
          entry.value("alias_of", "")},
         entry.at("rt_mean").get<float>(),
         entry.at("rt_scale").get<float>()});
    if (!std::isfinite(spec.profiles.back().rtMean + spec.profiles.back().rtScale)) {
      throw std::invalid_argument("a retention scale is not finite");
    }
  }
  spec.defaultRetention = spec.find(file.metadata.at("default_retention"));
  if (spec.find(kDefaultProfile) != 0 || spec.defaultRetention < 0) throw std::invalid_argument("a profile is missing");
  for (const ProfileSpec& profile : spec.profiles) {
    const int target = spec.find(profile.aliasOf);
    if (!profile.aliasOf.empty() && (target < 0 || !spec.profiles[target].aliasOf.empty())) {
      throw std::invalid_argument("an alias names no profile");
    }
  }
  const Architecture& architecture = findArchitecture(spec.architecture);
  if (!(spec.hasIons || spec.hasRetention || spec.hasMobility) || (spec.hasRetention && !architecture.retention) ||
      (spec.hasMobility && !architecture.mobility)) {
    throw std::invalid_argument("the networks do not fit the architecture");
  }
  return spec;
}

}  // namespace

int ModelSpec::find(const std::string& profile) const {
  for (std::size_t i = 0; i < profiles.size(); ++i) {
    if (profiles[i].name == profile) return static_cast<int>(i);
  }
  return -1;
}

int ModelSpec::resolve(const std::string& profile) const {
  const int index = find(profile);
  if (index >= 0) return profiles[index].aliasOf.empty() ? index : find(profiles[index].aliasOf);
  std::string known;
  for (const ProfileSpec& other : profiles) known += (known.empty() ? "" : ", ") + other.name;
  throw Error(Failure::IllegalParameters, "The model has no profile " + inQuotes(profile) + ". It has: " + known + ".");
}

int ModelSpec::row(Task task, const std::string& profile) const {
  const int index = resolve(profile);
  if (task == Task::Retention) return index > 0 && profiles[index].retention ? index : defaultRetention;
  return (task == Task::Spectra ? profiles[index].spectra : profiles[index].mobility) ? index : 0;
}

void ModelSpec::addAlias(const std::string& alias, const std::string& profile) {
  const std::string target = profiles[resolve(profile)].name;
  const int index = find(alias);
  if (alias.empty() || alias == target || index == 0 || index == defaultRetention) {
    throw Error(Failure::IllegalParameters,
                inQuotes(alias) + " cannot become another name for " + inQuotes(target) +
                    ": it is empty, that profile itself, or what the default profile needs.");
  }
  for (ProfileSpec& other : profiles) {
    if (other.aliasOf == alias) other.aliasOf = target;
  }
  ProfileSpec& renamed = index < 0 ? profiles.emplace_back() : profiles[index];
  renamed = {{alias}};
  renamed.aliasOf = target;
}

bool ModelSpec::has(Task task) const {
  if (task == Task::Spectra) return hasIons;
  return task == Task::Retention ? hasRetention : hasMobility;
}

Outputs ModelSpec::outputs() const {
  const Outputs possible = findArchitecture(architecture).outputs;
  return {hasIons && possible.presence, hasIons && possible.intensity, hasRetention, hasMobility};
}

void storeSpec(const ModelSpec& spec, TensorFile& file) {
  nlohmann::json profiles;
  for (const ProfileSpec& profile : spec.profiles) {
    profiles.push_back({{"name", profile.name},
                        {"spectra", profile.spectra},
                        {"whole_spectra", profile.wholeSpectra},
                        {"collision_energy", profile.collisionEnergy},
                        {"retention", profile.retention},
                        {"mobility", profile.mobility},
                        {"alias_of", profile.aliasOf},
                        {"rt_mean", profile.rtMean},
                        {"rt_scale", profile.rtScale}});
  }
  std::vector<std::string> networks;
  if (spec.hasIons) networks.emplace_back("ions");
  if (spec.hasRetention) networks.emplace_back("retention");
  if (spec.hasMobility) networks.emplace_back("mobility");
  try {
    file.metadata["profiles"] = profiles.dump();
  } catch (const nlohmann::json::exception&) {
    throw Error(Failure::IllegalParameters, "The name of a profile is not valid UTF-8.");
  }
  file.metadata["format"] = kModelFormat;
  file.metadata["format_version"] = std::to_string(kModelFormatVersion);
  file.metadata["architecture"] = spec.architecture;
  file.metadata["vocabulary"] = kVocabulary;
  file.metadata["sizes"] = nlohmann::json(spec.sizes).dump();
  file.metadata["networks"] = nlohmann::json(networks).dump();
  file.metadata["modifications"] = nlohmann::json(spec.modifications).dump();
  file.metadata["default_retention"] = spec.profiles[spec.defaultRetention].name;
}

ModelSpec readSpec(const TensorFile& file, const std::string& origin) {
  if (file.metadata.count("format_version") == 0 && file.tensors.count("aa_embed.weight") > 0) {
    ModelSpec spec;
    spec.architecture = "alphafrag";
    spec.sizes = findArchitecture(spec.architecture).sizes;
    spec.hasIons = spec.profiles[0].spectra = spec.profiles[0].wholeSpectra = true;
    spec.modifications = {"Carbamidomethyl", "Oxidation"};
    return spec;
  }
  requireFormat(file, kModelFormat, kModelFormatVersion, origin);
  try {
    return parseSpec(file);
  } catch (const Error& error) {
    throw Error(Failure::IncompatibleInput, "The model file '" + origin + "' cannot be used. " + error.what());
  } catch (const std::invalid_argument& error) {
    throw Error(Failure::InputCorrupt, "The model file '" + origin + "' has damaged metadata: " + error.what() + ".");
  } catch (const std::exception&) {
    throw Error(Failure::InputCorrupt, "The model file '" + origin + "' has damaged or incomplete metadata.");
  }
}

}  // namespace neurotopp
