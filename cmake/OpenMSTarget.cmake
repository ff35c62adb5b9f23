# Defines NeuroTOPP::OpenMS.
#
# Debian's OpenMSConfig.cmake names folders of the machine that built the package, and its generated headers lie under
# that machine's path. So the library is found by hand, and the stray headers are linked into the build tree.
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

find_file(version_header OpenMS/openms_package_version.h PATHS "${OPENMS_INCLUDE_DIR}" "${stray_include}"
          NO_DEFAULT_PATH NO_CACHE REQUIRED)
file(STRINGS "${version_header}" version_line REGEX "define OPENMS_PACKAGE_VERSION \"")
string(REGEX MATCH "[0-9]+\\.[0-9]+" openms_version "${version_line}")
message(STATUS "OpenMS ${openms_version}: ${OPENMS_LIBRARY}")

add_library(NeuroTOPP::OpenMS INTERFACE IMPORTED)
target_include_directories(NeuroTOPP::OpenMS SYSTEM INTERFACE "${OPENMS_INCLUDE_DIR}" "${stray_include}")
target_link_libraries(NeuroTOPP::OpenMS INTERFACE "${OPENMS_LIBRARY}" "${OPENSWATHALGO_LIBRARY}")
if(openms_version VERSION_GREATER_EQUAL 3.4)
  target_compile_features(NeuroTOPP::OpenMS INTERFACE cxx_std_20)
endif()
if(openms_version VERSION_GREATER_EQUAL 3.6)
  # Qt is gone, and TOPPBase has a library of its own.
  find_library(OPENMS_CLI_LIBRARY OpenMS_CLI REQUIRED)
  target_link_libraries(NeuroTOPP::OpenMS INTERFACE "${OPENMS_CLI_LIBRARY}")
else()
  set(qt Qt5)
  if(openms_version VERSION_GREATER_EQUAL 3.4)
    set(qt Qt6)
  endif()
  find_package(${qt} REQUIRED COMPONENTS Core Network)
  target_link_libraries(NeuroTOPP::OpenMS INTERFACE ${qt}::Core ${qt}::Network)
endif()
target_link_libraries(NeuroTOPP::OpenMS INTERFACE XercesC::XercesC Boost::boost Eigen3::Eigen)
