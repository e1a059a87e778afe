# The libraries that we use, compiled from the folders that need_sources in tools/common.sh unpacks. This is for
# targets that the system's libraries do not fit: WebAssembly, Windows, another processor, or another C++ library.
#
# The codecs' own build files would spend longer on probing the compiler than these lists take to compile.
set(CMAKE_COMPILE_WARNING_AS_ERROR OFF)
add_compile_options(-w)

set(ABSL_PROPAGATE_CXX_STD ON)
add_subdirectory(${PCAPMEND_SOURCES}/abseil abseil EXCLUDE_FROM_ALL SYSTEM)

# We print no stack traces. For those it would load dbghelp.dll, and take one that lies beside the program.
if(WIN32)
  target_compile_definitions(absl_symbolize PRIVATE WINAPI_FAMILY=WINAPI_FAMILY_APP)
endif()

# Most of the time for abseil's many small files goes on their headers, so CI compiles a library as one unit. Which
# files clash in that depends on abseil's version, and numbers.cc is the one in Debian 12's.
if(PCAPMEND_IN_CI)
  set(libraries absl_base absl_str_format_internal absl_strings absl_strings_internal)
  set_target_properties(${libraries} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  set_source_files_properties(${PCAPMEND_SOURCES}/abseil/absl/strings/numbers.cc TARGET_DIRECTORY absl_strings
                              PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endif()

add_library(CLI11::CLI11 INTERFACE IMPORTED GLOBAL)
target_include_directories(CLI11::CLI11 INTERFACE ${PCAPMEND_SOURCES}/cli11/include)

# Usage: add_codec(NAME FOLDER HEADER_FOLDER PATTERN...)   Paths after FOLDER count from it.
function(add_codec name folder header_folder)
  list(TRANSFORM ARGN PREPEND ${PCAPMEND_SOURCES}/${folder}/ OUTPUT_VARIABLE patterns)
  file(GLOB sources ${patterns})
  add_library(pcapmend_${name} STATIC ${sources})
  target_include_directories(pcapmend_${name} SYSTEM PUBLIC ${PCAPMEND_SOURCES}/${folder}/${header_folder})
endfunction()

add_codec(gzip zlib . adler32.c crc32.c deflate.c inffast.c inflate.c inftrees.c trees.c zutil.c)

add_codec(bzip2 bzip2 . blocksort.c bzlib.c compress.c crctable.c decompress.c huffman.c randtable.c)

add_codec(lz4 lz4/lib . lz4.c lz4frame.c lz4hc.c xxhash.c)

# Only the command writes compressed files and hashes.
if(NOT EMSCRIPTEN)
  add_codec(nettle nettle .. sha256.c sha256-compress*.c write-be32.c)
  set(zstd_encoder compress/*.c)
endif()
add_codec(zstd libzstd/lib . common/*.c decompress/*.c ${zstd_encoder})
target_compile_definitions(pcapmend_zstd PRIVATE ZSTD_DISABLE_ASM)

add_codec(xz xz-utils/src/liblzma api
  check/check.c check/crc*_fast.c check/crc*_table.c check/sha256.c
  common/block_decoder.c common/block_header_decoder.c common/block_util.c common/common.c common/filter_common.c
  common/filter_decoder.c common/filter_flags_decoder.c common/index_hash.c common/stream_decoder.c
  common/stream_flags_common.c common/stream_flags_decoder.c common/vli_decoder.c common/vli_size.c
  delta/delta_common.c delta/delta_decoder.c lz/lz_decoder.c lzma/lzma_decoder.c lzma/lzma2_decoder.c simple/*.c)
set(xz_folders ../common check common delta lz lzma rangecoder simple)
list(TRANSFORM xz_folders PREPEND ${PCAPMEND_SOURCES}/xz-utils/src/liblzma/)
target_include_directories(pcapmend_xz PRIVATE ${xz_folders})
set(xz_features
  CHECK_CRC32 CHECK_CRC64 CHECK_SHA256 DECODER_ARM DECODER_ARM64 DECODER_ARMTHUMB DECODER_DELTA DECODER_IA64
  DECODER_LZMA1 DECODER_LZMA2 DECODER_POWERPC DECODER_SPARC DECODER_X86 INTTYPES_H STDBOOL_H STDINT_H)
list(TRANSFORM xz_features PREPEND HAVE_)
target_compile_definitions(pcapmend_xz PRIVATE ${xz_features})
if(CMAKE_C_BYTE_ORDER STREQUAL "BIG_ENDIAN")
  target_compile_definitions(pcapmend_xz PRIVATE WORDS_BIGENDIAN)
endif()
