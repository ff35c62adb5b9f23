# Defines NeuroTOPP::OpenMS.
#
# Debian's OpenMSConfig.cmake names folders of the machine that built the package, and its generated headers lie under
# that machine's path. So the library is found by hand, and the stray headers are linked into the build tree.
find_package(Qt5 REQUIRED COMPONENTS Core Network)
find_package(XercesC REQUIRED)
find_package(Boost REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_path(OPENMS_INCLUDE_DIR OpenMS/APPLICATIONS/TOPPBase.h REQUIRED)
find_library(OPENMS_LIBRARY OpenMS REQUIRED)
find_library(OPENSWATHALGO_LIBRARY OpenSwathAlgo REQUIRED)

set(stray_include "${PROJECT_BINARY_DIR}/openms-include")
file(MAKE_DIRECTORY "${stray_include}/OpenMS/OPENSWATHALGO")
foreach(header config.h OpenMSConfig.h build_config.h openms_package_version.h OPENSWATHALGO/OpenSwathAlgoConfig.h)
  file(GLOB found "${OPENMS_INCLUDE_DIR}/OpenMS/build/*/*/*/src/*/${header}")
  if(found AND NOT EXISTS "${OPENMS_INCLUDE_DIR}/OpenMS/${header}")
    list(GET found 0 first)
    file(CREATE_LINK "${first}" "${stray_include}/OpenMS/${header}" SYMBOLIC)
  endif()
endforeach()

add_library(NeuroTOPP::OpenMS INTERFACE IMPORTED)
target_include_directories(NeuroTOPP::OpenMS SYSTEM INTERFACE "${OPENMS_INCLUDE_DIR}" "${stray_include}")
target_link_libraries(NeuroTOPP::OpenMS INTERFACE "${OPENMS_LIBRARY}" "${OPENSWATHALGO_LIBRARY}" Qt5::Core Qt5::Network
                      XercesC::XercesC Boost::boost Eigen3::Eigen)
