# cmake -S examples/predict -B /tmp/predict -DCMAKE_PREFIX_PATH=<prefix> && cmake --build /tmp/predict
cmake_minimum_required(VERSION 3.21)
project(Predict LANGUAGES CXX)

find_package(NeuroTOPP 0.1 REQUIRED)
add_executable(predict Predict.cpp)
target_link_libraries(predict PRIVATE NeuroTOPP::neurotopp)
