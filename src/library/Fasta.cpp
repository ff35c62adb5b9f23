#include "library/Fasta.h"

#include "base/Text.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/io/LineReader.h"

namespace neurotopp {
namespace {

/// A spreadsheet pads a line with empty cells, and may quote it.
std::string_view withoutCellMarks(std::string_view line) {
  line = trim(line);
  line = line.substr(0, line.find_last_not_of(" \t;,\"") + 1);
  return startsWith(line, "\"") ? trim(line.substr(1)) : line;
}

std::string firstWord(std::string_view text) {
  text = trim(text);
  return std::string(text.substr(0, std::min(text.find_first_of(" \t"), text.find("\xC2\xA0"))));
}

Protein parseFastaHeader(std::string_view header, const LineReader& lines) {
  Protein protein{firstWord(header), ""};
  if (protein.accession.empty()) lines.fail("the header has no name. Write one after the '>'.");
  if (const std::size_t gene = header.find(" GN="); gene != std::string_view::npos) {
    protein.gene = firstWord(header.substr(gene + 4));
  }
  return protein;
}

void appendResidues(std::string_view line, std::string& residues, const LineReader& lines) {
  for (std::size_t i = 0; i < line.size(); ++i) {
    const char c = toUpper(line[i]);
    if (isUpper(c) || c == '*') {
      residues += c;
    } else if (startsWith(line.substr(i), "\xC2\xA0")) {
      ++i;
    } else if (!isSpace(c) && !isDigit(c) && c != '-' && c != '.') {  // Numbering and alignment gaps are no residues.
      lines.fail("a sequence cannot hold " + inQuotes(line.substr(i)) +
                 ". Start each header with '>' on a line of its own, and give modifications as options.");
    }
  }
}

bool looksLikeNucleotides(const std::string& residues) {
  constexpr std::size_t longerThanAnyPeptide = 100;
  return residues.size() > longerThanAnyPeptide && residues.find_first_not_of("ACGTUN") == std::string::npos;
}

}  // namespace

void readFasta(const std::string& path, const std::function<void(const Protein&, const std::string&)>& visit) {
  LineReader lines(path);
  Protein protein;
  std::string residues;
  std::size_t entries = 0;
  std::size_t empty = 0;
  const auto finishEntry = [&] {
    if (looksLikeNucleotides(residues)) {
      throw Error(Failure::IncompatibleInput,
                  "'" + path + "': " + inQuotes(protein.accession) + " is DNA or RNA. Translate it to protein first.");
    }
    if (!residues.empty()) visit(protein, residues);
    empty += residues.empty() ? 1 : 0;
    residues.clear();
  };
  for (std::string_view line; lines.next(line);) {
    line = withoutCellMarks(line);
    if (startsWith(line, ">")) {
      if (entries++ > 0) finishEntry();
      protein = parseFastaHeader(line.substr(1), lines);
    } else if (entries > 0 && !startsWith(line, ";") && !startsWith(line, "#")) {
      appendResidues(line, residues, lines);
    }
  }
  if (entries == 0) throw Error(Failure::InputCorrupt, "'" + path + "' is no FASTA file: no line starts with '>'.");
  finishEntry();
  if (empty == entries) throw Error(Failure::InputEmpty, "'" + path + "' has headers but no sequence.");
  if (empty > 0) logWarning(format("%zu entries of '%s' have no sequence.", empty, path.c_str()));
}

}  // namespace neurotopp
