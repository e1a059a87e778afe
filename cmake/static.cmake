# The command once more, linked with every library, so that it runs on any Linux of this processor. Only
# tools/package and the tests build it.
add_executable(pcapmend_static EXCLUDE_FROM_ALL $<TARGET_OBJECTS:pcapmend_cli>)
if(PCAPMEND_BUILD_TESTS AND CMAKE_BUILD_TYPE STREQUAL "Release")
  set_target_properties(pcapmend_static PROPERTIES EXCLUDE_FROM_ALL OFF)
endif()
# Debian has no archive of ISA-L.
target_sources(pcapmend_static PRIVATE ${PROJECT_SOURCE_DIR}/src/pcapmend/unwrap/codecs/deflate_zlib.cc)
target_include_directories(pcapmend_static PRIVATE ${PROJECT_SOURCE_DIR}/src)
add_dependencies(pcapmend_static pcapmend_cli)
set_target_properties(pcapmend_static PROPERTIES LINKER_LANGUAGE CXX OUTPUT_NAME pcapmend-static)
# Either value would add a flag, -pie or -no-pie, that overrides -static-pie.
set_property(TARGET pcapmend_static PROPERTY POSITION_INDEPENDENT_CODE)
target_link_options(pcapmend_static PRIVATE -fuse-ld=bfd -static-pie -s LINKER:--gc-sections)

# The imported targets name shared libraries, so these are given by name. The linker takes only what is used.
cmake_path(GET PCAPMEND_ABSEIL_ARCHIVE PARENT_PATH folder)
file(GLOB abseil ${folder}/libabsl_*.a)
target_link_libraries(pcapmend_static PRIVATE
  $<TARGET_FILE:pcapmend_internal> -Wl,--start-group ${abseil} -Wl,--end-group bz2 lz4 lzma seccomp z zstd
  $<TARGET_NAME_IF_EXISTS:pcapmend_nettle>)

# Debian 13's lz4 has no copy of its own.
find_library(PCAPMEND_XXHASH_ARCHIVE libxxhash.a)
if(PCAPMEND_XXHASH_ARCHIVE)
  target_link_libraries(pcapmend_static PRIVATE ${PCAPMEND_XXHASH_ARCHIVE})
endif()
