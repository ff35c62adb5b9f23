/// @file
/// Small inputs for the tests of the readers.
#pragma once

#include <zlib.h>

#include <cstring>
#include <string>
#include <vector>

#include "Support.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/io/SpectrumStore.h"

namespace neurotopp::test {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

inline std::string sample(const std::string& name) {
  return "test/data/formats/" + name;
}

inline std::string replaced(std::string text, const std::string& from, const std::string& to) {
  EXPECT_THAT(text, HasSubstr(from));
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
  return text;
}

inline std::string writeGzip(const std::string& path, const std::string& content) {
  gzFile file = gzopen(path.c_str(), "wb");
  gzwrite(file, content.data(), static_cast<unsigned>(content.size()));
  gzclose(file);
  return path;
}

/// Keeps the log out of the console while it lives.
class LogCapture {
 public:
  LogCapture() : previous_(setLogSink([this](LogLevel, const std::string& line) { text += line + "\n"; })) {}
  LogCapture(const LogCapture&) = delete;
  LogCapture& operator=(const LogCapture&) = delete;
  ~LogCapture() { setLogSink(previous_); }

  std::string text;

 private:
  LogSink previous_;
};

inline std::string cvParam(int accession, double value = 0, const std::string& name = "") {
  return format(R"(<cvParam accession="MS:%d" name="%s" value="%.10g"/>)", accession, name.c_str(), value);
}

inline std::string floatArray(const std::string& kind, const std::vector<float>& values) {
  std::string text;
  unsigned bits = 0;
  unsigned count = 0;
  const auto flush = [&] {
    for (; count >= 6; count -= 6)
      text += "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"[(bits >> (count - 6)) & 63U];
  };
  for (std::size_t i = 0; i < values.size() * sizeof(float); ++i) {
    bits = bits << 8U | reinterpret_cast<const unsigned char*>(values.data())[i];
    count += 8;
    flush();
  }
  bits <<= 5U;
  count += 5;
  flush();
  return format(R"(<binaryDataArray arrayLength="%zu">)", values.size()) + kind + cvParam(1000521) + "<binary>" + text +
         "</binary></binaryDataArray>";
}

/// An MS2 spectrum. The window's half width may be 0, which leaves it unstated.
inline std::string ms2Element(int scan, double rt, double centre, double halfWidth, const Peaks& peaks,
                              const std::string& terms = "") {
  std::string text = format(R"(<spectrum id="scan=%d">)", scan) + cvParam(1000511, 2) + cvParam(1000016, rt) + terms +
                     "<precursor>" + cvParam(1000827, centre) + cvParam(1000828, halfWidth) +
                     cvParam(1000829, halfWidth) + "</precursor>" + floatArray(cvParam(1000514), peaks.mz) +
                     floatArray(cvParam(1000515), peaks.intensity);
  if (!peaks.mobility.empty())
    text += floatArray(cvParam(1003006, 0, "mean inverse reduced ion mobility array"), peaks.mobility);
  return text + "</spectrum>\n";
}

inline std::string mzMl(const std::string& elements) {
  return "<mzML><run>\n" + elements + "</run></mzML>\n";
}

}  // namespace neurotopp::test
