/// @file
/// TraML through OpenMS, which holds the whole file in memory.
#include <OpenMS/ANALYSIS/TARGETED/TargetedExperiment.h>
#include <OpenMS/FORMAT/TraMLFile.h>

#include <algorithm>
#include <unordered_map>

#include "library/EntrySink.h"
#include "neurotopp/base/Error.h"

namespace neurotopp {
namespace {

std::string metaText(const OpenMS::MetaInfoInterface& owner, const char* name) {
  return owner.metaValueExists(name) ? std::string(owner.getMetaValue(name).toString()) : std::string();
}

std::string spellTramlPeptide(const OpenMS::TargetedExperiment::Peptide& peptide) {
  const int length = static_cast<int>(peptide.sequence.size());
  std::string text;
  for (int position = -1; position <= length; ++position) {
    if (position >= 0 && position < length) text += peptide.sequence[position];
    for (const auto& mod : peptide.mods) {
      if (std::clamp<int>(mod.location, -1, length) != position) continue;
      if (position == length) text += '.';
      text += mod.unimod_id > 0 ? format("(UniMod:%d)", mod.unimod_id) : format("[%+.6f]", mod.mono_mass_delta);
    }
  }
  return text;
}

LibraryPeak peakOfTransition(const OpenMS::ReactionMonitoringTransition& transition) {
  LibraryPeak peak{transition.getProductMZ(), static_cast<float>(transition.getLibraryIntensity()),
                   ionOfAnnotation(metaText(transition, "annotation"))};
  const auto& interpretations = transition.getProduct().getInterpretationList();
  if (!peak.ion && !interpretations.empty()) {
    const auto type = interpretations.front().iontype;
    const char* series = type == OpenMS::Residue::YIon ? "y" : "";
    if (type == OpenMS::Residue::BIon) series = "b";
    const int charge = transition.isProductChargeStateSet() ? transition.getProductChargeState() : 0;
    peak.ion = ionOfFields(series, interpretations.front().ordinal, charge, "");
  }
  return peak;
}

}  // namespace

void readTramlLibrary(EntrySink& sink) {
  OpenMS::TargetedExperiment experiment;
  try {
    OpenMS::TraMLFile().load(sink.path(), experiment);
  } catch (const OpenMS::Exception::BaseException& error) {
    throw Error(Failure::InputCorrupt,
                "'" + sink.path() + "' is damaged or no TraML (" + error.what() + "). Copy or write it again.");
  }

  std::unordered_map<std::string, std::vector<const OpenMS::ReactionMonitoringTransition*>> transitions;
  for (const auto& transition : experiment.getTransitions()) {
    if (transition.isDetectingTransition()) transitions[transition.getPeptideRef()].push_back(&transition);
  }
  LibraryEntry entry;
  for (const auto& peptide : experiment.getPeptides()) {
    entry.id = peptide.id;
    entry.precursor.charge = peptide.hasCharge() ? peptide.getChargeState() : 0;
    if (peptide.hasRetentionTime()) entry.rt = peptide.getRetentionTime();
    entry.mobility = peptide.getDriftTime();
    entry.proteins.assign(peptide.protein_refs.begin(), peptide.protein_refs.end());
    entry.gene = metaText(peptide, "GeneName");
    for (const auto* transition : transitions[peptide.id]) {
      entry.decoy = transition->getDecoyTransitionType() == OpenMS::ReactionMonitoringTransition::DECOY;
      entry.mz = transition->getPrecursorMZ();
      entry.peaks.push_back(peakOfTransition(*transition));
    }
    // Some writers give modifications in the full name alone.
    const std::string fullName = metaText(peptide, "full_peptide_name");
    const bool onlyInName = peptide.mods.empty() && fullName.size() > peptide.sequence.size();
    sink.add(onlyInName ? fullName : spellTramlPeptide(peptide), entry);
  }
  for (const auto& compound : experiment.getCompounds()) {
    entry.id = compound.id;
    sink.add("", entry);
  }
}

}  // namespace neurotopp
