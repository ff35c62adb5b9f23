#include <OpenMS/CONCEPT/Exception.h>
#include <OpenMS/SYSTEM/File.h>

#include "chem/UniMod.h"
#include "neurotopp/base/Error.h"

namespace neurotopp {

std::string uniModPath() {
  try {
    return OpenMS::File::find("CHEMISTRY/unimod.xml");
  } catch (const OpenMS::Exception::BaseException&) {
    throw Error(Failure::InputNotFound,
                "Cannot find OpenMS's CHEMISTRY/unimod.xml. Set OPENMS_DATA_PATH to OpenMS's share folder.");
  }
}

}  // namespace neurotopp
