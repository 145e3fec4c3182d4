cmake_minimum_required(VERSION 3.17)
project(cepstrum CXX)

find_package(dctgen REQUIRED PATHS "${CMAKE_SOURCE_DIR}/node_modules/dctgen/cmake"
             NO_CMAKE_FIND_ROOT_PATH)
dctgen_add_kernel(mfcc FLAGS --n 32 --keep 13 --norm ortho --name mfcc)

add_executable(cepstrum main.cpp)
target_link_libraries(cepstrum PRIVATE mfcc)
