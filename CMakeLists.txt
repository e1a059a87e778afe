cmake_minimum_required(VERSION 3.25)
project(pcapmend VERSION 0.3.0 DESCRIPTION "Checks and repairs pcap and pcapng files" LANGUAGES C CXX)

option(PCAPMEND_BUILD_TESTS "Build the tests, the corpus generator and the fuzz targets' replay programs" OFF)
if(NOT CMAKE_SYSTEM_NAME STREQUAL "Linux")
  set(posix_by_default ON)
endif()
option(PCAPMEND_POSIX "Use plain POSIX calls, and no sandbox" ${posix_by_default})
set(PCAPMEND_SANITIZE "" CACHE STRING "Sanitizers to build everything with, as -fsanitize= takes them")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

add_compile_options(-Wall -Wextra -Wshadow -Wconversion -Wno-missing-field-initializers)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # g++ 12 gives these falsely at -O3, inside std::string and std::vector.
  add_compile_options(-Wno-array-bounds -Wno-restrict -Wno-stringop-overflow)
endif()
if(CMAKE_SIZEOF_VOID_P EQUAL 4)
  # Offsets have 64 bits, and become indices once they are known to lie in a buffer. Each would need a cast.
  add_compile_options(-Wno-conversion)
  add_compile_definitions(_FILE_OFFSET_BITS=64)
endif()
if(PROJECT_IS_TOP_LEVEL AND "$ENV{CI}" STREQUAL "true")
  set(PCAPMEND_IN_CI ON)
endif()
# A newer compiler's warning must not stop a user's build.
if(PCAPMEND_IN_CI)
  set(CMAKE_COMPILE_WARNING_AS_ERROR ON)
endif()

if(PCAPMEND_SANITIZE)
  add_compile_options(-fsanitize=${PCAPMEND_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  # That check caches by address, so the edges that a fuzzer sees would differ from run to run.
  add_compile_options(-fno-sanitize=vptr)
  add_link_options(-fsanitize=${PCAPMEND_SANITIZE})
  # ASan misses an index past a span that lies inside a larger buffer.
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
endif()

# Assertions (base/check.h) cost time, so the release build leaves them out.
if(PCAPMEND_SANITIZE OR CMAKE_BUILD_TYPE STREQUAL "Debug")
  set(checks_by_default ON)
endif()
option(PCAPMEND_CHECKS "Stop at a broken invariant" ${checks_by_default})
if(PCAPMEND_CHECKS)
  add_compile_definitions(PCAPMEND_CHECKS)
endif()

include(cmake/hardening.cmake)
include(cmake/dependencies.cmake)

if(PCAPMEND_BUILD_TESTS)
  enable_testing()
endif()

add_subdirectory(src)
if(EMSCRIPTEN)
  add_subdirectory(web)
elseif(NOT WIN32)
  add_subdirectory(fuzz)
  add_subdirectory(tools/measure EXCLUDE_FROM_ALL)
  include(cmake/packaging.cmake)
endif()

if(PCAPMEND_BUILD_TESTS)
  add_subdirectory(tests)
  add_subdirectory(tools/corpus)
endif()

include(cmake/unity.cmake)

# CI builds these several times over from a cold cache, and the standard headers are nearly half of that work.
# Elsewhere ccache gains more, and precompiled headers would switch it off.
if(PCAPMEND_IN_CI)
  foreach(target IN ITEMS pcapmend_core pcapmend_web pcapmend_internal pcapmend_cases pcapmend_test_support)
    if(TARGET ${target})
      target_precompile_headers(${target} PRIVATE <algorithm> <array> <deque> <functional> <memory> <optional> <span>
                                <string> <vector>)
    endif()
  endforeach()
endif()
