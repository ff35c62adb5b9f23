#include "io/candidates/SpecId.h"

#include <optional>
#include <string>

#include "base/Text.h"
#include "io/candidates/CandidateSet.h"

namespace neurotopp {
namespace {

/// Removes a separator and a number from the end of `text`, and returns the number.
std::optional<std::int64_t> takeLastNumber(std::string_view& text, char separator) {
  const auto at = text.rfind(separator);
  if (at == std::string_view::npos) return std::nullopt;
  const auto number = toInteger(text.substr(at + 1));
  if (number) text = text.substr(0, at);
  return number;
}

/// `run_scan_charge_rank` of Comet, Crux and Percolator's converters, and `run.scan.scan.charge_rank` of MSFragger.
std::optional<SpecId> readNumbered(std::string_view text, std::int64_t scan, char separator) {
  if (!takeLastNumber(text, '_') && separator == '_') return std::nullopt;
  const auto charge = takeLastNumber(text, separator);
  if (separator == '.') takeLastNumber(text, separator);
  const auto stated = takeLastNumber(text, separator);
  if (!charge || !stated || *charge < 0 || *charge > 100 || (scan >= 0 && *stated != scan)) return std::nullopt;
  text = text.substr(0, text.rfind("_SII_"));
  // Crux puts the label before the number of the file.
  for (const std::string_view label : {"target_", "decoy_"}) {
    if (startsWith(text, label) && toInteger(text.substr(label.size()))) text.remove_prefix(label.size());
  }
  return SpecId{text, {}, *stated, static_cast<int>(*charge)};
}

}  // namespace

SpecId readSpecId(std::string_view text, std::int64_t scan) {
  for (const char separator : {'_', '.'}) {
    if (const auto id = readNumbered(text, scan, separator)) return *id;
  }
  // PercolatorAdapter: a native ID, in newer versions behind the name of the file.
  for (const char* key :
       {"controllerType=", "function=", "sample=", "merged=", "frame=", "scan=", "scanId=", "index=", "spectrum="}) {
    const auto at = text.find(key);
    if (at == std::string_view::npos) continue;
    const std::string_view nativeId = text.substr(at);
    const std::string_view run = text.substr(0, at);
    return {contains(run, "=") ? std::string_view() : run, nativeId, scan >= 0 ? scan : numberInNativeId(nativeId), 0};
  }
  // Oktoberfest: `run-scan-peptide-charge-n`.
  std::string_view head = text;
  if (takeLastNumber(head, '-')) {
    const auto at = head.rfind("-" + std::to_string(scan) + "-");
    if (at != std::string_view::npos && at > 0) return {text.substr(0, at), {}, scan, 0};
  }
  return {{}, {}, scan, 0};
}

}  // namespace neurotopp
