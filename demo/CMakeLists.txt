# The DIA simulator serves the demo, the tests and the benchmarks. It is not installed.
file(GLOB sources CONFIGURE_DEPENDS simulator/*.cpp)
add_executable(SimulateDiaRun ${sources})
target_include_directories(SimulateDiaRun PRIVATE "${PROJECT_SOURCE_DIR}/src")
target_link_libraries(SimulateDiaRun PRIVATE neurotopp NeuroTOPP::OpenMS)
