// Preloaded into the program, this makes its I/O calls and allocations fail, and stands in for other systems.
//
//   FAULT_LOG=FD        write the name of each call to this descriptor, one a line
//   FAULT_AT=N          the Nth of those calls ...
//   FAULT_ERRNO=E       ... fails with this error,
//   FAULT_SIGNAL=S      ... is preceded by this signal,
//   FAULT_SHORT=1       ... or moves only half of its bytes
//   FAULT_ALLOCATIONS=1 count and fail `operator new` instead of I/O calls
//   FAULT_SYSTEM=WORDS  no-tmpfile, no-noreplace, no-landlock, no-seccomp: the kernel lacks that;
//                       clone: files can share blocks; full: 1 MiB is free
#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <seccomp.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <new>

#define REAL(name) reinterpret_cast<decltype(&(name))>(dlsym(RTLD_NEXT, #name))

namespace {

// Only main is tested, not the loader before it or a coverage tool behind it.
bool in_main = false;
std::atomic<int> calls;

int Setting(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? 0 : static_cast<int>(std::strtol(value, nullptr, 10));
}

bool SystemHas(const char* word) {
  const char* words = std::getenv("FAULT_SYSTEM");
  return words != nullptr && std::strstr(words, word) != nullptr;
}

bool IsChosen(const char* name) {
  if (!in_main || (std::strcmp(name, "new\n") == 0) != (Setting("FAULT_ALLOCATIONS") != 0)) return false;
  if (const int log = Setting("FAULT_LOG")) syscall(SYS_write, log, name, std::strlen(name));
  return ++calls == Setting("FAULT_AT");
}

// Whether this call is to fail, with errno set. A read or write passes its `size`.
bool Fails(const char* name, size_t* size = nullptr) {
  if (!IsChosen(name)) return false;
  if (const int signal_number = Setting("FAULT_SIGNAL")) raise(signal_number);
  if (size != nullptr && Setting("FAULT_SHORT") != 0) *size = (*size + 1) / 2;
  errno = Setting("FAULT_ERRNO");
  return errno != 0;
}

// Takes the feature from the kernel itself, so that it is missing however it is called.
[[gnu::constructor]] void BecomeAnotherSystem() {
  if (!SystemHas("no-")) return;
  scmp_filter_ctx filter = seccomp_init(SCMP_ACT_ALLOW);
  const auto take = [&](const char* word, int error, int call, scmp_arg_cmp where = {0, SCMP_CMP_MASKED_EQ, 0, 0}) {
    if (SystemHas(word)) seccomp_rule_add_array(filter, SCMP_ACT_ERRNO(static_cast<unsigned>(error)), call, 1, &where);
  };
  take("no-tmpfile", EOPNOTSUPP, SCMP_SYS(openat), {2, SCMP_CMP_MASKED_EQ, O_TMPFILE, O_TMPFILE});
  take("no-noreplace", EINVAL, SCMP_SYS(renameat2), {4, SCMP_CMP_NE, 0, 0});
  take("no-landlock", ENOSYS, SCMP_SYS(landlock_create_ruleset));
  take("no-seccomp", ENOSYS, SCMP_SYS(seccomp));
  take("no-seccomp", EINVAL, SCMP_SYS(prctl), {0, SCMP_CMP_EQ, PR_SET_SECCOMP, 0});
  if (seccomp_load(filter) != 0) std::abort();
  seccomp_release(filter);
}

// To a reader, a copy is the same as shared blocks.
int Clone(int target, int source) {
  std::array<char, 1 << 16> piece{};
  for (off_t offset = 0;;) {
    const auto size = syscall(SYS_pread64, source, piece.data(), piece.size(), offset);
    if (size <= 0) return static_cast<int>(size);
    offset += syscall(SYS_pwrite64, target, piece.data(), size, offset);
  }
}

}  // namespace

void* operator new(size_t size) {
  void* memory = IsChosen("new\n") ? nullptr : std::malloc(size);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, size_t /*size*/) noexcept { std::free(memory); }

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's names are reserved
extern "C" {

// main starts by ignoring SIGPIPE.
sighandler_t signal(int signal_number, sighandler_t handler) noexcept {
  if (signal_number == SIGPIPE) in_main = std::atexit([] { in_main = false; }) == 0;
  return REAL(signal)(signal_number, handler);
}

int open(const char* path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  const auto mode = va_arg(rest, mode_t);
  va_end(rest);
  // A sandbox rule that cannot be made only takes a right away.
  return (flags & O_PATH) == 0 && Fails("open\n") ? -1 : REAL(open)(path, flags, mode);
}

int ioctl(int file, unsigned long request, ...) noexcept {
  va_list rest;
  va_start(rest, request);
  const auto argument = va_arg(rest, intptr_t);
  va_end(rest);
  if (request != FICLONE || !SystemHas("clone")) return REAL(ioctl)(file, request, argument);
  return Fails("clone\n") ? -1 : Clone(file, static_cast<int>(argument));
}

int fstatvfs(int file, struct statvfs* status) noexcept {
  if (Fails("fstatvfs\n") || REAL(fstatvfs)(file, status) != 0) return -1;
  if (SystemHas("full")) status->f_bavail = (1 << 20) / status->f_frsize;
  return 0;
}

ssize_t read(int file, void* to, size_t size) { return Fails("read\n", &size) ? -1 : REAL(read)(file, to, size); }
ssize_t write(int file, const void* from, size_t size) {
  return Fails("write\n", &size) ? -1 : REAL(write)(file, from, size);
}
ssize_t pread(int file, void* to, size_t size, off_t at) {
  return Fails("pread\n", &size) ? -1 : REAL(pread)(file, to, size, at);
}
ssize_t pwrite(int file, const void* from, size_t size, off_t at) {
  return Fails("pwrite\n", &size) ? -1 : REAL(pwrite)(file, from, size, at);
}
int close(int file) { return REAL(close)(file) != 0 || Fails("close\n") ? -1 : 0; }
int fstat(int file, struct stat* status) noexcept { return Fails("fstat\n") ? -1 : REAL(fstat)(file, status); }
int fstatat(int folder, const char* path, struct stat* status, int flags) noexcept {
  return Fails("fstatat\n") ? -1 : REAL(fstatat)(folder, path, status, flags);
}
int fdatasync(int file) { return Fails("fdatasync\n") ? -1 : REAL(fdatasync)(file); }
int ftruncate(int file, off_t size) noexcept { return Fails("ftruncate\n") ? -1 : REAL(ftruncate)(file, size); }
int linkat(int from_folder, const char* from, int to_folder, const char* to, int flags) noexcept {
  return Fails("linkat\n") ? -1 : REAL(linkat)(from_folder, from, to_folder, to, flags);
}
int rename(const char* from, const char* to) noexcept { return Fails("rename\n") ? -1 : REAL(rename)(from, to); }
int renameat2(int from_folder, const char* from, int to_folder, const char* to, unsigned flags) noexcept {
  return Fails("renameat2\n") ? -1 : REAL(renameat2)(from_folder, from, to_folder, to, flags);
}
int mkdir(const char* path, mode_t mode) noexcept { return Fails("mkdir\n") ? -1 : REAL(mkdir)(path, mode); }
DIR* opendir(const char* path) { return Fails("opendir\n") ? nullptr : REAL(opendir)(path); }
dirent* readdir(DIR* folder) { return Fails("readdir\n") ? nullptr : REAL(readdir)(folder); }

}  // extern "C"
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
