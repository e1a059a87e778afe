add_executable(make-corpus main.cc)
target_link_libraries(make-corpus PRIVATE pcapmend_cases)
set_target_properties(make-corpus PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_custom_target(corpus
  COMMAND ${CMAKE_COMMAND} -E rm -rf ${PROJECT_SOURCE_DIR}/corpus/codes
  COMMAND make-corpus ${PROJECT_SOURCE_DIR}/corpus
  COMMAND ${CMAKE_COMMAND} -E rm -rf ${PROJECT_SOURCE_DIR}/corpus/legal
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/legal ${PROJECT_SOURCE_DIR}/corpus/legal
  COMMENT "Writing corpus/codes, corpus/legal and corpus/manifest.tsv")
