#include <cstdio>
#include <new>

#include "cli/run.h"
#include "pcapmend/io/process.h"

int main(int argc, char** argv) {
  pcapmend::PrepareProcess();
  try {
    return pcapmend::cli::Run({argv, argv + argc});
  } catch (const std::bad_alloc&) {
    std::fputs("pcapmend: out of memory; raise 'ulimit -v', or lower --jobs\n", stderr);
    return pcapmend::cli::kExitIo;
  }
}
