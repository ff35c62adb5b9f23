/// @file
/// All of a peptide model but its weights: what a model file keeps in its metadata.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "neurotopp/nn/TensorFile.h"
#include "nn/Architecture.h"

namespace neurotopp {

struct ProfileSpec : Profile {
  float rtMean = 0;  ///< A retention time is this plus rtScale times the network's output.
  float rtScale = 1;
};

struct ModelSpec {
  std::string architecture;
  Sizes sizes;
  bool hasIons = false;  ///< Which networks have been trained. The others have no tensors.
  bool hasRetention = false;
  bool hasMobility = false;
  std::vector<ProfileSpec> profiles{ProfileSpec{{kDefaultProfile}}};  ///< The default comes first.
  int defaultRetention = 0;             ///< The profile that answers for those without retention times.
  std::set<std::string> modifications;  ///< Those seen in training.

  /// The profile's index, or -1.
  int find(const std::string& profile) const;

  /// The index of the profile, or of the one that it is another name for. Throws Error for an unknown one.
  int resolve(const std::string& profile) const;

  /// The row of a network's profile table that answers for a profile. Throws Error for an unknown one.
  int row(Task task, const std::string& profile) const;

  /// Makes `alias` another name for `profile`, whatever it had learned. Throws Error if it cannot be.
  void addAlias(const std::string& alias, const std::string& profile);

  bool has(Task task) const;
  Outputs outputs() const;
};

void storeSpec(const ModelSpec& spec, TensorFile& file);

/// Also recognises the weights that Alpha-Frag's authors published, which have no metadata of ours.
ModelSpec readSpec(const TensorFile& file, const std::string& origin);

}  // namespace neurotopp
