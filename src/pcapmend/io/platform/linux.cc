#include <fcntl.h>
#include <linux/fs.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/random.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>

#include "pcapmend/io/platform.h"

namespace pcapmend::platform {

int OpenUnnamed(const char* folder, uint32_t permissions) {
  return open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, permissions);
}

bool RenameUnlessTaken(const char* from, const char* to) {
  return renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0;
}

bool ShareBlocks(int from_descriptor, int to_descriptor) { return ioctl(to_descriptor, FICLONE, from_descriptor) == 0; }

void StartWriteBack(int descriptor, uint64_t offset, uint64_t size) {
  sync_file_range(descriptor, static_cast<off_t>(offset), static_cast<off_t>(size), SYNC_FILE_RANGE_WRITE);
}

int SyncContent(int descriptor) { return fdatasync(descriptor); }

uint64_t RandomNumber() {
  // The clock stands in on a kernel without getrandom.
  auto number = static_cast<uint64_t>(std::chrono::steady_clock::now().time_since_epoch().count());
  [[maybe_unused]] const ssize_t size = getrandom(&number, sizeof number, GRND_NONBLOCK);
  return number;
}

size_t UsableProcessors() {
  cpu_set_t usable;
  return sched_getaffinity(0, sizeof usable, &usable) == 0 ? static_cast<size_t>(CPU_COUNT(&usable)) : 1;
}

}  // namespace pcapmend::platform
