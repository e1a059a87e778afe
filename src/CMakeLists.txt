# The core: no I/O, no globals, no dependencies.
file(GLOB core_sources CONFIGURE_DEPENDS
  pcapmend/format/*.cc pcapmend/diagnostics/*.cc pcapmend/parse/*.cc pcapmend/recover/*.cc pcapmend/repair/*.cc)
add_library(pcapmend_core OBJECT ${core_sources})
target_include_directories(pcapmend_core PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
