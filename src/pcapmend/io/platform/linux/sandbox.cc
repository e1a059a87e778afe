#include "pcapmend/io/sandbox.h"

#include <fcntl.h>
#include <linux/fs.h>
#include <linux/landlock.h>
#include <sched.h>
#include <seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <memory>

// Defined only where a sanitizer's or a coverage tool's runtime is linked in.
extern "C" {
[[gnu::weak]] void __sanitizer_set_report_path(const char* path);
[[gnu::weak]] int __llvm_profile_write_file();
[[gnu::weak]] void __gcov_dump();
[[gnu::weak]] void __gcov_exit();
}

namespace pcapmend {
namespace {

// Those runtimes trace the process, start programs and write files of their own. The rules are still built for them,
// but not enforced, and the result says so.
bool IsInstrumented() {
  return __sanitizer_set_report_path != nullptr || __llvm_profile_write_file != nullptr || __gcov_dump != nullptr ||
         __gcov_exit != nullptr;
}

// Landlock's rights by the version that brought them. The build's kernel headers may be older than the kernel.
constexpr uint64_t kRightsOfVersion1 = (LANDLOCK_ACCESS_FS_MAKE_SYM << 1) - 1;
constexpr uint64_t kReferOfVersion2 = uint64_t{1} << 13;
constexpr uint64_t kTruncateOfVersion3 = uint64_t{1} << 14;
constexpr uint64_t kTcpBindAndConnectOfVersion4 = 3;

struct HandledRights {
  uint64_t files = kRightsOfVersion1;
  uint64_t network = 0;
};

HandledRights RightsOfThisKernel() {
  const auto version = syscall(SYS_landlock_create_ruleset, nullptr, 0, LANDLOCK_CREATE_RULESET_VERSION);
  HandledRights rights;
  if (version >= 2) rights.files |= kReferOfVersion2;
  if (version >= 3) rights.files |= kTruncateOfVersion3;
  if (version >= 4) rights.network = kTcpBindAndConnectOfVersion4;
  return rights;
}

uint64_t RightsFor(Access access, const SandboxPolicy& policy) {
  if (access == Access::kRead) return LANDLOCK_ACCESS_FS_READ_FILE;
  const uint64_t publish = LANDLOCK_ACCESS_FS_MAKE_REG | (policy.may_remove ? LANDLOCK_ACCESS_FS_REMOVE_FILE : 0);
  if (access == Access::kPublish) return publish;
  // A new file is read back when it is rewritten or compressed, and cut to size when it shares blocks.
  const uint64_t folders = policy.may_make_folders ? LANDLOCK_ACCESS_FS_MAKE_DIR : 0;
  return publish | folders | LANDLOCK_ACCESS_FS_WRITE_FILE | LANDLOCK_ACCESS_FS_READ_FILE | kTruncateOfVersion3;
}

// A path that gets no rule is missing, which opening it will say, or is a pipe, which needs none.
void AddRule(int ruleset, const std::string& path, uint64_t rights) {
  const landlock_path_beneath_attr rule{.allowed_access = rights, .parent_fd = open(path.c_str(), O_PATH | O_CLOEXEC)};
  if (rule.parent_fd < 0) return;
  syscall(SYS_landlock_add_rule, ruleset, LANDLOCK_RULE_PATH_BENEATH, &rule, 0);
  close(rule.parent_fd);
}

bool EnterLandlock(const SandboxPolicy& policy) {
  const HandledRights handled = RightsOfThisKernel();
  const auto ruleset = static_cast<int>(syscall(SYS_landlock_create_ruleset, &handled, sizeof handled, 0));
  if (ruleset < 0) return false;
  for (const Grant& grant : policy.grants) {
    AddRule(ruleset, grant.path, RightsFor(grant.access, policy) & handled.files);
  }
  const bool entered = !IsInstrumented() && syscall(SYS_landlock_restrict_self, ruleset, 0) == 0;
  close(ruleset);
  return entered;
}

// Each job is listed with every call that some C library makes for it, on 32 or 64 bits.
constexpr std::array kFreeCalls = {
    // Files that are open.
    SCMP_SYS(read), SCMP_SYS(write), SCMP_SYS(writev), SCMP_SYS(pread64), SCMP_SYS(pwrite64), SCMP_SYS(pwritev2),
    SCMP_SYS(close), SCMP_SYS(poll), SCMP_SYS(ppoll), SCMP_SYS(ppoll_time64),
    // Sizes, kinds and free room.
    SCMP_SYS(fstat), SCMP_SYS(fstat64), SCMP_SYS(newfstatat), SCMP_SYS(fstatat64), SCMP_SYS(statx), SCMP_SYS(stat),
    SCMP_SYS(lstat), SCMP_SYS(fstatfs), SCMP_SYS(fstatfs64),
    // Memory.
    SCMP_SYS(brk), SCMP_SYS(mmap), SCMP_SYS(mmap2), SCMP_SYS(mremap), SCMP_SYS(munmap), SCMP_SYS(mprotect),
    SCMP_SYS(madvise),
    // Threads.
    SCMP_SYS(futex), SCMP_SYS(futex_time64), SCMP_SYS(rseq), SCMP_SYS(set_robust_list), SCMP_SYS(sched_yield),
    // The progress bar's clock, and temporary names.
    SCMP_SYS(clock_gettime), SCMP_SYS(clock_gettime64), SCMP_SYS(getrandom),
    // Signals, and the end.
    SCMP_SYS(rt_sigaction), SCMP_SYS(rt_sigprocmask), SCMP_SYS(rt_sigreturn), SCMP_SYS(sigreturn),
    SCMP_SYS(restart_syscall), SCMP_SYS(getpid), SCMP_SYS(gettid), SCMP_SYS(exit), SCMP_SYS(exit_group)};
constexpr std::array kPublishCalls = {
    SCMP_SYS(linkat),          SCMP_SYS(fdatasync),        SCMP_SYS(ftruncate),          SCMP_SYS(ftruncate64),
    SCMP_SYS(sync_file_range), SCMP_SYS(sync_file_range2), SCMP_SYS(arm_sync_file_range)};
constexpr std::array kRemoveCalls = {SCMP_SYS(rename), SCMP_SYS(renameat), SCMP_SYS(renameat2), SCMP_SYS(unlink),
                                     SCMP_SYS(unlinkat)};

#ifdef __s390__
constexpr unsigned kCloneFlagsArgument = 1;
#else
constexpr unsigned kCloneFlagsArgument = 0;
#endif

// Any other call fails with ENOSYS, as on an old kernel. So a later C library that tries a new call falls back on one
// that is listed, as glibc does from clone3 to clone.
class CallFilter {
 public:
  template <size_t kCount>
  void Allow(const std::array<int, kCount>& calls) {
    for (const int call : calls) Add(call, nullptr);
  }

