#include "io/candidates/CandidateSet.h"

#include <unordered_map>

#include "base/Text.h"
#include "io/spectra/Records.h"
#include "neurotopp/base/Log.h"

namespace neurotopp {

std::int64_t numberInNativeId(std::string_view nativeId) {
  return startsWith(nativeId, "index=") ? toInteger(nativeId.substr(6)).value_or(-1) : scanNumberIn(nativeId);
}

std::vector<std::int64_t> scanNumbersOf(const CandidateSet& psms) {
  constexpr std::int64_t pastEveryRun = 100'000'000;
  std::vector<std::int64_t> numbers;
  for (std::size_t row = 0; row < psms.references.size(); ++row) {
    const SpectrumReference& reference = psms.references[row];
    const Candidate& candidate = psms.table.candidates[row];
    if (candidate.spectrum >= 0) {
      numbers.push_back(reference.pairedScan >= 0 ? reference.pairedScan : candidate.spectrum + 1);
    } else {
      numbers.push_back(reference.number >= 0 ? reference.number : pastEveryRun + candidate.group);
    }
  }
  return numbers;
}

void groupByReference(CandidateSet& psms) {
  std::unordered_map<std::string, std::uint32_t> groups;
  for (std::size_t row = 0; row < psms.references.size(); ++row) {
    const SpectrumReference& reference = psms.references[row];
    Candidate& candidate = psms.table.candidates[row];
    std::string key = std::to_string(candidate.run) + ' ';
    if (!reference.nativeId.empty()) {
      key += reference.nativeId;
    } else if (reference.number >= 0) {
      key += std::to_string(reference.number);
    } else {
      key += reference.title + format(" %.3f %.4f", reference.rt, reference.mz);
    }
    candidate.group = groups.try_emplace(std::move(key), row).first->second;
  }
}

}  // namespace neurotopp
