include(GNUInstallDirs)

set(PCAPMEND_FUZZ_ENGINE "" CACHE STRING
    "What links a fuzzing engine, such as -fsanitize=fuzzer. Without it, the fuzz targets replay files")

add_library(pcapmend_mutation STATIC
  mutator/damage.cc mutator/edit.cc mutator/invent.cc mutator/mend.cc mutator/mutator.cc mutator/pieces.cc
  mutator/stored.cc)
target_include_directories(pcapmend_mutation PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/src)

add_library(pcapmend_mutator_hooks OBJECT mutator/engines.cc)
target_link_libraries(pcapmend_mutator_hooks PUBLIC pcapmend_mutation)

# libFuzzer harnesses link it, and AFL++ loads it.
add_library(pcapmend_mutator SHARED)
target_link_libraries(pcapmend_mutator PRIVATE pcapmend_mutator_hooks)
set_target_properties(pcapmend_mutator PROPERTIES SOVERSION 0)

if(PROJECT_IS_TOP_LEVEL)
  install(TARGETS pcapmend_mutator)
  install(FILES mutator/pcap.dict mutator/pcapng.dict example/libpcap_reader.c
          DESTINATION ${CMAKE_INSTALL_DATADIR}/pcapmend/fuzz)
else()
  set_target_properties(pcapmend_mutation pcapmend_mutator_hooks pcapmend_mutator PROPERTIES EXCLUDE_FROM_ALL ON)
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

foreach(name IN ITEMS api libpcap repair truth)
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
