# The page: the core, the bundle and the reports as WebAssembly, put into one HTML file with its scripts. tools/web
# builds it.
find_program(PCAPMEND_PYTHON python3 REQUIRED)
find_program(PCAPMEND_ESBUILD esbuild REQUIRED)

set(library ${PROJECT_SOURCE_DIR}/src/pcapmend)
file(GLOB sources CONFIGURE_DEPENDS engine/*.cc ${library}/bundle/*.cc ${library}/report/*.cc)
add_executable(pcapmend_web ${sources} ${library}/io/paths.cc)
target_compile_definitions(pcapmend_web PRIVATE PCAPMEND_VERSION="${PROJECT_VERSION}")
target_link_libraries(pcapmend_web PRIVATE pcapmend_core absl::str_format absl::strings)
target_link_options(pcapmend_web PRIVATE
  --bind --no-entry -sMODULARIZE -sEXPORT_NAME=loadEngine -sENVIRONMENT=worker -sFILESYSTEM=0 -sALLOW_MEMORY_GROWTH
  -sDYNAMIC_EXECUTION=0)  # The page's content security policy forbids eval.

set(page ${PROJECT_BINARY_DIR}/pcapmend.html)
set(sample ${PROJECT_SOURCE_DIR}/corpus/codes/framing-lost.pcap)
file(GLOB modules CONFIGURE_DEPENDS page/*.js worker/*.js)
add_custom_command(OUTPUT ${page}
  COMMAND ${PCAPMEND_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/bundle.py --engine $<TARGET_FILE:pcapmend_web>
          --esbuild ${PCAPMEND_ESBUILD} --sample ${sample} --sources ${PCAPMEND_SOURCES} --version ${PROJECT_VERSION}
          --output ${page}
  DEPENDS pcapmend_web ${sample} ${modules} bundle.py page.css page.html
  VERBATIM)
add_custom_target(page ALL DEPENDS ${page})
