// Stands in for linux.cc and for ../sandbox.cc.
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <random>
#include <thread>

#include "pcapmend/io/platform.h"
#include "pcapmend/io/sandbox.h"

namespace pcapmend {

Sandbox EnterSandbox(const SandboxPolicy& /*policy*/) { return {.shortfall = "this build has none (PCAPMEND_POSIX)"}; }

namespace platform {

int OpenUnnamed(const char* /*folder*/, uint32_t /*permissions*/) {
  errno = EOPNOTSUPP;
  return -1;
}

bool RenameUnlessTaken(const char* from, const char* to) {
  if (link(from, to) == 0) {
    unlink(from);
    return true;
  }
  // FAT, for one, has no hard links, and systems differ in how they say so.
  if (errno != EEXIST) errno = ENOSYS;
  return false;
}

bool ShareBlocks(int /*from_descriptor*/, int /*to_descriptor*/) { return false; }

void StartWriteBack(int /*descriptor*/, uint64_t /*offset*/, uint64_t /*size*/) {}

int SyncContent(int descriptor) { return fsync(descriptor); }

uint64_t RandomNumber() {
  std::random_device device;
  return std::uniform_int_distribution<uint64_t>()(device);
}

size_t UsableProcessors() { return std::max(std::thread::hardware_concurrency(), 1U); }

}  // namespace platform
}  // namespace pcapmend
