// What Linux does better than POSIX can.
#include <fcntl.h>
#include <linux/fs.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/random.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstdio>

#include "pcapmend/io/platform.h"
#include "pcapmend/io/process.h"

namespace pcapmend {
namespace {

// Only through /proc can every user give a name to a file that has none.
std::string ProcPath(int descriptor) { return "/proc/self/fd/" + std::to_string(descriptor); }

// What a file system or kernel without O_TMPFILE answers, and a system that lacks /proc or hides it.
bool IsMissingFeature(int error_number) {
  return error_number == EISDIR || error_number == EINVAL || error_number == ENOENT || error_number == EACCES ||
         error_number == EPERM;
}

}  // namespace

size_t UsableProcessors() {
  cpu_set_t usable;
  return sched_getaffinity(0, sizeof usable, &usable) == 0 ? static_cast<size_t>(CPU_COUNT(&usable)) : 1;
}

namespace platform {

int CreateUnnamed(const std::string& folder, uint32_t permissions) {
  const int descriptor = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, permissions);
  if (descriptor >= 0 && Inspect(ProcPath(descriptor))) return descriptor;
  const int reason = IsMissingFeature(errno) ? EOPNOTSUPP : errno;
  if (descriptor >= 0) close(descriptor);
  errno = reason;
  return -1;
}

bool GiveName(int descriptor, const std::string& path) {
  return linkat(AT_FDCWD, ProcPath(descriptor).c_str(), AT_FDCWD, path.c_str(), AT_SYMLINK_FOLLOW) == 0;
}

bool RenameUnlessTaken(const std::string& from, const std::string& to) {
#ifdef __GLIBC__
  return renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), RENAME_NOREPLACE) == 0;
#else  // musl 1.2.5 has no such function.
  return syscall(SYS_renameat2, AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), RENAME_NOREPLACE) == 0;
#endif
}

bool ShareBlocks(int from_descriptor, int to_descriptor) { return ioctl(to_descriptor, FICLONE, from_descriptor) == 0; }

void StartWriteBack(int descriptor, uint64_t offset, uint64_t size) {
  sync_file_range(descriptor, static_cast<off_t>(offset), static_cast<off_t>(size), SYNC_FILE_RANGE_WRITE);
}

bool SyncContent(int descriptor) { return fdatasync(descriptor) == 0; }

uint64_t RandomNumber() {
  // The clock stands in on a kernel without getrandom.
  auto number = static_cast<uint64_t>(std::chrono::steady_clock::now().time_since_epoch().count());
  [[maybe_unused]] const ssize_t size = getrandom(&number, sizeof number, GRND_NONBLOCK);
  return number;
}

}  // namespace platform
}  // namespace pcapmend
