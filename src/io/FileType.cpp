#include "neurotopp/io/FileType.h"

#include <algorithm>
#include <utility>

#include "base/Text.h"
#include "io/ByteSource.h"
#include "io/ForeignFormats.h"
#include "io/Sqlite.h"

namespace neurotopp {
namespace {

/// The first entry of a type is its name.
constexpr std::pair<std::string_view, FileType> kExtensions[] = {{"pin", FileType::Pin},
                                                                 {"osw", FileType::Osw},
                                                                 {"idXML", FileType::IdXml},
                                                                 {"pepXML", FileType::PepXml},
                                                                 {"pep.xml", FileType::PepXml},
                                                                 {"mzIdentML", FileType::MzIdentMl},
                                                                 {"mzid", FileType::MzIdentMl},
                                                                 {"mzML", FileType::MzMl},
                                                                 {"mzXML", FileType::MzXml},
                                                                 {"MGF", FileType::Mgf},
                                                                 {"MS2", FileType::Ms2},
                                                                 {"sqMass", FileType::SqMass},
                                                                 {"FASTA", FileType::Fasta},
                                                                 {"fa", FileType::Fasta},
                                                                 {"faa", FileType::Fasta},
                                                                 {"fas", FileType::Fasta},
                                                                 {"PQP", FileType::Pqp},
                                                                 {"TraML", FileType::TraMl},
                                                                 {"MSP", FileType::Msp},
                                                                 {"tsv", FileType::Table},
                                                                 {"csv", FileType::Table},
                                                                 {"txt", FileType::Table},
                                                                 {"tab", FileType::Table},
                                                                 {"tabular", FileType::Table},
                                                                 {"featureXML", FileType::FeatureXml}};

constexpr std::pair<std::string_view, FileType> kRootElements[] = {{"<mzml", FileType::MzMl},
                                                                   {"<indexedmzml", FileType::MzMl},
                                                                   {"<mzxml", FileType::MzXml},
                                                                   {"<idxml", FileType::IdXml},
                                                                   {"<msms_pipeline_analysis", FileType::PepXml},
                                                                   {"<mzidentml", FileType::MzIdentMl},
                                                                   {"<featuremap", FileType::FeatureXml},
                                                                   {"<traml", FileType::TraMl}};

FileType databaseType(const std::string& path) {
  const auto database = SqlDatabase::read(path);
  if (database.hasTable("FEATURE")) return FileType::Osw;
  if (database.hasTable("DATA") && database.hasTable("CHROMATOGRAM")) return FileType::SqMass;
  return database.hasTable("TRANSITION") ? FileType::Pqp : FileType::Unknown;
}

/// `line` is in lower case.
bool isPsmTableHeader(std::string_view line) {
  std::string fields = '\t' + std::string(line) + '\t';
  fields.erase(std::remove_if(fields.begin(), fields.end(),
                              [](char c) {
                                return contains(" _\"", {&c, 1});
                              }),
               fields.end());
  std::replace_if(
      fields.begin(), fields.end(), [](char c) { return c == ';' || c == ','; }, '\t');
  const auto has = [&](const std::string& name) { return contains(fields, '\t' + name + '\t'); };
  return has("charge") && ((has("rawfile") && has("scannumber") && (has("sequence") || has("modifiedsequence"))) ||
                           (has("peptide") && has("scannr") && has("filename") && (has("label") || has("isdecoy"))) ||
                           (has("peptide") && has("spectrum") && has("assignedmodifications")));
}

/// `head` is in lower case.
FileType textType(std::string_view head) {
  if (startsWith(head, "<")) {
    for (const auto& [root, type] : kRootElements) {
      if (contains(head, root)) return type;
    }
    return FileType::Unknown;
  }
  std::vector<std::string_view> lines;
  split(head, '\n', lines);
  for (const std::string_view line : lines) {
    const auto has = [&](std::string_view part) { return contains(line, part); };
    if (startsWith(line, "begin ions")) return FileType::Mgf;
    if (startsWith(line, "s\t") && startsWith(head, "h\t")) return FileType::Ms2;
    if (startsWith(line, ">")) return FileType::Fasta;
    if (startsWith(line, "num peaks:") || startsWith(line, "numpeaks:")) return FileType::Msp;
    if (has("\tlabel\t") && has("\tpeptide") && (has("\tscannr") || has("\tprotein")) &&
        line.find('\t') == line.find("\tlabel\t"))
      return FileType::Pin;
    if (isPsmTableHeader(line)) return FileType::PsmTable;
    if (has("leftwidth") && has("rightwidth") && has("transition_group_id")) return FileType::OpenSwathTsv;
    std::string key(line);
    key.erase(std::remove_if(key.begin(), key.end(), [](char c) { return contains(" _.", {&c, 1}); }), key.end());
    if (contains(key, "productmz") || contains(key, "fragmentmz") ||
        (contains(key, "q1") && contains(key, "q3") && contains(key, "intensity"))) {
      return FileType::LibraryTsv;
    }
    if ((has("peptid") || has("sequence")) && line.find_first_of("\t;,") != std::string_view::npos &&
        (has("charge") || has("\trt") || has("\tz")) && !startsWith(line, "comment:") && !startsWith(line, "title=") &&
        !startsWith(line, ";")) {
      return FileType::Table;
    }
  }
  return FileType::Unknown;
}

bool removeExtension(std::string& name, std::string_view extension) {
  if (!endsWith(toLower(name), "." + toLower(extension))) return false;
  name.resize(name.size() - extension.size() - 1);
  return true;
}

}  // namespace

FileType fileTypeByName(const std::string& path) {
  std::string name = path;
  removeExtension(name, "gz");
  for (const auto& [extension, type] : kExtensions) {
    if (removeExtension(name, extension)) return type;
  }
  return FileType::Unknown;
}

FileType fileTypeOf(const std::string& path) {
  refuseForeignFolder(path);
  std::string head;
  ByteSource(path).appendTo(head, std::size_t{1} << 15U);
  refuseForeignContent(path, head);
  FileType type = FileType::Unknown;
  if (startsWith(head, "SQLite format 3")) {
    type = databaseType(path);
  } else {
    // Binary data hold every short mark somewhere. Text has no three zeros in a row, even in UTF-16.
    if (contains(head, std::string_view("\0\0\0", 3))) refuseForeignName(path);
    // Dropping all but ASCII also drops byte order marks and the zeros of UTF-16.
    head.erase(std::remove_if(head.begin(), head.end(), [](unsigned char c) { return c == 0 || c > 127; }), head.end());
    std::replace(head.begin(), head.end(), '\r', '\n');
    type = textType(trim(toLower(head)));
  }
  if (type == FileType::Unknown) refuseForeignName(path);
  const FileType byName = fileTypeByName(path);
  return type == FileType::Unknown || (type == FileType::Table && byName != FileType::Unknown) ? byName : type;
}

std::string fileTypeName(FileType type) {
  if (type == FileType::OpenSwathTsv) return "OpenSWATH TSV";
  if (type == FileType::LibraryTsv) return "library table";
  if (type == FileType::Table) return "table";
  if (type == FileType::PsmTable) return "table of PSMs";
  for (const auto& [extension, known] : kExtensions) {
    if (known == type) return std::string(extension);
  }
  return "unknown";
}

bool holdsCandidates(FileType type) {
  return (type >= FileType::Pin && type <= FileType::OpenSwathTsv) || type == FileType::FeatureXml ||
         type == FileType::PsmTable;
}

std::string runName(const std::string& path) {
  std::string name = path.substr(path.find_last_of("/\\") + 1);
  for (const char* extension : {"gz", "bz2", "mzML", "mzXML", "mgf", "ms2", "sqMass", "raw", "wiff", "d", "chrom"}) {
    removeExtension(name, extension);
  }
  return name;
}

}  // namespace neurotopp
