#include "neurotopp/library/Targets.h"

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "library/EntrySink.h"
#include "library/Fasta.h"
#include "library/TargetCollector.h"
#include "neurotopp/io/FileType.h"
#include "neurotopp/io/PeptideTable.h"

namespace neurotopp {
namespace {

constexpr std::size_t kPrecursorsPerChunk = 16384;

void collectEntry(LibraryEntry& entry, float collisionEnergy, TargetCollector& collector) {
  const std::size_t index = collector.sequence(entry.precursor.peptide.sequence, entry.decoy);
  // Decoys are made anew, and so are their proteins.
  for (std::size_t i = 0; i < entry.proteins.size() && !entry.decoy; ++i) {
    collector.addProtein(index, collector.protein(entry.proteins[i], entry.proteins.size() == 1 ? entry.gene : ""));
  }
  collector.addPrecursor(index, {std::move(entry.precursor.peptide.mods), entry.precursor.charge,
                                 static_cast<float>(entry.mobility), collisionEnergy});
}

}  // namespace

Targets readTargets(const std::string& path, const Digestion& digestion) {
  constexpr float unknown = std::numeric_limits<float>::quiet_NaN();
  const FileType type = fileTypeOf(path);
  if (type == FileType::Fasta) return digestFasta(path, digestion);
  TargetCollector collector;
  if (type == FileType::Table || type == FileType::PsmTable || type == FileType::Unknown) {
    std::size_t doubtful = 0;
    for (PeptideRow& row : readPeptideTable(path)) {
      LibraryEntry entry;
      entry.precursor = std::move(row.precursor);
      entry.proteins = splitProteins(row.protein);
      entry.decoy = row.decoy || areDecoyProteins(entry.proteins, digestion.decoyPattern);
      entry.mobility = row.mobility.value_or(unknown);
      if (!entry.decoy && row.qValue > 0.01F) ++doubtful;
      collectEntry(entry, row.collisionEnergy.value_or(unknown), collector);
    }
    if (doubtful > 0) {
      logWarning(format("'%s' is not filtered: %zu of its targets have a q-value above 0.01. All are taken.",
                        path.c_str(), doubtful));
    }
  } else {
    readLibrary(path, [&](LibraryEntry& entry) {
      entry.decoy = entry.decoy || areDecoyProteins(entry.proteins, digestion.decoyPattern);
      collectEntry(entry, unknown, collector);
    });
  }
  return std::move(collector).finish();
}

void forEachPrecursorChunk(const Targets& targets, const std::function<void(const std::vector<Precursor>&)>& visit) {
  // OpenSWATH's `shift` decoys have their target's sequence.
  std::unordered_map<std::string_view, const TargetSequence*> namesakes;
  for (const TargetSequence& entry : targets.sequences) {
    if (entry.decoy) namesakes.emplace(entry.sequence, nullptr);
  }
  for (const TargetSequence& entry : targets.sequences) {
    const auto found = entry.decoy ? namesakes.end() : namesakes.find(entry.sequence);
    if (found != namesakes.end()) found->second = &entry;
  }

  std::vector<Precursor> chunk;
  for (const TargetSequence& entry : targets.sequences) {
    const TargetSequence* namesake = entry.decoy ? namesakes.at(entry.sequence) : nullptr;
    for (const TargetPrecursor& listed : entry.precursors) {
      const auto same = [&](const TargetPrecursor& other) {
        return other.charge == listed.charge && sameSites(other.mods, listed.mods);
      };
      if (namesake != nullptr && std::any_of(namesake->precursors.begin(), namesake->precursors.end(), same)) continue;
      chunk.push_back({{entry.sequence, listed.mods}, listed.charge});
    }
    if (chunk.size() < kPrecursorsPerChunk) continue;
    visit(chunk);
    chunk.clear();
  }
  if (!chunk.empty()) visit(chunk);
}

}  // namespace neurotopp
