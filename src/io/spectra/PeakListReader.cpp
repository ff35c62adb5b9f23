/// @file
/// The text formats for MS2 peak lists: Mascot's MGF, and MS2 (McDonald et al., RCM 2004).
#include <cmath>

#include "base/Text.h"
#include "io/spectra/Records.h"
#include "neurotopp/io/LineReader.h"

namespace neurotopp {
namespace {

std::string_view takeWord(std::string_view& text) {
  text = trim(text);
  const auto end = std::find_if(text.begin(), text.end(), isSpace);
  const std::string_view word = text.substr(0, end - text.begin());
  text.remove_prefix(word.size());
  return word;
}

/// Converters on some systems write decimal commas. These formats have no other use for a comma in a number.
double takeNumber(std::string_view& text) {
  const std::string_view word = takeWord(text);
  const double value = finiteOrNan(word);
  if (!std::isnan(value)) return value;
  std::string pointed(word);
  std::replace(pointed.begin(), pointed.end(), ',', '.');
  return finiteOrNan(pointed);
}

void addPeak(Record& record, std::string_view line, const LineReader& lines) {
  std::string_view rest = line;
  const double mz = takeNumber(rest);
  const double intensity = takeNumber(rest);
  if (std::isnan(mz + intensity)) {
    lines.fail(inQuotes(line) + " is no m/z and intensity. The file is damaged or cut off; write it again.");
  }
  record.points.mz.push_back(static_cast<float>(mz));
  record.points.intensity.push_back(static_cast<float>(intensity));
}

Record newPeakList(std::size_t index) {
  Record record;
  record.info.nativeId = "index=" + std::to_string(index);
  record.info.msLevel = 2;
  return record;
}

void finishPeakList(Record& record, const RecordSink& sink) {
  SpectrumInfo& info = record.info;
  if (!std::isnan(info.precursorMz)) info.precursors = {{info.precursorMz, info.precursorCharge}};
  sink(record);
}

/// `... scan=12`, or the Trans-Proteomic Pipeline's `run.12.12.2`.
std::int64_t scanInTitle(std::string_view title) {
  if (const auto scan = scanNumberIn(title); scan >= 0) return scan;
  std::vector<std::string_view> parts;
  split(takeWord(title), '.', parts);
  for (std::size_t i = 1; i + 1 < parts.size(); ++i) {
    if (parts[i] == parts[i + 1]) return toInteger(parts[i]).value_or(-1);
  }
  return -1;
}

void setMgfField(SpectrumInfo& info, const std::string& key, std::string_view value) {
  if (key == "pepmass") {
    info.precursorMz = takeNumber(value);
  } else if (key == "charge") {
    // "2+ and 3+" leaves the charge open.
    info.precursorCharge = toValue<int>(endsWith(value, "+") ? value.substr(0, value.size() - 1) : value).value_or(0);
  } else if (key == "rtinseconds" || key == "rtinminutes") {
    value = value.substr(0, value.find('-', 1));
    info.rt = takeNumber(value) * (key == "rtinminutes" ? 60 : 1);
  } else if (key == "scans") {
    info.scan = toInteger(value.substr(0, value.find_first_of("-,"))).value_or(info.scan);
  } else if (key == "collision_energy") {
    info.collisionEnergy = takeNumber(value);
  } else if (key == "ion_mobility" || key == "1/k0") {
    // Bruker writes the precursor's m/z first.
    value = value.substr(value.find_last_of(" \t") + 1);
    info.mobility = takeNumber(value);
  } else if (key == "title") {
    info.title = value;
    if (info.scan < 0) info.scan = scanInTitle(value);
    // Bruker's titles end in the only time that its files have.
    if (std::isnan(info.rt) && endsWith(value, " min")) {
      value.remove_suffix(4);
      info.rt = 60 * finiteOrNan(value.substr(value.rfind(' ') + 1));
    }
  }
}

}  // namespace

void readMgf(const std::string& path, const RecordSink& sink) {
  LineReader lines(path);
  Record record;
  bool inside = false;
  std::size_t count = 0;
  for (std::string_view line; lines.next(line);) {
    line = trim(line);
    if (line.empty() || contains("#;!/", line.substr(0, 1))) continue;
    if (inside && (isDigit(line[0]) || line[0] == '.')) {
      addPeak(record, line, lines);
    } else if (equalsIgnoreCase(line, "BEGIN IONS")) {
      if (inside) lines.fail("a spectrum begins before the last one has ended. The file is damaged; write it again.");
      record = newPeakList(count++);
      inside = true;
    } else if (equalsIgnoreCase(line, "END IONS")) {
      if (!inside) lines.fail("a spectrum ends that has not begun. The file is damaged; write it again.");
      finishPeakList(record, sink);
      inside = false;
    } else if (inside) {
      const auto equals = line.find('=');
      if (equals == std::string_view::npos)
        lines.fail(inQuotes(line) + " is no peak and no field. The file is damaged or cut off; write it again.");
      setMgfField(record.info, toLower(trim(line.substr(0, equals))), trim(line.substr(equals + 1)));
    }
  }
  if (inside) lines.fail("the last spectrum has no END IONS. The file is cut off; copy or write it again.");
}

void readMs2(const std::string& path, const RecordSink& sink) {
  LineReader lines(path);
  Record record;
  std::size_t count = 0;
  int charges = 0;
  for (std::string_view line; lines.next(line);) {
    std::string_view rest = line;
    const std::string_view key = takeWord(rest);
    if (key == "S") {
      if (count > 0) finishPeakList(record, sink);
      record = newPeakList(count++);
      record.info.scan = toInteger(takeWord(rest)).value_or(-1);
      takeWord(rest);
      record.info.precursorMz = takeNumber(rest);
      charges = 0;
    } else if (key == "Z") {
      record.info.precursorCharge = ++charges == 1 ? toValue<int>(takeWord(rest)).value_or(0) : 0;
    } else if (key == "I") {
      const std::string_view name = takeWord(rest);
      if (name == "RTime" || name == "RetTime") record.info.rt = 60 * takeNumber(rest);
      if (name == "ActivationType") record.info.activation = activationNamed(takeWord(rest));
    } else if (!key.empty() && key != "H" && key != "D") {
      addPeak(record, line, lines);
    }
  }
  if (count > 0) finishPeakList(record, sink);
}

}  // namespace neurotopp
