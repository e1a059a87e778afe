# Finds the libraries. Each codec gets a target: pcapmend_gzip, pcapmend_zstd, pcapmend_lz4, pcapmend_xz, pcapmend_bzip2.
# The core does without any that is missing. The command and the library write gzip and zstd, so they need those two.
set(PCAPMEND_SOURCES "" CACHE PATH "Compile the libraries from this folder, and use none of the system's")

if(PCAPMEND_SOURCES)
  add_subdirectory(${CMAKE_CURRENT_LIST_DIR}/from_source)
  return()
endif()

find_package(absl REQUIRED)
find_package(BZip2)
find_package(CLI11 REQUIRED)
find_package(PkgConfig REQUIRED)

if(BZIP2_FOUND)
  add_library(pcapmend_bzip2 INTERFACE)
  target_link_libraries(pcapmend_bzip2 INTERFACE BZip2::BZip2)
endif()

function(find_codec name module)
  pkg_check_modules(pcapmend_${name} IMPORTED_TARGET GLOBAL ${module})
  if(pcapmend_${name}_FOUND)
    add_library(pcapmend_${name} ALIAS PkgConfig::pcapmend_${name})
  endif()
endfunction()

find_codec(gzip zlib)
find_codec(isal libisal)  # inflates faster than zlib
find_codec(zstd libzstd)
find_codec(lz4 liblz4)
find_codec(xz liblzma)

# SHA-256 for --hash. Its archive gives the few functions that are needed, and spares every start a shared library.
find_library(PCAPMEND_NETTLE NAMES libnettle.a nettle)
if(PCAPMEND_NETTLE)
  find_path(PCAPMEND_NETTLE_HEADERS nettle/sha2.h REQUIRED)
  add_library(pcapmend_nettle INTERFACE)
  target_include_directories(pcapmend_nettle SYSTEM INTERFACE ${PCAPMEND_NETTLE_HEADERS})
  target_link_libraries(pcapmend_nettle INTERFACE ${PCAPMEND_NETTLE})
endif()
