/// @file
/// Keeps the libraries that we call from starting threads of their own.
#pragma once

namespace neurotopp {

/// While it lives, OpenMP regions that this thread starts, such as those of OpenBLAS, oneDNN and OpenMS, get one
/// thread. A product split among threads would also round differently.
class SerialKernels {
 public:
  SerialKernels();
  SerialKernels(const SerialKernels&) = delete;
  SerialKernels& operator=(const SerialKernels&) = delete;
  ~SerialKernels();

 private:
  int before_;
};

}  // namespace neurotopp
