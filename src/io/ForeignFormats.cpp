#include "io/ForeignFormats.h"

#include <filesystem>

#include "base/Text.h"
#include "io/Sqlite.h"
#include "neurotopp/base/Error.h"

namespace neurotopp {
namespace {

using namespace std::string_view_literals;

/// `FILE` in a remedy stands for the path.
struct ForeignFormat {
  std::string_view mark;
  const char* name;
  const char* remedy;
};

constexpr const char* kFromVendor = "Convert it with: msconvert FILE --mzML --filter 'peakPicking vendor'";
constexpr const char* kFromTims = "Convert it with: msconvert FILE --mzML --combineIonMobilitySpectra";
constexpr const char* kToMzMl = "Convert it with: msconvert FILE --mzML";
constexpr const char* kToIdXml = "Convert it with: IDFileConverter -in FILE -out results.idXML";
constexpr const char* kFromParquet =
    "Convert a table of DIA-NN or Sage with: python3 -c \"import pandas, sys; pandas.read_parquet(sys.argv[1])"
    ".to_csv('table.tsv', sep='\\t', index=False)\" FILE\nFor OpenSWATH's results, give the osw (OpenSwathWorkflow "
    "-out_features run.osw), and run 'pyprophet export parquet' afterwards. For chromatograms use -out_chrom "
    "run.sqMass, and for OpenMS's identifications write idXML.";

/// By the first bytes.
constexpr ForeignFormat kByMagic[] = {
    {"PAR1", "a Parquet file", kFromParquet},
    {"\x89HDF\r\n", "an HDF5 file, such as mzMLb or mz5", kToMzMl},
    {"\x01\xA1"
     "F\0i\0n\0n"sv,
     "a Thermo RAW file", "Convert it with: ThermoRawFileParser -i FILE -f 2 (or: msconvert FILE --mzML)"},
    {"\x28\xB5\x2F\xFD", "compressed with zstd", "Unpack it with: zstd -d FILE"},
    {"\xFD"
     "7zXZ",
     "compressed with xz", "Unpack it with: xz -dk FILE"},
    {"PK\x03\x04", "a zip archive or an Excel workbook", "Unpack it with: unzip FILE; or save the sheet as text."},
};

/// By something near the beginning of an XML file.
constexpr ForeignFormat kByRoot[] = {
    {"<bioml", "X!Tandem's XML", "Convert it with: Tandem2XML FILE results.pep.xml"},
    {"<MSResponse", "OMSSA's XML", kToIdXml},
    {"<mascot_search_results", "Mascot's XML", kToIdXml},
    {"<mzData", "mzData", "Convert it with: FileConverter -in FILE -out run.mzML"},
    {"<protein_summary", "protXML", "It lists proteins; give the pepXML that it was made from."},
    {"<consensusXML", "consensusXML", "Give the idXML of the search."},
};

/// By a table of an SQLite file.
constexpr ForeignFormat kByTable[] = {
    {"Frames", "part of a Bruker timsTOF run",
     "Convert its folder with: msconvert RUN.d --mzML --combineIonMobilitySpectra"},
    {"RefSpectra", "a BiblioSpec library", "Export it from Skyline as a transition list."},
    {"entries", "an EncyclopeDIA library", "Export it from EncyclopeDIA as an OpenSWATH TSV or as MSP."},
};

constexpr ForeignFormat kByExtension[] = {
    {".wiff", "a SCIEX file", kFromVendor},
    {".wiff2", "a SCIEX file", kFromVendor},
    {".wiff.scan", "part of a SCIEX run", "Convert the .wiff beside it with: msconvert RUN.wiff --mzML"},
    {".raw", "a vendor's raw file", kFromVendor},
    {".baf", "a Bruker file", kFromVendor},
    {".lcd", "a Shimadzu file", kFromVendor},
    {".tdf_bin", "part of a Bruker timsTOF run", "Convert its folder with: msconvert RUN.d --mzML"},
    {".mzmlb", "mzMLb", kToMzMl},
    {".parquet", "a Parquet file", kFromParquet},
    {".speclib", "DIA-NN's binary library", "Convert it with: diann --lib FILE --gen-spec-lib --out-lib library.tsv"},
    {".msf", "a Proteome Discoverer result", "Export it from there as mzIdentML or pepXML."},
    {".pdresult", "a Proteome Discoverer result", "Export it from there as mzIdentML or pepXML."},
    {".sqt", "SQT", "Convert it with: sqt2pin FILE -o results.pin"},
    {".mztab", "mzTab", "Give the search engine's own result, with its decoys."},
    {".xls", "an Excel workbook", "Save the sheet as text."},
};

[[noreturn]] void refuseAs(const std::string& path, const char* name, std::string remedy) {
  const std::string quoted = "'" + path + "'";
  for (auto at = remedy.find("FILE"); at != std::string::npos; at = remedy.find("FILE", at + quoted.size()))
    remedy.replace(at, 4, quoted);
  throw Error(Failure::IncompatibleInput, quoted + " is " + name + ", which is not read. " + remedy);
}

}  // namespace

void refuseForeignFolder(const std::string& path) {
  namespace fs = std::filesystem;
  std::error_code error;
  if (!fs::is_directory(path, error)) return;
  int seen = 0;
  for (fs::recursive_directory_iterator entry(path, error); !error && entry != fs::end(entry) && seen++ < 200;
       entry.increment(error)) {
    const std::string name = toLower(entry->path().filename().string());
    if (entry.depth() >= 1) entry.disable_recursion_pending();
    if (endsWith(name, ".parquet")) refuseAs(path, "a folder of Parquet files", kFromParquet);
    if (entry.depth() > 0) continue;
    if (name == "analysis.tdf") refuseAs(path, "a Bruker timsTOF run", kFromTims);
    if (startsWith(name, "analysis.")) refuseAs(path, "a Bruker run", kFromVendor);
    if (name == "acqdata") refuseAs(path, "an Agilent run", kFromVendor);
    if (startsWith(name, "_func") || name == "_header.txt") refuseAs(path, "a Waters run", kFromVendor);
  }
  const std::string name = toLower(path.substr(0, path.find_last_not_of('/') + 1));
  if (endsWith(name, ".d") || endsWith(name, ".raw")) refuseAs(path, "a vendor's run", kFromVendor);
  for (const char* extension : {"parquet", ".oswpq", ".oswpqd"}) {
    if (endsWith(name, extension)) refuseAs(path, "a folder of Parquet files", kFromParquet);
  }
}

void refuseForeignContent(const std::string& path, std::string_view head) {
  for (const ForeignFormat& format : kByMagic) {
    // A protein list may well begin with PAR1.
    const bool text = format.mark == "PAR1" && head.find('\0') == std::string_view::npos;
    if (startsWith(head, format.mark) && !text) refuseAs(path, format.name, format.remedy);
  }
  if (startsWith(head, "\xD0\xCF\x11\xE0")) {
    refuseForeignName(path);
    refuseAs(path, "a SCIEX .wiff or an old Office file", kFromVendor);
  }
  if (startsWith(head, "MIME-Version") && contains(head, "Mascot"))
    refuseAs(path, "Mascot's .dat", "Export the search from Mascot as mzIdentML or pepXML.");
  if (startsWith(head, "SQLite format 3")) {
    const auto database = SqlDatabase::read(path);
    for (const ForeignFormat& format : kByTable) {
      if (database.hasTable(std::string(format.mark))) refuseAs(path, format.name, format.remedy);
    }
  } else if (startsWith(trim(head), "<")) {
    for (const ForeignFormat& format : kByRoot) {
      if (contains(head.substr(0, 1000), format.mark)) refuseAs(path, format.name, format.remedy);
    }
  }
}

void refuseForeignName(const std::string& path) {
  for (const ForeignFormat& format : kByExtension) {
    if (endsWith(toLower(path), format.mark)) refuseAs(path, format.name, format.remedy);
  }
}

}  // namespace neurotopp
