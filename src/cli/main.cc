#include <cstdio>
#include <cstdlib>
#include <exception>
#include <new>

#include "cli/run.h"
#include "pcapmend/io/process.h"

namespace {

int OutOfMemory() {
  std::fputs("pcapmend: out of memory; raise 'ulimit -v', or lower --jobs\n", stderr);
  return pcapmend::cli::kExitIo;
}

// CLI11 allocates in functions that are noexcept. No file is open by then, so there is nothing to unwind.
[[noreturn]] void Terminate() {
  try {
    if (const std::exception_ptr cause = std::current_exception()) std::rethrow_exception(cause);
  } catch (const std::bad_alloc&) {
    std::_Exit(OutOfMemory());
  }
  std::abort();
}

}  // namespace

int main(int argc, char** argv) {
  pcapmend::PrepareProcess();
  std::set_terminate(Terminate);
  try {
    const int status = pcapmend::cli::Run(pcapmend::CommandLine(argc, argv));
    pcapmend::KeepWindowOpen();
    return status;
  } catch (const std::bad_alloc&) {
    return OutOfMemory();
  }
}
