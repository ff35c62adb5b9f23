#include "openms/Conversions.h"

#include <OpenMS/CHEMISTRY/AASequence.h>
#include <OpenMS/CHEMISTRY/ResidueModification.h>
#include <OpenMS/METADATA/PeptideIdentification.h>
#include <OpenMS/METADATA/ProteinIdentification.h>

#include <algorithm>
#include <cmath>

#include "base/Text.h"
#include "chem/OpenMsSpelling.h"
#include "io/candidates/Formats.h"
#include "io/candidates/TextCopy.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/base/Log.h"

namespace neurotopp {
namespace {

std::string tagOf(const OpenMS::ResidueModification* modification, bool massless = false) {
  if (modification == nullptr) return "";
  if (modification->getUniModRecordId() > 0) return format("(UniMod:%d)", modification->getUniModRecordId());
  return format("[%+.6f]", massless ? modification->getMonoMass() - kWaterMass : modification->getDiffMonoMass());
}

std::string spellSequence(const OpenMS::AASequence& sequence) {
  std::vector<std::string> tags = {tagOf(sequence.getNTerminalModification())};
  std::string residues;
  for (const OpenMS::Residue& residue : sequence) {
    residues += residue.getOneLetterCode().empty() ? 'X' : residue.getOneLetterCode()[0];
    tags.push_back(tagOf(residue.getModification(), residues.back() == 'X'));
  }
  tags.push_back(tagOf(sequence.getCTerminalModification()));
  return spellWithTags(residues, tags);
}

template <class Visit>
void forEachMetaValue(const OpenMS::MetaInfoInterface& owner, Visit visit) {
  std::vector<OpenMsString> names;
  owner.getKeys(names);
  for (const OpenMsString& name : names) visit(name, owner.getMetaValue(name));
}

std::vector<std::string> listedFeatures(const OpenMS::ProteinIdentification& search) {
  const auto& parameters = search.getSearchParameters();
  if (!parameters.metaValueExists("extra_features")) return {};
  return listItems(parameters.getMetaValue("extra_features").toString());
}

IdentifiedHit identifiedHit(const OpenMS::PeptideHit& hit) {
  IdentifiedHit result{spellSequence(hit.getSequence()), hit.getCharge(), hit.getScore(), "", {}, {}};
  for (const auto& evidence : hit.getPeptideEvidences()) {
    if (!evidence.getProteinAccession().empty()) result.proteins.push_back(evidence.getProteinAccession());
  }
  forEachMetaValue(hit, [&](const std::string& name, const OpenMS::DataValue& value) {
    if (name == "target_decoy") result.label = value.toString();
    const bool real = value.valueType() == OpenMS::DataValue::DOUBLE_VALUE;
    const double number = real ? static_cast<double>(value) : finiteOrNan(value.toString());
    if (std::isfinite(number)) result.values.emplace_back(name, number);
  });
  return result;
}

}  // namespace

Peptide peptideOf(const OpenMS::AASequence& sequence) {
  return parsePeptide(spellSequence(sequence), BareMass::Total);
}

OpenMS::AASequence toAASequence(const Peptide& peptide) {
  try {
    return OpenMS::AASequence::fromString(spellForOpenMs(peptide));
  } catch (const OpenMS::Exception::BaseException& error) {
    throw Error(Failure::IncompatibleInput,
                "OpenMS cannot hold the peptide " + inQuotes(toProForma(peptide)) + ": " + error.what());
  }
}

IdentifiedPsms candidatesOf(const PeptideIdentifications& peptides,
                            const std::vector<OpenMS::ProteinIdentification>& proteins,
                            const std::string& decoyPattern) {
  IdentificationBuilder builder("The list of identifications", decoyPattern);
  std::map<std::string, std::size_t> searches;
  for (std::size_t i = 0; i < proteins.size(); ++i) {
    searches.emplace(proteins[i].getIdentifier(), i);
    OpenMS::StringList files;
    proteins[i].getPrimaryMSRunPath(files);
    const auto& fixed = proteins[i].getSearchParameters().fixed_modifications;
    builder.addSearch({{files.begin(), files.end()}, {fixed.begin(), fixed.end()}, listedFeatures(proteins[i])});
  }
  for (const OpenMS::PeptideIdentification& peptide : peptides) {
    const auto search = searches.find(peptide.getIdentifier());
    IdentifiedSpectrum spectrum;
    spectrum.search = search != searches.end() ? search->second : proteins.size() == 1 ? 0 : proteins.size();
    spectrum.scoreType = peptide.getScoreType();
    spectrum.higherIsBetter = peptide.isHigherScoreBetter();
    spectrum.rt = peptide.getRT();
    spectrum.mz = peptide.getMZ();
    forEachMetaValue(peptide, [&](const std::string& name, const OpenMS::DataValue& value) {
      spectrum.values.emplace(name, value.toString());
    });
    for (const OpenMS::PeptideHit& hit : peptide.getHits()) spectrum.hits.push_back(identifiedHit(hit));
    builder.add(spectrum);
  }
  return std::move(builder).finish();
}

void addColumns(const std::vector<Column>& columns, const IdentifiedPsms& read, PeptideIdentifications& peptides,
                std::vector<OpenMS::ProteinIdentification>& proteins) {
  for (const Column* column : mergeColumns({}, columns)) {
    const OpenMsString name = std::string(kPsmPrefix) + column->name;
    std::size_t row = 0;
    for (OpenMS::PeptideIdentification& peptide : peptides) {
      for (OpenMS::PeptideHit& hit : peptide.getHits())
        hit.setMetaValue(name, static_cast<double>(column->values.at(row++)));
    }
  }
  std::vector<std::string> names;
  for (const Column* column : mergeColumns(read.ourColumns, columns)) names.push_back(column->name);
  for (OpenMS::ProteinIdentification& search : proteins) {
    auto parameters = search.getSearchParameters();
    parameters.setMetaValue("extra_features", OpenMsString(read.featureList(listedFeatures(search), names)));
    search.setSearchParameters(parameters);
  }
}

}  // namespace neurotopp
