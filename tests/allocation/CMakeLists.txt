# A program of its own, since it replaces the allocator.
add_executable(pcapmend_allocation_test allocation_failures.cc)
target_link_libraries(pcapmend_allocation_test PRIVATE pcapmend_test_support)
if(PCAPMEND_SANITIZE)
  target_compile_definitions(pcapmend_allocation_test PRIVATE PCAPMEND_SANITIZED)
endif()
add_test(NAME library_allocation_failures COMMAND pcapmend_allocation_test)
