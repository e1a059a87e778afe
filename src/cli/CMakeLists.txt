find_package(CLI11 REQUIRED)

add_executable(pcapmend_cli arguments.cc console.cc main.cc run.cc values.cc)
target_link_libraries(pcapmend_cli PRIVATE pcapmend_internal CLI11::CLI11)
set_target_properties(pcapmend_cli PROPERTIES OUTPUT_NAME pcapmend RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

install(TARGETS pcapmend_cli)
