# The usual hardening, for optimised builds. A flag that the compiler or the processor lacks is left out.
include(CheckCXXCompilerFlag)

if(NOT CMAKE_BUILD_TYPE MATCHES "^(Release|RelWithDebInfo|MinSizeRel)$" OR PCAPMEND_SANITIZE OR EMSCRIPTEN)
  return()
endif()

set(flags -fstack-protector-strong)
if(NOT WIN32)
  list(APPEND flags -fstack-clash-protection -fcf-protection=full -mbranch-protection=standard)
endif()
foreach(flag IN LISTS flags)
  string(MAKE_C_IDENTIFIER "PCAPMEND_HAS${flag}" supported)
  check_cxx_compiler_flag("-Werror ${flag}" ${supported})
  if(${supported})
    add_compile_options(${flag})
  endif()
endforeach()

add_compile_options("SHELL:-U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=3" -D_GLIBCXX_ASSERTIONS)
if(WIN32)
  # Here the checks of the stack and of _FORTIFY_SOURCE are in a library, which this flag adds.
  add_link_options(-fstack-protector-strong)
elseif(NOT APPLE)
  add_link_options(LINKER:-z,relro,-z,now,-z,noexecstack)
endif()

include(CheckPIESupported)
check_pie_supported(LANGUAGES CXX)
