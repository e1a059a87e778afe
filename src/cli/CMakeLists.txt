add_executable(pcapmend_cli arguments.cc console.cc main.cc run.cc tally.cc values.cc)
target_link_libraries(pcapmend_cli PRIVATE pcapmend_internal CLI11::CLI11)
set_target_properties(pcapmend_cli PROPERTIES OUTPUT_NAME pcapmend RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Loading abseil's two dozen shared libraries takes longer than checking a small capture, so the program takes what it
# needs from the archives where they are installed. They come first, and the linker then drops the shared ones.
option(PCAPMEND_STATIC_ABSEIL "Link abseil into the program, which then starts sooner" ON)
if(NOT PCAPMEND_SOURCES AND NOT APPLE)
  pkg_check_modules(pcapmend_absl QUIET absl_statusor absl_str_format)
  find_library(PCAPMEND_ABSEIL_ARCHIVE libabsl_statusor.a HINTS ${pcapmend_absl_LIBDIR})
endif()
if(PCAPMEND_STATIC_ABSEIL AND pcapmend_absl_FOUND AND PCAPMEND_ABSEIL_ARCHIVE)
  cmake_path(GET PCAPMEND_ABSEIL_ARCHIVE PARENT_PATH folder)
  set(archives ${pcapmend_absl_LIBRARIES})
  list(FILTER archives INCLUDE REGEX "^absl_")
  list(TRANSFORM archives REPLACE ".+" "${folder}/lib\\0.a")
  target_link_libraries(pcapmend_cli PRIVATE "$<LINK_GROUP:RESCAN,${archives}>")
  target_link_options(pcapmend_cli PRIVATE LINKER:--as-needed)
endif()

install(TARGETS pcapmend_cli)
install(FILES pcapmend.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME pcapmend)
# Debian's zsh looks in vendor-completions under /usr, and in site-functions under /usr/local.
foreach(folder site-functions vendor-completions)
  install(FILES completion.zsh DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/${folder} RENAME _pcapmend)
endforeach()
