find_package(GTest REQUIRED)
find_library(PCAP_LIBRARY pcap REQUIRED)
# The system's Python comes first: it is the one that sees the distribution's modules.
find_program(PCAPMEND_PYTHON python3 HINTS /usr/bin REQUIRED)
include(GoogleTest)

set(PCAPMEND_TEST_FILES "*" CACHE STRING "Which NAME_test.* files to build and run, as a list of patterns for NAME")

function(glob_tests result extension)
  list(TRANSFORM PCAPMEND_TEST_FILES APPEND _test.${extension} OUTPUT_VARIABLE patterns)
  list(TRANSFORM patterns PREPEND ${PROJECT_SOURCE_DIR}/tools/tests/ OUTPUT_VARIABLE tool_patterns)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS ${patterns} ${tool_patterns})
  set(${result} ${files} PARENT_SCOPE)
endfunction()

# Test code takes far longer to optimise than to run.
add_compile_options(-O0 -U_FORTIFY_SOURCE $<$<CXX_COMPILER_ID:Clang>:-fno-sanitize=fuzzer-no-link>)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cc)
# The fuzz targets need these too, so fuzz/ builds them.
list(FILTER support_sources EXCLUDE REGEX "/(capture|compress|damage|packets|wrapping).cc$")
add_library(pcapmend_test_support STATIC ${support_sources})
target_include_directories(pcapmend_test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(pcapmend_test_support PUBLIC pcapmend_guarantees ${PCAP_LIBRARY})
set(PCAPMEND_TEST_SUPPORT_OPTIONS "" CACHE STRING "For tests/support, such as -O2 where the tests run many times over")
target_compile_options(pcapmend_test_support PRIVATE ${PCAPMEND_TEST_SUPPORT_OPTIONS})

file(GLOB case_sources CONFIGURE_DEPENDS cases/*.cc)
add_library(pcapmend_cases STATIC ${case_sources})
target_link_libraries(pcapmend_cases PUBLIC pcapmend_test_support)

add_subdirectory(faults)

glob_tests(unit_tests cc)
if(unit_tests)
  add_executable(pcapmend_tests ${unit_tests})
  target_link_libraries(pcapmend_tests PRIVATE pcapmend_cases pcapmend_test_support GTest::gtest_main)
  target_compile_definitions(pcapmend_tests PRIVATE PCAPMEND_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  if(PCAPMEND_SANITIZE)
    target_compile_definitions(pcapmend_tests PRIVATE PCAPMEND_SANITIZED)
  endif()
  target_precompile_headers(pcapmend_tests PRIVATE <gtest/gtest.h> <algorithm> <functional> <optional> <span>)
  if(PCAPMEND_SANITIZE)
    # Starting the program takes longer than most tests do.
    foreach(shard RANGE 7)
      add_test(NAME unit_tests_${shard} COMMAND pcapmend_tests --gtest_brief=1)
      set_tests_properties(unit_tests_${shard} PROPERTIES LABELS unit
                           ENVIRONMENT "GTEST_TOTAL_SHARDS=8;GTEST_SHARD_INDEX=${shard}")
    endforeach()
  else()
    gtest_discover_tests(pcapmend_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
                         PROPERTIES LABELS unit)
  endif()
endif()

add_subdirectory(allocation)

# A script finds the build through these variables, and exits 77 to be counted as skipped.
set(script_environment
    PCAPMEND=${PROJECT_BINARY_DIR}/pcapmend
    PCAPMEND_BUILD_DIR=${PROJECT_BINARY_DIR}
    PCAPMEND_SOURCE_DIR=${PROJECT_SOURCE_DIR}
    PCAPMEND_SANITIZE=${PCAPMEND_SANITIZE}
    PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}
    PYTHONDONTWRITEBYTECODE=1)

function(add_script_tests extension interpreter)
  glob_tests(scripts ${extension})
  foreach(script IN LISTS scripts)
    cmake_path(GET script FILENAME name)
    add_test(NAME ${name} COMMAND ${interpreter} ${script})
    set(labels script)
    # These test the packages and the project's own tools. Only `tools/test all` runs them.
    if(script MATCHES "/(tests/package|tools/tests)/[^/]*$")
      list(APPEND labels packaging)
    endif()
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "${script_environment}" LABELS "${labels}" SKIP_RETURN_CODE 77)
  endforeach()
endfunction()

add_script_tests(py ${PCAPMEND_PYTHON})
add_script_tests(sh bash)
