# The installed package. NeuroTOPP::neurotopp needs only the standard library. NeuroTOPP::openms adds the API on OpenMS's
# objects, and is there if the headers of OpenMS and of what it includes are; ask for the component `openms` to require it.
include("${CMAKE_CURRENT_LIST_DIR}/NeuroTOPPTargets.cmake")

if(NOT TARGET NeuroTOPP::openms)
  find_path(OPENMS_INCLUDE_DIR OpenMS/APPLICATIONS/TOPPBase.h)
  find_package(Qt5 QUIET COMPONENTS Core Network)
  find_package(XercesC QUIET)
  find_package(Boost QUIET)
  find_package(Eigen3 QUIET NO_MODULE)
  if("openms" IN_LIST NeuroTOPP_FIND_COMPONENTS
     OR (OPENMS_INCLUDE_DIR AND Qt5_FOUND AND XercesC_FOUND AND Boost_FOUND AND Eigen3_FOUND))
    include("${CMAKE_CURRENT_LIST_DIR}/OpenMSTarget.cmake")
    add_library(NeuroTOPP::openms INTERFACE IMPORTED)
    target_link_libraries(NeuroTOPP::openms INTERFACE NeuroTOPP::neurotopp NeuroTOPP::OpenMS)
  endif()
endif()
