// The harness that libFuzzer and AFL++'s driver call. The program's own name chooses the target, as far as its first
// underscore: a link named repair_fuzzer runs `repair`. With PCAPMEND_THOROUGH set, every input gets all comparisons.
#include <cstdlib>
#include <filesystem>

#include "fuzz/targets/target.h"

namespace {

pcapmend::fuzz::Target target;
bool thorough = false;

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** argv) {
  const std::string program = std::filesystem::path(**argv).filename();
  target = pcapmend::fuzz::FindTarget(program.substr(0, program.find('_')));
  thorough = std::getenv("PCAPMEND_THOROUGH") != nullptr;
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  pcapmend::fuzz::Try(target, {data, size}, thorough);
  return 0;
}
