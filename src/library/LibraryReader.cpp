#include "neurotopp/library/LibraryReader.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/Text.h"
#include "io/Accessions.h"
#include "library/EntrySink.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/io/FileType.h"
#include "neurotopp/io/LineReader.h"
#include "neurotopp/library/LibraryBuilder.h"

namespace neurotopp {
namespace {

/// Enough to show any fixed modification.
constexpr std::size_t kEntriesPerCheck = 3000;

/// Removes the number at the front of `text`; 0 if there is none.
int takeNumber(std::string_view& text) {
  const std::size_t end = std::min(text.find_first_not_of("0123456789"), text.size());
  const int number = toValue<int>(text.substr(0, end)).value_or(0);
  text.remove_prefix(end);
  return number;
}

}  // namespace

EntrySink::EntrySink(std::string path, const std::function<void(LibraryEntry&)>& visit)
    : path_(std::move(path)), visit_(visit), progress_("Reading the library", 0) {}

void EntrySink::add(std::string_view peptide, LibraryEntry& entry) {
  progress_.advance();
  if (peptide.empty() || peptide == "NA") {
    leftOut_["no peptide, as for a compound"].add("The first is " + inQuotes(entry.id) + ".");
  } else if (entry.precursor.charge < 1) {
    leftOut_["no positive charge"].add("The first is " + inQuotes(peptide) + ".");
  } else {
    try {
      entry.precursor.peptide = parsePeptide(peptide);
    } catch (const Error& error) {
      leftOut_["an unreadable peptide"].add(error.what());
    }
  }
  if (!entry.precursor.peptide.sequence.empty()) {
    entry.decoy = entry.decoy || areDecoyProteins(entry.proteins) || startsWith(entry.id, "DECOY_");
    if (entry.gene == "NA") entry.gene.clear();
    if (!(entry.mobility > 0)) entry.mobility = std::numeric_limits<double>::quiet_NaN();
    ++passed_;
    waiting_.push_back(std::move(entry));
    if (waiting_.size() == kEntriesPerCheck) passWaiting();
  }
  entry = {};
}

void EntrySink::passWaiting() {
  std::vector<ListedPrecursor> listed;
  listed.reserve(waiting_.size());
  for (LibraryEntry& entry : waiting_)
    listed.push_back({&entry.precursor, (entry.mz - kProtonMass) * entry.precursor.charge, entry.decoy});
  finder_.complete(listed);
  for (LibraryEntry& entry : waiting_) visit_(entry);
  waiting_.clear();
}

void EntrySink::finish() {
  passWaiting();
  finder_.logStates();
  finder_.warnOfMisfits("'" + path_ + "'");
  std::string causes;
  for (const auto& [reason, entry] : leftOut_) {
    const std::string cause = format("%zu entries with %s. %s", entry.count, reason.c_str(), entry.example.c_str());
    if (passed_ > 0) logWarning("Left out of '" + path_ + "': " + cause);
    causes += " It has " + cause;
  }
  if (passed_ > 0) return;
  throw Error(leftOut_.empty() ? Failure::InputEmpty : Failure::IncompatibleInput,
              "'" + path_ + "' holds no peptide precursor." + causes);
}

std::optional<Ion> ionOfFields(std::string_view type, int ordinal, int charge, std::string_view loss) {
  const bool isY = equalsIgnoreCase(type, "y");
  const bool phosphoLoss = equalsIgnoreCase(loss, "H3PO4") || loss == "H3O4P" || loss == "H3O4P1" || loss == "98";
  const bool noLoss = loss.empty() || equalsIgnoreCase(loss, "noloss") || equalsIgnoreCase(loss, "none");
  if (!isY && !equalsIgnoreCase(type, "b")) return std::nullopt;
  if (charge < 0 || !(phosphoLoss || noLoss)) return std::nullopt;
  // The name reads back only if the ion is one of the layout.
  return parseIonName(ionName({isY ? Series::Y : Series::B, ordinal, std::max(charge, 1), phosphoLoss}));
}

std::optional<Ion> ionOfAnnotation(std::string_view annotation) {
  std::string_view rest = annotation.substr(0, annotation.find_first_of("/, \t"));
  if (rest.empty()) return std::nullopt;
  const std::string_view type = rest.substr(0, 1);
  rest.remove_prefix(1);
  const int ordinal = takeNumber(rest);
  int charge = 0;
  std::string_view loss;
  while (!rest.empty()) {
    const char mark = rest.front();
    rest.remove_prefix(1);
    if (mark == '^') {
      charge = takeNumber(rest);
    } else if (mark == '-' && loss.empty()) {
      loss = rest.substr(0, rest.find('^'));
      rest.remove_prefix(loss.size());
    } else {
      return std::nullopt;  // An isotope peak, or a gain.
    }
  }
  return ionOfFields(type, ordinal, charge, loss);
}

void readLibrary(const std::string& path, const std::function<void(LibraryEntry&)>& visit) {
  const FileType type = fileTypeOf(path);
  EntrySink sink(path, visit);
  if (type == FileType::Pqp || type == FileType::Osw) {
    readPqpLibrary(sink);
  } else if (type == FileType::TraMl) {
    readTramlLibrary(sink);
  } else if (type == FileType::Msp) {
    readMspLibrary(sink);
  } else if (type == FileType::LibraryTsv || type == FileType::Table) {
    readTableLibrary(sink);
  } else {
    throw Error(Failure::IncompatibleInput, "'" + path + "' is of type " + fileTypeName(type) +
                                                ", which is no library. Give a PQP, TraML, TSV or MSP file.");
  }
  sink.finish();
}

std::vector<std::pair<double, double>> readIsolationWindows(const std::string& path) {
  LineReader lines(path);
  std::vector<std::pair<double, double>> windows;
  std::vector<std::string_view> fields;
  for (std::string_view line; lines.next(line);) {
    std::string text(trim(line));
    // A comma is a decimal mark, unless nothing else separates the fields.
    const bool commaSeparates = text.find_first_of("\t;") == std::string::npos && contains(text, ",") &&
                                (!contains(text, " ") || contains(text, ", "));
    std::replace(text.begin(), text.end(), ',', commaSeparates ? ' ' : '.');
    std::replace_if(
        text.begin(), text.end(), [](char c) { return c == '\t' || c == ';' || c == '"'; }, ' ');
    split(text, ' ', fields);
    fields.erase(std::remove(fields.begin(), fields.end(), ""), fields.end());
    if (fields.empty() || (windows.empty() && !toNumber(fields[0]))) continue;
    const double low = toNumber(fields[0]).value_or(-1);
    const double high = fields.size() < 2 ? -1 : toNumber(fields[1]).value_or(-1);
    if (!(low >= 0 && low < high)) lines.fail(inQuotes(line) + " is no window. Give its lower and its upper m/z.");
    windows.emplace_back(low, high);
  }
  if (windows.empty()) throw Error(Failure::InputEmpty, "'" + path + "' lists no isolation window.");
  return windows;
}

}  // namespace neurotopp
