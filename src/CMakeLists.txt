include(GNUInstallDirs)

# The core: no I/O and no globals. It needs abseil, and can do without any codec.
file(GLOB core_sources CONFIGURE_DEPENDS
  pcapmend/base/*.cc pcapmend/format/*.cc pcapmend/diagnostics/*.cc pcapmend/parse/*.cc pcapmend/recover/*.cc
  pcapmend/unwrap/*.cc pcapmend/unwrap/dumps/*.cc
  pcapmend/unwrap/line_ends/*.cc pcapmend/repair/*.cc pcapmend/engine/*.cc)
add_library(pcapmend_core OBJECT ${core_sources})
target_include_directories(pcapmend_core PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(pcapmend_core PUBLIC absl::strings)
foreach(codec IN ITEMS gzip zstd lz4 xz bzip2)
  string(TOUPPER PCAPMEND_WITH_${codec} macro)
  if(TARGET pcapmend_${codec})
    target_sources(pcapmend_core PRIVATE pcapmend/unwrap/codecs/${codec}.cc)
    target_link_libraries(pcapmend_core PUBLIC pcapmend_${codec})
    target_compile_definitions(pcapmend_core PRIVATE ${macro}=1)
  else()
    message(WARNING "Without its library, pcapmend will name ${codec} files but not read them")
    target_compile_definitions(pcapmend_core PRIVATE ${macro}=0)
  endif()
endforeach()

# Deflate is a library of its own, so that cmake/static.cmake can put zlib in the place of ISA-L.
if(TARGET pcapmend_gzip)
  add_library(pcapmend_deflate STATIC pcapmend/unwrap/codecs/deflate_$<IF:$<TARGET_EXISTS:pcapmend_isal>,isal,zlib>.cc)
  target_include_directories(pcapmend_deflate PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(pcapmend_deflate PRIVATE pcapmend_gzip $<TARGET_NAME_IF_EXISTS:pcapmend_isal>)
  target_link_libraries(pcapmend_core PUBLIC pcapmend_deflate)
endif()

# A browser has no system calls to make. web/ adds what it needs to the core.
if(EMSCRIPTEN)
  return()
endif()

find_package(Threads REQUIRED)

# All of src/pcapmend, for the command, the tests and the fuzzers. It is not installed, and promises nothing.
file(GLOB outer_sources CONFIGURE_DEPENDS pcapmend/report/*.cc pcapmend/io/*.cc pcapmend/bundle/*.cc
  pcapmend/job/*.cc pcapmend/api/*.cc)
add_library(pcapmend_internal STATIC ${outer_sources})
target_include_directories(pcapmend_internal PUBLIC include)
target_compile_definitions(pcapmend_internal PUBLIC PCAPMEND_VERSION="${PROJECT_VERSION}")
target_link_libraries(pcapmend_internal PUBLIC
  pcapmend_core pcapmend_gzip pcapmend_zstd absl::function_ref absl::status absl::statusor absl::str_format absl::strings
  Threads::Threads)
if(TARGET pcapmend_nettle)
  target_link_libraries(pcapmend_internal PRIVATE pcapmend_nettle)
  set_source_files_properties(pcapmend/bundle/sha256.cc PROPERTIES COMPILE_DEFINITIONS PCAPMEND_HAS_NETTLE)
endif()
# The system calls: see io/platform.h.
if(WIN32)
  set(platform_patterns windows/*.cc)
  target_link_libraries(pcapmend_internal PUBLIC ntdll)
elseif(PCAPMEND_POSIX)
  set(platform_patterns posix/*.cc not_linux.cc)
else()
  set(platform_patterns posix/*.cc linux/*.cc)
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(pcapmend_seccomp REQUIRED IMPORTED_TARGET GLOBAL libseccomp)
  target_link_libraries(pcapmend_internal PUBLIC PkgConfig::pcapmend_seccomp)
endif()
list(TRANSFORM platform_patterns PREPEND pcapmend/io/platform/)
file(GLOB platform_sources CONFIGURE_DEPENDS ${platform_patterns})
target_sources(pcapmend_internal PRIVATE ${platform_sources})

add_subdirectory(cli)

# On Windows there is only the command.
if(WIN32)
  return()
endif()

# The public library. Of the static one it takes only what the C API reaches.
add_library(pcapmend_shared SHARED pcapmend/api/c_api.cc)
add_library(pcapmend::pcapmend ALIAS pcapmend_shared)
set(exports ${PROJECT_SOURCE_DIR}/cmake/exports.map)
set_target_properties(pcapmend_shared PROPERTIES
  OUTPUT_NAME pcapmend EXPORT_NAME pcapmend VERSION ${PROJECT_VERSION} SOVERSION 0 DEFINE_SYMBOL ""
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} LINK_DEPENDS ${exports})
target_sources(pcapmend_shared PUBLIC FILE_SET HEADERS BASE_DIRS include
  FILES include/pcapmend/pcapmend.h include/pcapmend/sanitizer.h)
target_link_libraries(pcapmend_shared PRIVATE pcapmend_internal)
if(APPLE)
  target_link_options(pcapmend_shared PRIVATE LINKER:-exported_symbol,_pcapmend_*)
else()
  target_link_options(pcapmend_shared PRIVATE LINKER:--version-script=${exports},--as-needed)
endif()

install(TARGETS pcapmend_shared EXPORT pcapmend FILE_SET HEADERS INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES pcapmend/report/report.schema.json DESTINATION ${CMAKE_INSTALL_DATADIR}/pcapmend)
