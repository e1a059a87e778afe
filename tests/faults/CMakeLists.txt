# Preloaded into the program by tests/fault_test.py. It must not bring a sanitizer's runtime of its own.
add_library(pcapmend_faults MODULE inject.cc)
target_compile_options(pcapmend_faults PRIVATE -fno-sanitize=all)
target_link_options(pcapmend_faults PRIVATE -fno-sanitize=all)
target_link_libraries(pcapmend_faults PRIVATE PkgConfig::pcapmend_seccomp ${CMAKE_DL_LIBS})
set_target_properties(pcapmend_faults PROPERTIES CXX_VISIBILITY_PRESET default
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
