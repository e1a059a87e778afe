# Compiles each folder of the larger targets as one translation unit, which takes a third of the time. tools/test and
# the sanitized builds do so, and so two files of one folder must not define the same name, even privately.
set(unity_by_default OFF)
if(PCAPMEND_IN_CI AND (PCAPMEND_SANITIZE OR EMSCRIPTEN))
  set(unity_by_default ON)
endif()
option(PCAPMEND_UNITY "Compile each folder as one translation unit" ${unity_by_default})
if(NOT PCAPMEND_UNITY)
  return()
endif()

foreach(target IN ITEMS pcapmend_core pcapmend_internal pcapmend_cli pcapmend_guarantees pcapmend_mutation
                        pcapmend_targets pcapmend_truth pcapmend_test_support pcapmend_tests pcapmend_web)
  if(NOT TARGET ${target})
    continue()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_target_property(folder ${target} SOURCE_DIR)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source BASE_DIRECTORY ${folder})
    cmake_path(RELATIVE_PATH source BASE_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE relative)
    string(REGEX MATCH "^src/pcapmend/(io/platform|[a-z]+)/" ignored ${relative})
    # Under this name, clang's analyzer treats the included sources as code and not as headers.
    string(MAKE_C_IDENTIFIER UnifiedSource${CMAKE_MATCH_1} group)
    set_source_files_properties(${source} TARGET_DIRECTORY ${target} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endforeach()

# The shared library compiles this file itself, and takes the rest of its folder from the static one.
if(TARGET pcapmend_internal)
  set_source_files_properties(src/pcapmend/api/c_api.cc TARGET_DIRECTORY pcapmend_internal
                              PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endif()
