# What lets others find an installed pcapmend: files for find_package and pkg-config, and a Debian package.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# The library's dependencies are all private, so its exported target is the whole configuration.
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/pcapmend)
install(EXPORT pcapmend NAMESPACE pcapmend:: FILE pcapmend-config.cmake DESTINATION ${config_folder})
write_basic_package_version_file(pcapmend-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/pcapmend-config-version.cmake DESTINATION ${config_folder})

# Paths count from the .pc file itself, since `cmake --install --prefix` and CPack choose the prefix later.
file(RELATIVE_PATH pc_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
string(REGEX REPLACE "/$" "" pc_prefix "\${pcfiledir}/${pc_to_prefix}")
cmake_path(APPEND pc_libdir "\${prefix}" ${CMAKE_INSTALL_LIBDIR})
cmake_path(APPEND pc_includedir "\${prefix}" ${CMAKE_INSTALL_INCLUDEDIR})
configure_file(${CMAKE_CURRENT_LIST_DIR}/pcapmend.pc.in pcapmend.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/pcapmend.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# A project that fetches this one makes its own packages.
if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

if(PCAPMEND_ABSEIL_ARCHIVE AND NOT PCAPMEND_POSIX)
  include(${CMAKE_CURRENT_LIST_DIR}/static.cmake)
endif()

install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN __pycache__ EXCLUDE)
install(FILES README.md SECURITY.md DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_DESCRIPTION
    "pcapmend names every deviation in a packet capture, recovers the packets that
survive, and writes a sanitized file with a report. The package holds the
command, the library with its C and C++ headers, the report's JSON Schema, and
pcapmend-mutate and pcapmend-conform for testing other capture readers.")
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_MAINTAINER "The pcapmend project" CACHE STRING "Who answers for the .deb")
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS python3)  # for pcapmend-conform
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)  # Dependencies are read from the binaries.
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
include(CPack)
