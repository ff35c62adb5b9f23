/// @file
/// What kind of file a path names. Galaxy calls every file `.dat`, so the content decides where the name does not.
#pragma once

#include <string>

namespace neurotopp {

enum class FileType {
  Unknown,
  Pin,
  Osw,
  IdXml,
  PepXml,
  MzIdentMl,
  OpenSwathTsv,
  MzMl,
  MzXml,
  Mgf,
  Ms2,
  SqMass,
  Fasta,
  Pqp,
  TraMl,
  Msp,
  LibraryTsv,  ///< A table with one row for each fragment.
  Table,       ///< Any other delimited text, such as a peptide table.
  FeatureXml,
  PsmTable,  ///< MaxQuant's msms.txt, Sage's results.sage.tsv or FragPipe's psm.tsv.
};

/// By the extension alone, in any case and before a `.gz`; for outputs. `.tsv`, `.csv` and `.txt` give Table.
FileType fileTypeByName(const std::string& path);

/// The type of an input. The content decides where it is plain (databases, XML, a known header), and the extension
/// otherwise. Throws Error for a file that is missing, unreadable or empty, or of a known format that has to be
/// converted first, such as Parquet.
FileType fileTypeOf(const std::string& path);

/// "pin", "idXML", "library table": for messages.
std::string fileTypeName(FileType type);

/// True for the types that CandidateFile opens.
bool holdsCandidates(FileType type);

/// The file's name without its folders (of either system), `.gz` and extensions of spectra: what a run is called.
std::string runName(const std::string& path);

}  // namespace neurotopp