  void AllowWhere(int call, unsigned argument, uint64_t mask, uint64_t value) {
    const scmp_arg_cmp condition{argument, SCMP_CMP_MASKED_EQ, mask, value};
    Add(call, &condition);
  }

  void AllowOpen(uint64_t mask, uint64_t flags) {
    AllowWhere(SCMP_SYS(open), 1, mask, flags);
    AllowWhere(SCMP_SYS(openat), 2, mask, flags);
  }

  bool Load() const { return complete_ && !IsInstrumented() && seccomp_load(context_.get()) == 0; }

 private:
  // libseccomp gives a negative number to a call that this processor lacks.
  void Add(int call, const scmp_arg_cmp* condition) {
    if (call < 0) return;
    complete_ &= seccomp_rule_add_array(context_.get(), SCMP_ACT_ALLOW, call, condition ? 1 : 0, condition) == 0;
  }

  std::unique_ptr<void, void (*)(void*)> context_{seccomp_init(SCMP_ACT_ERRNO(ENOSYS)), seccomp_release};
  bool complete_ = true;
};

bool EnterSeccomp(const SandboxPolicy& policy) {
  const auto grants = [&](Access access) {
    return std::any_of(policy.grants.begin(), policy.grants.end(), [&](const Grant& g) { return g.access == access; });
  };
  CallFilter filter;
  filter.Allow(kFreeCalls);
  filter.AllowWhere(SCMP_SYS(clone), kCloneFlagsArgument, CLONE_THREAD, CLONE_THREAD);
  // A signal to this process alone. glibc raises one with the first call, and musl with the second.
  for (const int call : {SCMP_SYS(tgkill), SCMP_SYS(tkill)}) {
    filter.AllowWhere(call, 0, UINT32_MAX, static_cast<uint64_t>(getpid()));
  }
  if (grants(Access::kRead)) filter.AllowOpen(O_ACCMODE | O_CREAT | O_TRUNC, O_RDONLY);
  if (grants(Access::kPublish) || grants(Access::kCreate)) filter.Allow(kPublishCalls);
  if (grants(Access::kCreate)) {
    // O_PATH would make the kernel ignore the other flags.
    filter.AllowOpen(O_PATH | O_TMPFILE, O_TMPFILE);
    filter.AllowOpen(O_PATH | O_CREAT | O_EXCL, O_CREAT | O_EXCL);
    filter.AllowWhere(SCMP_SYS(ioctl), 1, UINT32_MAX, FICLONE);
  }
  if (policy.may_make_folders) filter.Allow(std::array{SCMP_SYS(mkdir), SCMP_SYS(mkdirat)});
  if (policy.may_remove) filter.Allow(kRemoveCalls);
  return filter.Load();
}

}  // namespace

Sandbox EnterSandbox(const SandboxPolicy& policy) {
  prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
  const bool landlock = EnterLandlock(policy);
  const bool seccomp = EnterSeccomp(policy);
  Sandbox sandbox;
  if (seccomp) sandbox.in_force.emplace_back("seccomp");
  if (landlock) sandbox.in_force.emplace_back("landlock");
  if (!landlock) sandbox.shortfall = "the kernel does not offer Landlock";
  if (!seccomp) sandbox.shortfall = "the kernel does not take a seccomp filter";
  if (IsInstrumented()) sandbox.shortfall = "this build is instrumented for a sanitizer or for coverage";
  return sandbox;
}

}  // namespace pcapmend
