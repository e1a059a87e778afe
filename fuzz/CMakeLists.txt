include(GNUInstallDirs)

set(PCAPMEND_FUZZ_ENGINE "" CACHE STRING
    "What links a fuzzing engine, such as -fsanitize=fuzzer. Without it, the fuzz targets replay files")

add_library(pcapmend_mutation STATIC
  mutator/damage.cc mutator/edit.cc mutator/invent.cc mutator/mend.cc mutator/mutator.cc mutator/pieces.cc
  mutator/stored.cc mutator/wrap.cc)
target_include_directories(pcapmend_mutation PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/src)

add_library(pcapmend_mutator_hooks OBJECT mutator/engines.cc)
target_link_libraries(pcapmend_mutator_hooks PUBLIC pcapmend_mutation)

# libFuzzer harnesses link it, and AFL++ loads it.
add_library(pcapmend_mutator SHARED)
target_link_libraries(pcapmend_mutator PRIVATE pcapmend_mutator_hooks)
set_target_properties(pcapmend_mutator PROPERTIES SOVERSION 0)

add_executable(pcapmend_mutate kit/mutate.cc)
target_link_libraries(pcapmend_mutate PRIVATE pcapmend_mutation)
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
  install(FILES mutator/pcap.dict mutator/pcapng.dict example/libpcap_reader.c DESTINATION ${share}/fuzz)
  install(DIRECTORY kit/adapters DESTINATION ${share} USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)
  install(DIRECTORY ${corpus}/legal ${corpus}/codes DESTINATION ${share}/corpus)
  install(FILES ${corpus}/manifest.tsv ${corpus}/README.md DESTINATION ${share}/corpus)
else()
  set_target_properties(pcapmend_mutation pcapmend_mutator_hooks pcapmend_mutator pcapmend_mutate
                        PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

if(NOT PCAPMEND_BUILD_TESTS AND NOT PCAPMEND_FUZZ_ENGINE)
  return()
endif()

find_library(PCAP_LIBRARY pcap REQUIRED)
find_package(nlohmann_json REQUIRED)

# The oracle needs only the core, so that it builds quickly.
add_library(pcapmend_truth STATIC
  run.cc truth/capture.cc truth/damage.cc truth/expectation.cc truth/judge.cc truth/recipe.cc truth/traffic.cc)
target_link_libraries(pcapmend_truth PUBLIC pcapmend_core pcapmend_mutation)
# Making up megabytes of traffic should not take longer than repairing them, also in a debug build.
target_compile_options(pcapmend_truth PRIVATE $<$<CONFIG:Debug>:-O1>)

add_library(pcapmend_guarantees STATIC difference.cc guarantees.cc libpcap.cc rendering.cc trial.cc)
target_link_libraries(pcapmend_guarantees
  PUBLIC pcapmend_internal pcapmend_truth PRIVATE ${PCAP_LIBRARY} nlohmann_json::nlohmann_json)
# A JSON parser takes long to build with sanitizers, and is not what is tested.
set_source_files_properties(rendering.cc PROPERTIES COMPILE_OPTIONS -fno-sanitize=all)

add_library(pcapmend_fuzz_entry OBJECT targets/target.cc)
target_link_libraries(pcapmend_fuzz_entry PUBLIC pcapmend_guarantees)

if(PCAPMEND_FUZZ_ENGINE)
  # Only the product's coverage should guide a campaign, and afl-fuzz cannot load a library that needs a sanitizer.
  target_compile_options(pcapmend_guarantees PRIVATE -fno-sanitize=fuzzer-no-link)
  target_compile_options(pcapmend_truth PRIVATE -fno-sanitize=all)
  target_compile_options(pcapmend_fuzz_entry PRIVATE -fno-sanitize=fuzzer-no-link)
  target_compile_options(pcapmend_mutation PRIVATE -fno-sanitize=all)
  target_compile_options(pcapmend_mutator_hooks PRIVATE -fno-sanitize=all)
  target_link_options(pcapmend_mutator PRIVATE -fno-sanitize=all)
  add_custom_target(fuzzers)
else()
  add_library(pcapmend_fuzz_replay OBJECT targets/replay.cc)
  target_link_libraries(pcapmend_fuzz_replay PUBLIC pcapmend_guarantees)
  add_executable(truth_survey truth/survey.cc)
  target_link_libraries(truth_survey PRIVATE pcapmend_truth)
endif()

function(add_fuzz_program program name)
  add_executable(${program})
  target_link_libraries(${program} PRIVATE pcapmend_fuzz_${name} pcapmend_fuzz_entry ${ARGN})
endfunction()

foreach(name IN ITEMS api libpcap repair truth wiretap)
  add_library(pcapmend_fuzz_${name} OBJECT targets/${name}.cc)
  target_link_libraries(pcapmend_fuzz_${name} PUBLIC pcapmend_guarantees)
  if(PCAPMEND_FUZZ_ENGINE)
    add_fuzz_program(${name}_fuzzer ${name} pcapmend_mutator_hooks ${PCAPMEND_FUZZ_ENGINE})
    add_dependencies(fuzzers ${name}_fuzzer)
    # Without the mutator linked in: for AFL++, which loads it, and for measuring what it gains.
    add_fuzz_program(${name}_bare ${name} ${PCAPMEND_FUZZ_ENGINE})
  else()
    add_fuzz_program(${name}_replay ${name} pcapmend_fuzz_replay)
    if(NOT name STREQUAL "truth")
      add_test(NAME ${name}_replay COMMAND ${name}_replay ${PROJECT_SOURCE_DIR}/corpus)
    endif()
  endif()
endforeach()

# Wireshark's reader is for this target only, and is never shipped.
find_library(WIRETAP_LIBRARY wiretap REQUIRED)
find_library(WSUTIL_LIBRARY wsutil REQUIRED)
find_path(WIRETAP_INCLUDE_DIR wiretap/wtap.h PATH_SUFFIXES wireshark REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(glib REQUIRED IMPORTED_TARGET glib-2.0)
target_include_directories(pcapmend_fuzz_wiretap SYSTEM PRIVATE ${WIRETAP_INCLUDE_DIR})
target_link_libraries(pcapmend_fuzz_wiretap PUBLIC ${WIRETAP_LIBRARY} ${WSUTIL_LIBRARY} PkgConfig::glib)
