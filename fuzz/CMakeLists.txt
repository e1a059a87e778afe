include(GNUInstallDirs)

set(PCAPMEND_FUZZ_ENGINE "" CACHE STRING
    "What links a fuzzing engine, such as -fsanitize=fuzzer. Without it, the fuzz targets replay files")

# Makes captures and damages them, for the mutator and for the tests. It needs no library, not even the product.
set(support ${PROJECT_SOURCE_DIR}/tests/support)
file(GLOB mutator_sources CONFIGURE_DEPENDS mutator/*.cc)
list(FILTER mutator_sources EXCLUDE REGEX "/engines.cc$")
add_library(pcapmend_mutation STATIC
  ${mutator_sources} ${support}/capture.cc ${support}/damage.cc ${support}/packets.cc ${support}/wrapping.cc)
target_include_directories(pcapmend_mutation PUBLIC
  ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/tests)

add_library(pcapmend_run STATIC run.cc)
target_link_libraries(pcapmend_run PUBLIC pcapmend_core pcapmend_mutation)

add_library(pcapmend_mutator_hooks OBJECT mutator/engines.cc)
target_link_libraries(pcapmend_mutator_hooks PUBLIC pcapmend_mutation)

# libFuzzer harnesses link it, and AFL++ loads it.
add_library(pcapmend_mutator SHARED)
target_link_libraries(pcapmend_mutator PRIVATE pcapmend_mutator_hooks)
set_target_properties(pcapmend_mutator PROPERTIES SOVERSION 0)

add_executable(pcapmend_mutate kit/expected.cc kit/mutate.cc)
target_link_libraries(pcapmend_mutate PRIVATE pcapmend_run)
set_target_properties(pcapmend_mutate PROPERTIES
  OUTPUT_NAME pcapmend-mutate RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# The script finds its corpus by a relative path, since the prefix is chosen later.
function(write_conform destination corpus)
  file(READ kit/pcapmend-conform script)
  string(REPLACE "\"../../corpus\"" "\"${corpus}\"" script "${script}")
  file(GENERATE OUTPUT ${destination}/pcapmend-conform CONTENT "${script}"
       FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS kit/pcapmend-conform)
endfunction()

if(PROJECT_IS_TOP_LEVEL)
  set(corpus ${PROJECT_SOURCE_DIR}/corpus)
  set(share ${CMAKE_INSTALL_DATADIR}/pcapmend)
  file(RELATIVE_PATH bin_to_corpus ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/pcapmend/corpus)
  write_conform(${PROJECT_BINARY_DIR} ${corpus})
  write_conform(${CMAKE_CURRENT_BINARY_DIR}/to-install ${bin_to_corpus})
  install(TARGETS pcapmend_mutator pcapmend_mutate)
  install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/to-install/pcapmend-conform TYPE BIN)
  install(FILES mutator/pcap.dict mutator/pcapng.dict example/libpcap_reader.c example/mutator.py
          DESTINATION ${share}/fuzz)
  install(DIRECTORY kit/adapters DESTINATION ${share} USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)
  install(DIRECTORY ${corpus}/legal ${corpus}/codes DESTINATION ${share}/corpus)
  install(FILES ${corpus}/manifest.tsv ${corpus}/README.md DESTINATION ${share}/corpus)
else()
  set_target_properties(pcapmend_mutation pcapmend_mutator_hooks pcapmend_mutator pcapmend_run pcapmend_mutate
                        PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

if(NOT PCAPMEND_BUILD_TESTS AND NOT PCAPMEND_FUZZ_ENGINE)
  return()
endif()

find_library(PCAP_LIBRARY pcap REQUIRED)
find_package(nlohmann_json REQUIRED)

# The oracle needs only the core, so that it builds quickly.
add_library(pcapmend_truth STATIC
  truth/capture.cc truth/damage.cc truth/expectation.cc truth/judge.cc truth/recipe.cc truth/traffic.cc)
target_link_libraries(pcapmend_truth PUBLIC pcapmend_run)
# Making up megabytes of traffic should not take longer than repairing them, also in a debug build.
target_compile_options(pcapmend_truth PRIVATE $<$<CONFIG:Debug>:-O1>)

add_library(pcapmend_guarantees STATIC
  difference.cc guarantees.cc libpcap.cc rendering.cc trial.cc ${support}/compress.cc)
target_link_libraries(pcapmend_guarantees
  PUBLIC pcapmend_internal pcapmend_truth PRIVATE ${PCAP_LIBRARY} nlohmann_json::nlohmann_json)
# A JSON parser takes long to build with sanitizers, and is not what is tested.
set_source_files_properties(rendering.cc PROPERTIES COMPILE_OPTIONS -fno-sanitize=all)

file(GLOB target_sources CONFIGURE_DEPENDS targets/*.cc)
list(FILTER target_sources EXCLUDE REGEX "/(fuzzer|replay|wiretap).cc$")
add_library(pcapmend_targets STATIC ${target_sources})
target_link_libraries(pcapmend_targets PUBLIC pcapmend_guarantees)

# Wireshark's reader is for one target, which is left out where its headers are missing. It is never shipped.
find_library(WIRETAP_LIBRARY wiretap)
find_library(WSUTIL_LIBRARY wsutil)
find_path(WIRETAP_INCLUDE_DIR wiretap/wtap.h PATH_SUFFIXES wireshark)
find_package(PkgConfig REQUIRED)
pkg_check_modules(glib QUIET IMPORTED_TARGET glib-2.0)
if(WIRETAP_LIBRARY AND WSUTIL_LIBRARY AND WIRETAP_INCLUDE_DIR AND glib_FOUND)
  set(wiretap_target wiretap)
  target_sources(pcapmend_targets PRIVATE targets/wiretap.cc)
  set_source_files_properties(targets/wiretap.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  target_compile_definitions(pcapmend_targets PRIVATE PCAPMEND_HAS_WIRETAP)
  target_include_directories(pcapmend_targets SYSTEM PRIVATE ${WIRETAP_INCLUDE_DIR})
  target_link_libraries(pcapmend_targets PRIVATE ${WIRETAP_LIBRARY} ${WSUTIL_LIBRARY} PkgConfig::glib)
else()
  message(STATUS "Without Wireshark's headers, the fuzz target wiretap is left out")
endif()

add_executable(fuzz_replay targets/replay.cc)
target_link_libraries(fuzz_replay PRIVATE pcapmend_targets)

if(PCAPMEND_FUZZ_ENGINE)
  # Without the mutator of captures, which AFL++ loads itself, and with it. The core comes first, so that its
  # sanitized copy of an inline function is the one that is linked.
  add_executable(plain_fuzzer targets/fuzzer.cc)
  target_link_libraries(plain_fuzzer PRIVATE pcapmend_core pcapmend_targets ${PCAPMEND_FUZZ_ENGINE})
  add_executable(capture_fuzzer targets/fuzzer.cc)
  target_link_libraries(capture_fuzzer PRIVATE pcapmend_core pcapmend_targets pcapmend_mutator_hooks ${PCAPMEND_FUZZ_ENGINE})

  # Only the product's faults and coverage are of interest, and afl-fuzz cannot load a library that needs a sanitizer.
  foreach(target IN ITEMS mutation mutator_hooks run truth guarantees targets)
    target_compile_options(pcapmend_${target} PRIVATE -fno-sanitize=all)
  endforeach()
  target_link_options(pcapmend_mutator PRIVATE -fno-sanitize=all)
  return()
endif()

add_executable(truth_survey truth/survey.cc)
target_link_libraries(truth_survey PRIVATE pcapmend_truth)

foreach(name IN ITEMS api libpcap repair search ${wiretap_target})
  add_test(NAME ${name}_replay COMMAND fuzz_replay ${name} ${PROJECT_SOURCE_DIR}/corpus)
endforeach()
