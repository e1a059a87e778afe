# A project that uses pcapmend: an installed one, or with -DPCAPMEND_GIT_URL=URL one that it fetches and builds.
cmake_minimum_required(VERSION 3.25)
project(pcapmend_examples LANGUAGES C CXX)

if(PCAPMEND_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(pcapmend GIT_REPOSITORY ${PCAPMEND_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(pcapmend)
else()
  find_package(pcapmend 0.1 REQUIRED)
endif()

add_executable(repair_file repair_file.c)
target_link_libraries(repair_file PRIVATE pcapmend::pcapmend)

add_executable(gate_stream gate_stream.cc)
target_compile_features(gate_stream PRIVATE cxx_std_17)
target_link_libraries(gate_stream PRIVATE pcapmend::pcapmend)
