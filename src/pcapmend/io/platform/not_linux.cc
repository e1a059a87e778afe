// Stands in for linux/ with plain POSIX calls.
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <random>
#include <thread>

#include "pcapmend/io/platform.h"
#include "pcapmend/io/process.h"
#include "pcapmend/io/sandbox.h"

namespace pcapmend {

Sandbox EnterSandbox(const SandboxPolicy& /*policy*/) { return {.shortfall = "this build has none (PCAPMEND_POSIX)"}; }

size_t UsableProcessors() { return std::max(std::thread::hardware_concurrency(), 1U); }

namespace platform {

int CreateUnnamed(const std::string& /*folder*/, uint32_t /*permissions*/) {
  errno = EOPNOTSUPP;
  return -1;
}

bool GiveName(int /*descriptor*/, const std::string& /*path*/) {
  errno = EOPNOTSUPP;
  return false;
}

bool RenameUnlessTaken(const std::string& from, const std::string& to) {
  if (link(from.c_str(), to.c_str()) == 0) {
    Remove(from);
    return true;
  }
  // FAT, for one, has no hard links, and systems differ in how they say so.
  if (errno != EEXIST) errno = ENOSYS;
  return false;
}

bool ShareBlocks(int /*from_descriptor*/, int /*to_descriptor*/) { return false; }

void StartWriteBack(int /*descriptor*/, uint64_t /*offset*/, uint64_t /*size*/) {}

bool SyncContent(int descriptor) { return fsync(descriptor) == 0; }

uint64_t RandomNumber() {
  std::random_device device;
  return std::uniform_int_distribution<uint64_t>()(device);
}

}  // namespace platform
}  // namespace pcapmend
