include(GNUInstallDirs)

find_package(absl REQUIRED)
find_package(BZip2 REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(pcapmend_codecs REQUIRED IMPORTED_TARGET GLOBAL zlib libzstd liblz4 liblzma)
pkg_check_modules(pcapmend_seccomp REQUIRED IMPORTED_TARGET GLOBAL libseccomp)

# The core: no I/O, no globals, no dependencies.
file(GLOB core_sources CONFIGURE_DEPENDS
  pcapmend/format/*.cc pcapmend/diagnostics/*.cc pcapmend/parse/*.cc pcapmend/recover/*.cc pcapmend/repair/*.cc)
add_library(pcapmend_core OBJECT ${core_sources})
target_include_directories(pcapmend_core PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})

# All of src/pcapmend, for the command, the tests and the fuzzers. It is not installed, and promises nothing.
file(GLOB outer_sources CONFIGURE_DEPENDS pcapmend/report/*.cc pcapmend/io/*.cc pcapmend/api/*.cc)
add_library(pcapmend_internal STATIC ${outer_sources})
target_include_directories(pcapmend_internal PUBLIC include)
target_compile_definitions(pcapmend_internal PUBLIC PCAPMEND_VERSION="${PROJECT_VERSION}")
target_link_libraries(pcapmend_internal PUBLIC
  pcapmend_core absl::status absl::statusor absl::strings Threads::Threads
  BZip2::BZip2 PkgConfig::pcapmend_codecs PkgConfig::pcapmend_seccomp)

if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/pcapmend/api/engine.cc)
  add_subdirectory(cli)
endif()
