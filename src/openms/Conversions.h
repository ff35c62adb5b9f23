/// @file
/// OpenMS's objects to and from ours. Nothing here touches a file. For a FeatureMap, see OpenSwathObjects.h, which
/// lies in io/ because featureXML is read through it.
#pragma once

#include <string>
#include <vector>

#include "io/candidates/Identifications.h"
#include "io/candidates/OpenSwathObjects.h"
#include "neurotopp/openms/Versions.h"

namespace OpenMS {
class AASequence;
class ProteinIdentification;
}  // namespace OpenMS

namespace neurotopp {

/// The Peptide that the sequence's text in an idXML gives. Throws Error for an empty one.
Peptide peptideOf(const OpenMS::AASequence& sequence);

/// A sequence with the same mass and the same fragments; see spellForOpenMs.
OpenMS::AASequence toAASequence(const Peptide& peptide);

/// One PSM for each hit, in order, as from the idXML that holds them. `proteins` may be empty; they name the runs, the
/// fixed modifications and the engine's features.
IdentifiedPsms candidatesOf(const PeptideIdentifications& peptides,
                            const std::vector<OpenMS::ProteinIdentification>& proteins,
                            const std::string& decoyPattern = "");

/// Gives each hit its value of each column as the meta value `nt_<name>`, and lists them in the `extra_features` of
/// each of `proteins`. `read` is what candidatesOf gave; its candidates are not needed.
void addColumns(const std::vector<Column>& columns, const IdentifiedPsms& read, PeptideIdentifications& peptides,
                std::vector<OpenMS::ProteinIdentification>& proteins);

}  // namespace neurotopp
