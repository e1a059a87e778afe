// Each attempt is made in a child process, with the sandbox and without, so that a denial is known to be its doing.
#include "pcapmend/io/sandbox.h"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <linux/landlock.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <functional>
#include <string>
#include <thread>

namespace pcapmend {
namespace {

using Attempt = std::function<bool()>;

class SandboxTest : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_NE(mkdtemp(folder_.data()), nullptr);
    std::filesystem::create_directory(Path("out"));
    for (const char* name : {"input", "secret", "out/earlier"}) std::ofstream(Path(name)) << "made by the test";
    std::filesystem::copy_file("/bin/true", Path("program"));
    const auto instrumented = [] { return EnterSandbox({}).shortfall.find("instrumented") != std::string::npos; };
    if (Succeeds(nullptr, instrumented)) GTEST_SKIP() << "an instrumented build has no sandbox";
  }

  void TearDown() override { std::filesystem::remove_all(folder_); }

  std::string Path(const std::string& name) const { return folder_ + "/" + name; }

  Attempt Opening(const std::string& name, int flags) const {
    return [path = Path(name), flags] { return open(path.c_str(), flags, 0600) >= 0; };
  }

  static bool Succeeds(const SandboxPolicy* policy, const Attempt& attempt) {
    const pid_t child = fork();
    if (child == 0) {
      if (policy != nullptr) EnterSandbox(*policy);
      _exit(attempt() ? 0 : 1);
    }
    int status = 0;
    waitpid(child, &status, 0);
    EXPECT_TRUE(WIFEXITED(status));
    return status == 0;
  }

  static bool Denies(const SandboxPolicy& policy, const Attempt& attempt) {
    return !Succeeds(&policy, attempt) && Succeeds(nullptr, attempt);
  }

  static bool KernelHasLandlock() {
    return syscall(SYS_landlock_create_ruleset, nullptr, 0, LANDLOCK_CREATE_RULESET_VERSION) > 0;
  }

  SandboxPolicy OneRepair() const { return {.grants = {{Path("out"), Access::kCreate}}}; }
  SandboxPolicy Widest() const {
    return {.grants = {{Path("input"), Access::kRead}, {Path("out"), Access::kCreate}}, .may_remove = true};
  }

 private:
  std::string folder_ = testing::TempDir() + "sandbox-XXXXXX";
};

TEST_F(SandboxTest, UsesAllThatTheKernelHas) {
  const size_t parts = KernelHasLandlock() ? 2 : 1;
  EXPECT_TRUE(Succeeds(nullptr, [&] { return EnterSandbox(Widest()).in_force.size() == parts; }));
}

TEST_F(SandboxTest, DeniesSockets) {
  for (const int family : {AF_INET, AF_UNIX}) {
    EXPECT_TRUE(Denies(Widest(), [&] { return socket(family, SOCK_DGRAM, 0) >= 0; }));
  }
}

TEST_F(SandboxTest, DeniesProgramsAndOtherProcesses) {
  EXPECT_TRUE(Denies(Widest(), [&] { return execl(Path("program").c_str(), "true", nullptr) == 0; }));
  EXPECT_TRUE(Denies(Widest(), [] { return fork() >= 0; }));
  EXPECT_TRUE(Denies(Widest(), [test = getpid()] { return syscall(SYS_tgkill, test, test, 0) == 0; }));
}

TEST_F(SandboxTest, OneRepairReachesNoExistingFileEvenBesideItsOutput) {
  for (const char* name : {"secret", "out/earlier"}) {
    for (const int flags : {O_RDONLY, O_WRONLY, O_WRONLY | O_CREAT, O_RDONLY | O_TRUNC}) {
      EXPECT_TRUE(Denies(OneRepair(), Opening(name, flags))) << name << " " << flags;
    }
    EXPECT_TRUE(Denies(OneRepair(), [&] { return chmod(Path(name).c_str(), 0600) == 0; }));
    EXPECT_TRUE(Denies(OneRepair(), [&] { return unlink(Path(name).c_str()) == 0; }));
  }
}

TEST_F(SandboxTest, ABatchReachesOnlyWhatItWasGranted) {
  if (!KernelHasLandlock()) GTEST_SKIP() << "the kernel has no Landlock";
  EXPECT_TRUE(Denies(Widest(), Opening("secret", O_RDONLY)));
  EXPECT_TRUE(Denies(Widest(), Opening("input", O_RDWR)));
  EXPECT_TRUE(Denies(Widest(), Opening("new", O_WRONLY | O_CREAT | O_EXCL)));
  EXPECT_TRUE(Denies(Widest(), [&] { return unlink(Path("input").c_str()) == 0; }));
}

TEST_F(SandboxTest, LeavesWhatABatchNeeds) {
  const SandboxPolicy policy = Widest();
  EXPECT_TRUE(Succeeds(&policy, Opening("input", O_RDONLY)));
  EXPECT_TRUE(Succeeds(&policy, Opening("out/new", O_RDWR | O_CREAT | O_EXCL)));
  EXPECT_TRUE(Succeeds(&policy, [] {
    bool ran = false;
    std::thread([&] { ran = true; }).join();
    return ran;
  }));
}

}  // namespace
}  // namespace pcapmend
