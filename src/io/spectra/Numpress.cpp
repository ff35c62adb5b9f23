#include <OpenMS/CONCEPT/Exception.h>
#include <OpenMS/FORMAT/MSNumpressCoder.h>

#include "io/spectra/BinaryArray.h"
#include "neurotopp/base/Error.h"

namespace neurotopp {

std::vector<double> decodeNumpress(std::string_view bytes, Numpress method) {
  using Coder = OpenMS::MSNumpressCoder;
  Coder::NumpressConfig config;
  config.np_compression = method == Numpress::Linear ? Coder::LINEAR
                          : method == Numpress::Pic  ? Coder::PIC
                                                     : Coder::SLOF;
  const auto damaged = [] { return Error(Failure::InputCorrupt, "its numpress data are damaged"); };
  // The decoder would read and write past its buffers for an odd length.
  if (method == Numpress::Slof && bytes.size() % 2 != 0) throw damaged();
  std::vector<double> values;
  try {
    Coder().decodeNPRaw(std::string(bytes), values, config);
  } catch (const OpenMS::Exception::BaseException&) {
    throw damaged();
  }
  return values;
}

}  // namespace neurotopp
