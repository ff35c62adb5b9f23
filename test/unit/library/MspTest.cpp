#include <OpenMS/FORMAT/MSPFile.h>
#include <OpenMS/KERNEL/MSExperiment.h>

#include "io/Fixtures.h"
#include "neurotopp/library/LibraryBuilder.h"
#include "neurotopp/library/LibraryReader.h"
#include "neurotopp/openms/Versions.h"
#include "openms/Conversions.h"

namespace neurotopp::test {
namespace {

TEST(MspWriter, OpenMsLoadsEveryModificationInItsPlace) {
  const ScratchDir dir;
  const LogCapture quiet;
  const std::string peptides =
      "peptide\tcharge\nLGM[Oxidation]NEQVTR\t2\nM[Oxidation]GGNEQVTR\t2\n[Acetyl]-S[Phospho]GGNEQVTR\t2\n"
      "C[Carbamidomethyl]GGNEQVTC[Carbamidomethyl]\t2\n[TMT6plex]-K[TMT6plex]GGNEQVTK[TMT6plex]\t2\n"
      "[TMTpro]-LGGNEQVTK[TMTpro]\t2\nLGGNEQVTR[Label:13C(6)15N(4)]\t2\nQ[Gln->pyro-Glu]GGNEQVTR\t2\n"
      "LGGNS[+12.3456]QVTR-[Amidated]\t2\n[Acetyl]-LGGNEQVTR\t2\n";
  LibraryOptions options;
  options.format = LibraryFormat::Msp;
  options.decoys = DecoyMethod::None;
  const std::string path = dir.file("library.msp");
  buildLibrary(readTargets(dir.write("peptides.tsv", peptides)), Predictor::load(""), options, path);

  std::vector<std::string> ours;
  readLibrary(path, [&](LibraryEntry& entry) { ours.push_back(toProForma(entry.precursor.peptide)); });
  PeptideIdentifications entries;
  OpenMS::MSExperiment spectra;
  OpenMS::MSPFile().load(path, entries, spectra);
  ASSERT_EQ(entries.size(), 10U);
  for (std::size_t i = 0; i < entries.size(); ++i) {
    EXPECT_THAT(peptides, HasSubstr('\n' + ours.at(i) + '\t'));
    EXPECT_EQ(toProForma(peptideOf(entries[i].getHits().at(0).getSequence())), ours[i]);
  }
  EXPECT_THAT(readFile(path), AllOf(HasSubstr("Name: LGMNEQVTR/2"), HasSubstr(" Mods=1/2,M,Oxidation ")));
}

}  // namespace
}  // namespace neurotopp::test
