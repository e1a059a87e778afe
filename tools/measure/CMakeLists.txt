# tools/bench installs Google Benchmark and asks for this target. Nothing else needs either.
find_package(benchmark QUIET)
if(benchmark_FOUND)
  add_executable(pcapmend_inner_loops inner_loops.cc)
  target_link_libraries(pcapmend_inner_loops PRIVATE pcapmend_internal benchmark::benchmark)
endif()
