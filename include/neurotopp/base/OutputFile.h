/// @file
/// Outputs that appear whole or not at all.
#pragma once

#include <fstream>
#include <string>

namespace neurotopp {

/// A temporary file beside the destination. commit() renames it; without that it is removed.
class OutputFile {
 public:
  explicit OutputFile(std::string destination);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  /// For writers that open the file themselves. It exists, is empty and keeps the destination's extension.
  const std::string& temporaryPath() const { return temporary_; }
  std::ostream& stream();
  void commit();

 private:
  std::string destination_;
  std::string temporary_;
  std::ofstream stream_;
};

}  // namespace neurotopp
