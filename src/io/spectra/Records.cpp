#include "io/spectra/Records.h"

#include "base/Text.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/io/FileType.h"

namespace neurotopp {

void readRecords(const std::string& path, RecordKind kind, const RecordSink& sink) {
  const FileType type = fileTypeOf(path);
  const bool spectra = kind == RecordKind::Spectrum;
  if (type == FileType::MzMl) return readMzMl(path, kind, sink);
  if (type == FileType::SqMass) return readSqMass(path, kind, sink);
  if (spectra && type == FileType::MzXml) return readMzXml(path, sink);
  if (spectra && type == FileType::Mgf) return readMgf(path, sink);
  if (spectra && type == FileType::Ms2) return readMs2(path, sink);
  throw Error(Failure::IncompatibleInput,
              "'" + path + "' (type: " + fileTypeName(type) + ") is not " +
                  (spectra ? "mzML, mzXML, MGF, MS2 or sqMass. Convert a vendor's file with msconvert."
                           : "sqMass or mzML. Give the file that OpenSwathWorkflow's -out_chrom wrote."));
}

void failAtRecord(const std::string& path, const std::string& nativeId, const std::string& cause) {
  throw Error(Failure::InputCorrupt,
              "'" + path + "', at " + inQuotes(nativeId) + ": " + cause + ". Copy or convert the file again.");
}

std::int64_t scanNumberIn(std::string_view id) {
  for (const std::string_view key : {"scan=", "scanId=", "spectrum=", "scans: ", "Scan:"}) {
    const auto at = id.find(key);
    if (at == std::string_view::npos) continue;
    std::int64_t scan = -1;
    std::from_chars(id.data() + at + key.size(), id.data() + id.size(), scan);
    return scan;
  }
  return toInteger(id).value_or(-1);
}

Activation activationNamed(std::string_view name) {
  const std::string lower = toLower(name);
  for (const char* prefix : {"et", "ecd", "ead"}) {
    if (startsWith(lower, prefix)) return Activation::Electron;
  }
  if (lower == "hcd" || lower == "hcid") return Activation::Hcd;
  if (lower == "cid" || lower == "lcid" || lower == "trap" || lower == "pqd") return Activation::Cid;
  if (lower == "uvpd" || lower == "phd" || lower == "imd" || lower == "irmpd") return Activation::Photon;
  return Activation::Unknown;
}

}  // namespace neurotopp
