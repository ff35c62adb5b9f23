# cmake -S examples/openms -B /tmp/openms -DCMAKE_PREFIX_PATH=<prefix> && cmake --build /tmp/openms
cmake_minimum_required(VERSION 3.21)
project(RescorePsms LANGUAGES CXX)

find_package(NeuroTOPP 0.1 REQUIRED COMPONENTS openms)
add_executable(rescore_psms RescorePsms.cpp)
target_link_libraries(rescore_psms PRIVATE NeuroTOPP::openms)
add_executable(rescore_features RescoreFeatures.cpp)
target_link_libraries(rescore_features PRIVATE NeuroTOPP::openms)
